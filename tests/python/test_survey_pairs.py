"""What a survey makes of relaxed pairs. The relaxed states here are made up, so no LAMMPS runs."""

from concurrent.futures import Future
from types import SimpleNamespace

import numpy as np
import pytest
from ase.build import bulk

from multipole_bc._crystal.cores import Core
from multipole_bc._crystal.perfect import PerfectCrystal
from multipole_bc._crystal.starts import neighbour_shells
from multipole_bc._survey.jobs import Outcome
from multipole_bc._survey.pair_starts import Partner, starts_in
from multipole_bc._survey.pairs import find_pairs
from multipole_bc._survey.point_defects import PointDefect, Solved, mobile_states

A = 3.6
FCC = PerfectCrystal(bulk("Cu", a=A))


def core(removed, added=()):
    """Positions are in half cube edges."""
    atoms = [(element, np.array(place) * A / 2) for element, place in added]
    return Core.ideal(FCC, [np.array(place) * A / 2 for place in removed], atoms)


def result(state, energy):
    return SimpleNamespace(formation_energy=energy, error=1e-4, frame=state)


def partner(kind, element, state, energy):
    site = "" if kind == "interstitial" else "Cu"
    return Partner(PointDefect(kind, element, site), Solved("", result(state, energy), state))


ORIGIN = (0, 0, 0)
VACANCY = partner("vacancy", "Cu", core([ORIGIN]), 1.0)


@pytest.fixture
def pairs(monkeypatch):
    """Give the rows of a vacancy and a partner, whose shells relax to these states and energies."""
    monkeypatch.setattr(Core, "of", lambda crystal, state, frame: frame)
    monkeypatch.setattr(Outcome, "defect", property(lambda outcome: outcome.result))

    def rows(second, *ends):
        def solve(key, atoms, **keywords):
            future = Future()
            future.set_result(Outcome(key, result(*ends[int(key.split("-")[-2]) - 1])))
            return future

        return find_pairs(VACANCY, second, len(ends), SimpleNamespace(solve=solve), "pair")

    return rows


def test_pair_that_falls_into_another_shell_has_no_binding_energy(pairs):
    nearest = core([ORIGIN, (1, 1, 0)]), 1.8
    rows = pairs(
        VACANCY, nearest, (core([ORIGIN, (1, 0, 1)]), 1.8), (core([ORIGIN, (2, 1, 1)]), 2.1)
    )
    assert [row.binding_energy for row in rows] == [pytest.approx(0.2), None, pytest.approx(-0.1)]
    assert [row.multiplicity for row in rows] == [6, 3, 12]
    assert rows[0].error == pytest.approx(3e-4)
    assert rows[1].note == "It falls into shell 1, and ends 0.200 eV below the separate defects."


def test_solute_between_two_vacant_sites_is_still_the_nearest_pair(pairs):
    solute = partner("substitution", "Sn", core([ORIGIN], [("Sn", ORIGIN)]), 0.5)
    split = core([ORIGIN, (1, 1, 0)], [("Sn", (0.5, 0.5, 0))]), 1.0
    apart = core([(-1, -1, 0), (2, 0, 0)], [("Sn", (2, 0, 0))]), 1.5
    first, second = pairs(solute, split, apart)
    assert first.binding_energy == pytest.approx(0.5)
    assert "reconstructed" in first.note
    assert second.binding_energy is None
    assert second.note.startswith("It changes to")


def test_interstitial_that_fills_the_vacancy_has_recombined(pairs):
    solute = partner("interstitial", "C", core([], [("C", (1, 0, 0))]), 0.5)
    filled = core([ORIGIN], [("C", ORIGIN)]), 0.2
    first, second = pairs(solute, filled, (core([ORIGIN], [("C", (1, 1, 1))]), 1.4))
    assert first.binding_energy is None
    assert first.note.startswith("It recombines to C on Cu, and ends 1.300 eV below")
    assert second.binding_energy == pytest.approx(0.1)


def test_pair_starts_in_each_orientation_of_a_reconstructed_core_and_from_plain_sites():
    """Of the six directions of the solute, two lie along a [100] pair, and the others are alike."""
    solute = partner("substitution", "H", core([ORIGIN], [("H", (0.4, 0, 0))]), 0.5)
    shell = neighbour_shells(FCC, VACANCY.place, solute.place, 2)[1]
    starts, is_every = starts_in(shell, VACANCY, solute)
    distances = [np.linalg.norm(one.positions[one.numbers == 1] - shell.first) for one in starts]
    assert is_every
    assert sorted(distances) == pytest.approx(np.array([1.6, 2, np.hypot(2, 0.4), 2.4]) * A / 2)


def test_pair_of_unlike_defects_counts_once_for_each_neighbour(pairs):
    solute = partner("substitution", "Ag", core([ORIGIN], [("Ag", ORIGIN)]), 0.5)
    (row,) = pairs(solute, (core([ORIGIN, (1, 1, 0)], [("Ag", (1, 1, 0))]), 1.4))
    assert (row.multiplicity, row.note) == (12, "")


def test_vacancy_that_has_left_an_antisite_jumps_as_the_plain_vacancy():
    changed, plain = (
        Solved(key, SimpleNamespace(substitutions=antisites), None)
        for key, antisites in (("changed", ["Ni on Al"]), ("plain", []))
    )
    assert mobile_states("vacancy", [changed, plain]) == [plain]
    assert mobile_states("vacancy", [plain, changed]) == [plain, changed]
    assert mobile_states("vacancy", [changed]) == [changed]
    assert mobile_states("interstitial", [changed, plain]) == [changed, plain]
