"""The chemical potentials of a survey."""

import pytest
from structures import NICKEL

from multipole_bc import InputError
from multipole_bc._potential import Potential
from multipole_bc._survey.entries import negative_energies
from multipole_bc._survey.portable import PortablePotential
from multipole_bc._survey.potentials import Reservoirs
from multipole_bc._survey.references import Reference, reference_of
from multipole_bc.surveys import Entry

OWN = {
    "Ni": Reference(-4.0, "fcc Ni"),
    "Al": Reference(-3.0, "fcc Al"),
    "N": Reference(-5.0, "a dimer"),
    "H": Reference(None, "no dimer"),
}


def settled(counts, energy, choice=None, solutes=()):
    reservoirs = Reservoirs.of(choice, counts, solutes)
    return reservoirs.settle(energy, {one: OWN[one] for one in reservoirs.elements_with_reference})


def codes(potentials):
    return [one.code for one in potentials.diagnostics]


@pytest.mark.parametrize(
    ("counts", "energy", "choice", "values"),
    [
        ({"Ni": 2}, -3.9, None, {"Ni": -3.9}),
        ({"Ni": 1, "Al": 1}, -4.0, None, {"Ni": -4.0, "Al": -4.0}),
        ({"Al": 1, "Ni": 3}, -4.25, None, {"Ni": -4.0, "Al": -5.0}),
        ({"N": 2, "Al": 2}, -5.0, None, {"Al": -3.0, "N": -7.0}),
        ({"N": 2, "Al": 2}, -5.0, "N-rich", {"Al": -5.0, "N": -5.0}),
        ({"Ni": 3, "Al": 1}, -4.25, {"Al": -3.5}, {"Ni": -4.5, "Al": -3.5}),
        ({"H": 2, "Ni": 1}, -3.0, None, {"Ni": -4.0, "H": -2.5}),
        ({"Ni": 1, "Al": 1, "N": 1}, -5.0, None, {"Ni": -4.0, "Al": -3.0, "N": -8.0}),
    ],
)
def test_potentials_add_up_to_the_energy_of_the_host(counts, energy, choice, values):
    potentials = settled(counts, energy, choice)
    assert potentials.values == pytest.approx(values)
    assert potentials.references.keys() == values.keys()
    assert not potentials.diagnostics


def test_solute_without_a_ground_state_has_no_potential_until_it_is_given():
    potentials = settled({"Ni": 1}, -4.0, solutes=["Al", "H"])
    assert potentials.values == {"Ni": -4.0, "Al": -3.0}
    assert codes(potentials) == ["no_chemical_potential"]
    assert "no dimer" in potentials.references["H"]
    assert settled({"Ni": 1}, -4.0, {"H": -2.2}, ["H"]).values == {"Ni": -4.0, "H": -2.2}


def test_limit_of_an_element_without_a_ground_state_is_unknown():
    assert not settled({"H": 2, "Ni": 1}, -3.0, "H-rich").values


def test_potentials_of_no_equilibrium_are_doubted():
    both = {"Ni": 1, "Al": 1}
    assert codes(settled(both, -4.0, {"Ni": -4, "Al": -3})) == ["chemical_potentials_inconsistent"]
    assert codes(settled(both, -4.0, {"Ni": -3.5})) == ["element_would_precipitate"]
    assert codes(settled(both, -3.0)) == ["element_would_precipitate"]


@pytest.mark.parametrize("choice", ["Cu-rich", {"Cu": -1}, {"Ni": float("nan")}, {"Ni": "1"}, [1]])
def test_wrong_choice_is_refused(choice):
    with pytest.raises(InputError, match="chemical_potentials"):
        Reservoirs.of(choice, {"Ni": 1}, ())


def test_only_a_native_defect_of_negative_energy_is_doubted():
    def entry(element, energy):
        return Entry("", "substitution", element, "Al", f"{element} on Al", "m-3m", 1, energy, True)

    (warning,) = negative_energies([entry("Ni", -0.7), entry("Fe", -1.0)], ["Ni", "Al"])
    assert "energies: Ni on Al." in warning.message
    assert not negative_energies([entry("Ni", 0.1), entry("Ni", None)], ["Ni", "Al"])


def reference(element, *lines):
    return reference_of(element, PortablePotential.of(Potential.parse(*lines, None, [])), [])


@pytest.mark.slow
def test_dimer_has_the_depth_of_its_pair_potential():
    dimer = reference("H", "morse 4", "H H 4.5 2 0.76")
    assert dimer.energy == pytest.approx(-2.25, abs=1e-8)
    assert "0.760 Å" in dimer.words


@pytest.mark.parametrize("well", ["0 2 0.76", "4.5 2 1.0"])
@pytest.mark.slow
def test_dimer_that_is_unbound_or_far_too_long_is_no_reference(well):
    assert reference("H", "morse 4", f"H H {well}").energy is None


@pytest.mark.slow
def test_metal_has_the_cohesive_energy_that_its_potential_was_fitted_to():
    aluminium = reference("Al", *NICKEL)
    assert aluminium.energy == pytest.approx(-3.36, abs=1e-6)
    assert aluminium.words == "fcc Al"
