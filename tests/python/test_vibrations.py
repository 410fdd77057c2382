"""Entropies, attempt frequencies and polarisabilities, and what Python derives from them.

The references are limits of periodic cells: full Hessians of up to 2,048 atoms, and strained cells
of up to 6,912 atoms.
"""

import dataclasses
import pickle
import warnings
from functools import cache, reduce
from operator import getitem
from pathlib import Path

import numpy as np
import pytest
import yaml
from ase import Atoms, units
from ase.build import bulk
from cases import CASES, CU, NI, SYMMETRIC
from hops import CU_HOP
from structures import COPPER, NICKEL, TURN, dumbbell, turned, vacancy
from test_calls import quick
from test_load import STORED, places_of, quietly, written
from test_report import Page

from multipole_bc import (
    FormatError,
    InputError,
    MultipoleError,
    MultipoleWarning,
    barrier,
    load,
    report,
    solve,
)
from multipole_bc._arrays import constants_of, rotated, stiffness_of

# Each pair is at the fixed lattice and at zero pressure, for copper's vacancy.
ENTROPIES = 2.990, 1.398
FREQUENCIES = 4.264, 7.56
FILE = Path(__file__).with_name("vibrating_hop.yaml")


@cache
def stored():
    """The hop of copper's vacancy, with its polarisabilities, at 300 and 3000 K."""
    return load(FILE)


@pytest.mark.slow
def test_hop_of_a_turned_vacancy_has_the_limits_of_periodic_cells():
    keywords = {"vibrations": True, "temperatures": np.array([300, 3000]), "file": "hop.yaml"}
    hop = barrier(turned(vacancy()), *COPPER, moves={0: (0, 0, 0)}, **keywords)
    (step,) = hop.steps
    for state in (hop.start, hop.end, step.start, step.end):
        assert state.entropy == pytest.approx(ENTROPIES[0], abs=0.01)
        assert state.entropy_at_zero_pressure == pytest.approx(ENTROPIES[1], abs=0.03)
    for jump in (hop, step):
        for way in ("", "reverse_"):
            fixed = getattr(jump, f"{way}attempt_frequency")
            free = getattr(jump, f"{way}attempt_frequency_at_zero_pressure")
            assert fixed == pytest.approx(FREQUENCIES[0], rel=0.01)
            assert free == pytest.approx(FREQUENCIES[1], rel=0.02)
    assert hop.start.host_entropy_by_strain == pytest.approx(0.451 * np.eye(3), abs=0.01)
    assert hop.saddle.entropy is None and hop.saddle.imaginary_frequency > 0
    assert hop.start.polarizability is None
    assert load("hop.yaml") == hop


@pytest.mark.parametrize("zero_pressure", [False, True])
def test_concentration_and_rate_follow_from_the_references(zero_pressure):
    hop, heat, ensemble = stored(), units.kB * 800, {"zero_pressure": zero_pressure}
    share = np.exp(ENTROPIES[zero_pressure] - CASES["Cu_vacancy"].energy / heat)
    rate = FREQUENCIES[zero_pressure] * np.exp(-CU_HOP.barrier / heat)
    assert hop.start.concentration(800, **ensemble) == pytest.approx(share, rel=0.03)
    assert hop.start.concentration(800, multiplicity=3, **ensemble) == pytest.approx(
        3 * share, rel=0.03
    )
    assert hop.jump_rate(800, **ensemble) == pytest.approx(rate, rel=0.02)
    assert hop.steps[0].jump_rate(800, reverse=True, **ensemble) == pytest.approx(rate, rel=0.02)


def test_classical_values_are_the_plugins_and_quantum_ones_approach_them():
    hop = stored()
    for energy, rate in zip(hop.start.free_energies, hop.rates, strict=True):
        for name in ("classical", "quantum"):
            for suffix in ("", "_at_zero_pressure"):
                kind = {"quantum": name == "quantum", "zero_pressure": bool(suffix)}
                found = hop.start.free_energy(energy.temperature, **kind)
                assert found == pytest.approx(getattr(energy, name + suffix), rel=1e-6)
                found = hop.jump_rate(rate.temperature, **kind)
                assert found == pytest.approx(getattr(rate, name + suffix), rel=1e-6, abs=0)
    assert hop.jump_rate(3000, quantum=True) == pytest.approx(hop.jump_rate(3000), rel=0.01)
    share = hop.start.concentration(3000)
    assert hop.start.concentration(3000, quantum=True) == pytest.approx(share, rel=0.01)


def test_reverse_rate_takes_the_reverse_values():
    hop = stored()
    other = dataclasses.replace(
        hop,
        reverse_barrier=hop.barrier + 0.1,
        reverse_attempt_frequency_at_zero_pressure=2 * hop.attempt_frequency_at_zero_pressure,
        reverse_rates=(dataclasses.replace(hop.rates[0], quantum_at_zero_pressure=7.0),),
    )
    ratio = other.jump_rate(800, reverse=True) / other.jump_rate(800)
    assert ratio == pytest.approx(2 * np.exp(-0.1 / (units.kB * 800)), rel=1e-5)
    assert other.jump_rate(300, reverse=True, quantum=True) == 7.0


@pytest.mark.slow
def test_isotope_has_the_entropy_of_its_mass_and_needs_chemical_potentials():
    """In the classical limit, that entropy is 3/2 times the logarithm of the ratio of masses."""
    atoms = bulk("Cu", a=CU.a) * (4, 4, 4)
    atoms[5].mass = 2 * atoms[5].mass
    defect = solve(atoms, *COPPER, vibrations=True)
    assert defect.entropy == pytest.approx(1.5 * np.log(2), abs=1e-3)
    assert [(one.type, one.element) for one in defect.substitutions] == [(2, "Cu")]
    with pytest.raises(InputError, match="Give chemical_potentials"):
        defect.concentration(500)
    share = defect.concentration(500, chemical_potentials={1: -3.0, 2: -3.2})
    assert share == pytest.approx(2**1.5 * np.exp(-0.2 / (units.kB * 500)), rel=2e-3)


@pytest.mark.slow
def test_mass_of_the_atoms_replaces_that_of_the_potentials_file():
    """A light atom's local mode goes nearly as one over the root of its mass."""
    atoms = bulk("Ni", a=NI.a, cubic=True) * 3 + Atoms("H", [[NI.a / 2, 0, 0]])
    light = solve(atoms, *NICKEL, vibrations=True, temperatures=300)
    atoms[-1].mass = 2 * atoms[-1].mass
    heavy = solve(atoms, *NICKEL, vibrations=True)
    assert light.local_frequencies == pytest.approx(2**0.5 * heavy.local_frequencies, rel=0.02)
    assert heavy.entropy - light.entropy == pytest.approx(1.5 * np.log(2), abs=2e-3)
    assert light.free_energy(300, quantum=True) > light.free_energy(300)
    assert heavy.free_energies == () and "THz" in repr(light) and "(3 times)" in repr(light)


def test_only_a_defect_that_keeps_a_compounds_composition_needs_no_chemical_potentials():
    defect = stored().start
    (site,) = defect.host.basis
    host = dataclasses.replace(defect.host, basis=(site, dataclasses.replace(site, type=2)))

    def adding(atoms):
        data = {**defect.data, "defect": {"atoms_added": atoms}}
        return dataclasses.replace(defect, host=host, _data=data)

    for atoms in ({}, {1: -1, 2: -1}):
        assert adding(atoms).concentration(800) == defect.concentration(800)
    for atoms in ({1: -1}, {1: 1, 2: -1}, {3: 1}):
        with pytest.raises(InputError, match="Give chemical_potentials"):
            adding(atoms).concentration(800)


@pytest.mark.slow
def test_polarisability_turns_with_the_atoms_and_gives_the_energy_in_a_strained_host():
    cubic = np.diag([-78.0, -76.2, -76.2, 89.5, 97.1, 97.1])
    cubic[0, 1:3] = cubic[1:3, 0] = -60.9
    cubic[1, 2] = cubic[2, 1] = -67.3
    # LAMMPS gets a skewed cell, whose axes are not the cube's.
    atoms = bulk("Cu", a=CU.a) * (5, 5, 5)
    del atoms[0]
    atoms = turned(atoms + dumbbell()[-2:])
    defect = solve(atoms, *COPPER, polarizability=True)
    expected = constants_of(rotated(stiffness_of(cubic), TURN))
    # With this table, the response to a change of volume depends on its size. So that is left out.
    shears = np.eye(6) - np.outer([1, 1, 1, 0, 0, 0], [1, 1, 1, 0, 0, 0]) / 3
    assert defect.polarizability @ shears == pytest.approx(expected @ shears, abs=0.5)
    assert defect.entropy is None

    strain = TURN @ (2e-3 * np.array([[1, 0, 0], [0, 0, 2], [0, 2, -1]])) @ TURN.T
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", MultipoleWarning)  # The host is under stress.
        both = [solve(turned(atoms, np.eye(3) + one), *COPPER) for one in (strain, -strain)]
    unstrained = {"Cu": defect.host.energy_per_atom}
    direct = np.array([one.formation_energy_at(unstrained) for one in both])
    predicted = defect.energy_in_strain([strain, -strain])
    assert predicted == pytest.approx(direct, abs=1e-4)
    curvature = direct.mean() - defect.formation_energy
    assert predicted.mean() - defect.formation_energy == pytest.approx(curvature, rel=0.01)


def test_error_on_a_saddle_keeps_the_energy():
    atoms = bulk("Cu", a=CU.a, cubic=True) * 3 + Atoms("Cu", [[CU.a / 2] * 3])
    with pytest.raises(MultipoleError, match='stability="escape"') as caught:
        solve(turned(atoms), *COPPER, vibrations=True, file="kept.yaml")
    error = pickle.loads(pickle.dumps(caught.value))
    assert error.code == "entropy_of_saddle"
    kept = error.result
    assert kept.formation_energy == pytest.approx(SYMMETRIC["Cu_octahedral"].energy, abs=1e-4)
    assert kept.center == pytest.approx(TURN @ atoms.positions[-1], abs=1e-6)
    assert kept.entropy is None and kept.unstable_modes > 0 and len(kept.atoms) > 0
    assert quietly("kept.yaml").formation_energy == kept.formation_energy


def copper(**keywords):
    return solve(vacancy(), *COPPER, **keywords)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: quick(vibrations=True), "vibrations=True"),
        (lambda: quick(polarizability=True), "polarizability=True"),
        (lambda: copper(temperatures=300), "vibrations=True"),
        (lambda: copper(vibrations=True, entropy_tolerance=0), "entropy_tolerance"),
        (lambda: copper(vibrations=True, temperatures=[300, -1]), "-1 for temperatures"),
        (lambda: copper(vibrations=True, temperatures="300 file x"), "for temperatures"),
        (lambda: quietly(STORED / "hop.yaml").jump_rate(1), "vibrations=True"),
        (lambda: quietly(STORED / "hop.yaml").start.concentration(1), "vibrations=True"),
        (lambda: stored().jump_rate(800, quantum=True), r"only at 300, 3000.*temperatures=\[800\]"),
        (lambda: stored().start.concentration(800, quantum=True), r"temperatures=\[800\]"),
        (lambda: stored().jump_rate(0), "0 for temperature"),
        (lambda: stored().start.concentration(800, multiplicity=0), "0 for multiplicity"),
    ],
)
def test_error_names_what_is_wrong_or_missing(call, message):
    with pytest.raises(InputError, match=message) as caught:
        call()
    assert caught.value.result is None


def test_older_file_has_none_for_what_it_lacks():
    hop = quietly(STORED / "hop.yaml")
    assert hop.attempt_frequency is hop.rates is hop.saddle.local_frequencies is None
    assert hop.start.entropy is hop.start.free_energies is hop.start.polarizability is None
    assert hop.start.hessian_radius is hop.units.boltzmann is hop.units.frequency is None
    assert "frequency" not in repr(hop) and "entropy" not in repr(hop.start)


@pytest.mark.parametrize(
    ("path", "value", "cause"),
    [
        (("units", "boltzmann"), 0, "is not positive"),
        (("entropy_error_parts", "tail"), -1e-3, "is negative"),
        (("local_frequencies",), [3.0, -1.0], "is not positive"),
        (("free_energies", 0, "temperature"), -300, "is not positive"),
        (("free_energies", 1, "quantum"), None, "is missing"),
        (("polarizability",), [1.0] * 6, "is not 6 by 6 numbers"),
        (("hop", "reverse_attempt_frequency"), 0, "is not positive"),
        (("hop", "saddle", "imaginary_frequency"), -2.0, "is not positive"),
        (("hop", "steps", 0, "rates", 0, "quantum"), -1.0, "is negative"),
        (("hop", "end", "entropy"), float("nan"), "is not finite"),
    ],
)
def test_impossible_value_in_a_file_is_refused(path, value, cause):
    document = parent = stored().data
    for key in path[:-1]:
        parent = parent[key]
    assert path[-1] in parent
    parent[path[-1]] = value
    with pytest.raises(FormatError, match=f"{path[-1]}.* {cause}"):
        load(written(yaml.dump(document, Dumper=getattr(yaml, "CDumper", yaml.Dumper))))


def test_each_key_of_the_vibrations_and_the_polarisability_is_an_attribute():
    hop, data = stored(), stored().data
    words = ("entrop", "zero_point", "frequenc", "rates", "free_en", "polariz", "hess")
    paths = [path for path in places_of(data) if any(word in str(path) for word in words)]
    paths = [path for path in paths if path[0] not in ("settings", "seconds", "megabytes")]
    assert len(paths) > 300
    for path in paths:
        found = hop if path[0] == "hop" else hop.start
        for key in path[path[0] == "hop" :]:
            found = found[key] if isinstance(key, int) else getattr(found, key)
        assert found == reduce(getitem, path, data), path


def test_table_and_page_show_the_new_figures():
    hop = stored()
    report(hop, "page.html")
    page = Page("page.html").text
    for name in ("Attempt frequency", "Rate at T = 300", "Imaginary", "Saddle's polarisability"):
        assert name in repr(hop) and name in page
    for name in ("Formation entropy", "Zero-point", "Local modes", "Free energy", "Polarisability"):
        assert name in repr(hop.start) and name in page
    assert f"{hop.start.entropy_at_zero_pressure_error:.2g} k_B at zero pressure" in page
