"""Reads the builders' arguments. Each error lists the choices that this crystal has."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass

from ase.data import chemical_symbols

from multipole_bc._checks import illegal_value, whole_number
from multipole_bc._crystal.perfect import PerfectCrystal, Site
from multipole_bc._crystal.starts import Shell, neighbour_shells
from multipole_bc._crystal.voids import InterstitialSite, interstitial_sites_of
from multipole_bc.errors import InputError

# The letters of papers on hcp metals and on semiconductors.
_ABBREVIATIONS = {
    "o": ["octahedral"],
    "t": ["tetrahedral"],
    "bo": ["basal octahedral"],
    "bt": ["basal tetrahedral"],
    "c": ["crowdion"],
    "bc": ["basal crowdion", "bond-centred"],
    "h": ["hexagonal"],
}
# The 100th shell of copper is at 27 Å. For pairs farther apart there is `interaction_energy`.
_MOST_SHELLS = 100


@dataclass(frozen=True)
class Partner:
    """One defect of a pair."""

    element: str | None
    """The element that is added. A vacancy has None."""
    place: Site | InterstitialSite

    @property
    def is_on_lattice(self) -> bool:
        return isinstance(self.place, Site)


def _unknown_site(given: object, kind: str, names: Sequence[str], is_ambiguous: bool) -> InputError:
    cause = f"several {kind}s" if is_ambiguous else f"no {kind} {given!r}"
    return InputError(
        f"The crystal has {cause}. Name one of these: {', '.join(map(repr, names))}.",
        code="unknown_site",
        values={"site": str(given), "choices": list(names)},
    )


def element_of(crystal: PerfectCrystal, element: object) -> str:
    """Check a chemical symbol. None stands for the crystal's only element."""
    if element is None and len(crystal.elements) == 1:
        return crystal.elements[0]
    if not isinstance(element, str) or element not in chemical_symbols[1:]:
        examples = " or ".join(map(repr, crystal.elements))
        raise illegal_value(element, "element", f"a chemical symbol, such as {examples}")
    return element


def lattice_site(crystal: PerfectCrystal, site: object, among: Sequence[Site] = ()) -> Site:
    """Return the site with this label. None stands for the only one."""
    label, among = site.label if isinstance(site, Site) else site, among or crystal.sites
    found = [one for one in among if label is None or str(label) in (one.label, one.element)]
    if len(found) != 1:
        labels = [one.label for one in found or among]
        raise _unknown_site(label, "lattice site", labels, len(found) > 1)
    return found[0]


def site_to_replace(crystal: PerfectCrystal, site: object, element: str) -> Site:
    others = [one for one in crystal.sites if one.element != element]
    chosen = lattice_site(crystal, site, others if site is None else ())
    if chosen.element == element:
        raise illegal_value(element, "element", f"another element than that of the site {element}")
    return chosen


def _plain(name: str) -> str:
    """Allow for capitals, American spelling and brackets that a keyboard has."""
    name = name.lower().replace("centered", "centred").strip()
    return name.replace("<", "⟨").replace(">", "⟩")


def _short_forms(name: str) -> set[str]:
    """Return the name without its number, its neighbours, or its direction."""
    forms = {_plain(name)}
    for detail in (r" \d+$", r" \(\w+\)", r"^(near )?⟨.*⟩ |^non-basal "):
        forms |= {re.sub(detail, "", form) for form in forms}
    return forms


def interstitial_site(crystal: PerfectCrystal, site: object) -> InterstitialSite:
    name = site.name if isinstance(site, InterstitialSite) else str(site)
    sites, wanted = interstitial_sites_of(crystal), _ABBREVIATIONS.get(_plain(name), [_plain(name)])
    found = [one for one in sites if _short_forms(one.name).intersection(wanted)]
    if len(found) != 1:
        names = [one.name for one in found or sites]
        kind = f"{name} site" if found else "interstitial site"
        raise _unknown_site(name, kind, names, len(found) > 1)
    return found[0]


def partner_of(crystal: PerfectCrystal, text: object) -> Partner:
    """Read "vacancy", "Ni vacancy", "Al", "Al on Ni" or "H on octahedral"."""
    words = text.split() if isinstance(text, str) else []
    if words[-1:] == ["vacancy"] and len(words) <= 2:
        return Partner(None, lattice_site(crystal, words[0] if len(words) == 2 else None))
    is_placed = len(words) > 2 and words[1] == "on"
    if not (len(words) == 1 or is_placed) or words[0] not in chemical_symbols[1:]:
        label = crystal.sites[0].label
        wanted = (
            f"a text such as 'vacancy', '{label} vacancy', 'He on {label}' or 'H on octahedral'"
        )
        raise illegal_value(text, "a defect of the pair", wanted)
    element, place = words[0], " ".join(words[2:]) or None
    labels = {name for site in crystal.sites for name in (site.label, site.element)}
    if place is None or place in labels:
        return Partner(element, site_to_replace(crystal, place, element))
    try:
        return Partner(element, interstitial_site(crystal, place))
    except InputError as error:
        names = [*(site.label for site in crystal.sites), *error.diagnostic.values["choices"]]
        raise _unknown_site(place, "single site named", names, False) from None


def shells_of(crystal: PerfectCrystal, first: Partner, second: Partner, count: int) -> list[Shell]:
    count = whole_number(count, "count", f"a number from 1 to {_MOST_SHELLS}", _MOST_SHELLS)
    places = first.place.position, second.place.position
    return neighbour_shells(crystal, *places, count, interchangeable=first == second)


def shell_of(crystal: PerfectCrystal, first: Partner, second: Partner, shell: object) -> Shell:
    name = shell.name if isinstance(shell, Shell) else str(shell)
    wanted = f"a number from 1 to {_MOST_SHELLS}, or a name such as '3a'"
    match = re.fullmatch(r"([0-9]{1,3})[a-z]*", name)
    number = whole_number(int(match[1]) if match else shell, "shell", wanted, _MOST_SHELLS)
    found = [one for one in shells_of(crystal, first, second, number) if one.number == number]
    for one in found:
        if one.name == name:
            return one
    listed = ", ".join(f"{one.name!r} along {one.direction}" for one in found)
    raise illegal_value(name, "shell", f"one of the distinct pairs at that distance: {listed}")
