"""Surveys whose rows are copies of one stored result with made-up figures. They need no LAMMPS."""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from made_up_hops import A, crystal, dumbbell_network, hexagonal_network

from multipole_bc import Diagnostic, load
from multipole_bc._crystal.cores import Core
from multipole_bc.surveys import Entry, Pair, Survey

ROUGH = Diagnostic("rough_potential", "warning", "The dipole is uncertain.")
APART = Diagnostic("crystal_came_apart", "error", "The atoms have flown apart.")
DIPOLE = np.array([[1.0, 6, 5], [6, 2, 4], [5, 4, -3]])
VACANCY = ("vacancy", "Ni")


@cache
def stored():
    """Return the hop of a vacancy in copper, with its vibrations."""
    return load(Path(__file__).with_name("vibrating_hop.yaml"))


def core(removed=(), added=(), lattice="fcc"):
    sites = [np.array(site, dtype=float) for site in removed]
    return Core.ideal(crystal(lattice), sites, [(x, np.array(at, dtype=float)) for x, at in added])


def entry(kind, name, energy, error=1e-6, *, atoms=None, is_lowest=False, note="", **changes):
    return Entry(
        key=f"{kind}-{energy}",
        kind=kind,
        element="Ni",
        site="Ni" * (kind == "vacancy"),
        name=name,
        point_group=atoms.point_group if atoms else "-43m",
        multiplicity=atoms.multiplicity if atoms else 2,
        formation_energy=energy,
        is_lowest=is_lowest,
        defect=replace(stored().start, formation_energy=energy, error=error, **changes),
        core=atoms,
        note=note,
    )


def with_whole_jumps(network):
    """Give each jump of a made-up network all that a real one has."""
    edges = []
    for edge in network.edges:
        step = stored().steps[0]
        kept = {name: value for name, value in vars(edge.jump).items() if "freq" in name}
        jump = replace(
            step,
            barrier=edge.jump.barrier,
            reverse_barrier=edge.jump.reverse_barrier,
            error=edge.jump.error,
            saddle=replace(step.saddle, dipole=2 * DIPOLE),
            path=replace(step.path, energy=step.path.energy * edge.jump.barrier / step.barrier),
            **kept,
        )
        edges.append(replace(edge, jump=jump))
    return replace(network, edges=tuple(edges))


def survey(lattice, **fields):
    known = {
        "name": "Ni.eam",
        "pair_style": "eam/alloy",
        "pair_coeff": ("* * Ni.eam Ni",),
        "chemical_potentials": {"Ni": -4.45},
        "references": {"Ni": "the host"},
    }
    return Survey(crystal=crystal(lattice), host=stored().start.host, **known | fields)


@cache
def cubic():
    """Return a survey with a row of each sort: sound, doubtful, a saddle, unfinished and failed."""
    origin = [(0, 0, 0)]
    dumbbell = core(origin, [("Ni", (1.2, 0, 0)), ("Ni", (-1.2, 0, 0))])
    octahedral = core(added=[("Ni", (A / 2, 0, 0))])
    entries = (
        entry("vacancy", "vacancy", 1.27224551, atoms=core(origin), is_lowest=True, dipole=DIPOLE),
        entry("interstitial", "⟨100⟩ dumbbell", 3.0741, 0.0021, atoms=dumbbell, is_lowest=True),
        entry("interstitial", "⟨111⟩ dumbbell", 3.2, diagnostics=(ROUGH,), note="It is shallow."),
        entry("interstitial", "octahedral", 3.3, atoms=octahedral, unstable_modes=3),
        entry("interstitial", "tetrahedral", 3.4, complete=False),
        Entry("Ni-start9", "interstitial", "Ni", "", "⟨110⟩ crowdion", failure=APART),
    )
    pairs = (
        Pair("pair1", VACANCY, VACANCY, 1, 2.828, 12, 0.1456, 2e-6, stored().start),
        Pair("pair2", VACANCY, VACANCY, 2, 4.0, 6, -0.0123, 2e-6, stored().start),
        Pair("pair3", VACANCY, VACANCY, 3, 4.899, 24, failure=APART),
    )
    networks = {("interstitial", "Ni"): with_whole_jumps(dumbbell_network())}
    return survey("fcc", entries=entries, all_pairs=pairs, networks=networks)


@cache
def hexagonal():
    return survey("hcp", networks={("interstitial", "H"): with_whole_jumps(hexagonal_network())})
