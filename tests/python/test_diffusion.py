"""The diffusion tensor of a network agrees with closed forms and with the textbook's formula."""

import math

import numpy as np
import pytest
from made_up_hops import (
    BOLTZMANN,
    A,
    C,
    dumbbell_network,
    hexagonal_network,
    hop,
    network,
    solute,
    vacancy_hop,
)

from multipole_bc import InputError, MultipoleWarning
from multipole_bc._kinetics.reach import reach_of
from multipole_bc._kinetics.walk import diffusion_tensor
from multipole_bc.networks import EdgeImage

FIRST, SECOND = (A / 2, A / 2, 0), (A, 0, 0)


def boltzmann(energy, temperature):
    return math.exp(-energy / BOLTZMANN / temperature)


def both_ways(start, end, shift):
    shift = np.array(shift)
    ends = ((start, end, shift), (end, start, -shift))
    return [EdgeImage(0, *one, one[2].astype(float), 1, None) for one in ends]


def test_vacancy_in_fcc_has_the_closed_form():
    walk = network(vacancy_hop("fcc", FIRST, 0.7, frequency=4))
    expected = A**2 * 4 * boltzmann(0.7, 800) * np.eye(3)
    assert walk.diffusivity(800, zero_pressure=False) == pytest.approx(expected, rel=1e-9)
    assert walk.diffusivity(800) == pytest.approx(2 * expected, rel=1e-9)
    assert walk.correlation(800) == pytest.approx(1)
    assert [(edge.name, edge.multiplicity) for edge in walk.edges] == [("translation", 12)]
    assert (walk.kind, walk.element, walk.diagnostics) == ("vacancy", "Ni", ())
    (line,) = walk.arrhenius(300, 1000)
    assert (line.activation_energy, line.prefactor) == pytest.approx((0.7, 8 * A**2))
    assert line.activation_energy_error == pytest.approx(1e-3)
    assert line.prefactor_error == pytest.approx(0.01 * line.prefactor)
    assert line.directions == pytest.approx(np.eye(3))


def test_dumbbell_diffuses_by_its_eight_jumps_and_not_by_its_rotations():
    walk = dumbbell_network()
    assert [(edge.name, edge.multiplicity) for edge in walk.edges] == [
        ("translation and rotation by 90°", 8),
        ("rotation by 90°", 4),
    ]
    expected = 8 * 2 * boltzmann(0.1, 300) * (A**2 / 2) / 6
    assert np.diag(walk.diffusivity(300)) == pytest.approx([expected] * 3)


@pytest.mark.parametrize("temperature", [1000, 300, 20])
def test_solute_in_hcp_has_the_closed_form_with_its_correlations(temperature):
    """Pairs of tetrahedral sites rattle. At 20 K that is 10^75 times as fast as the rest."""
    walk = hexagonal_network()
    weights = math.exp(0.2), math.exp(0.9) * boltzmann(0.06, temperature)
    cage, across, along = (
        2 * math.exp(entropy) * boltzmann(energy, temperature) / (4 * weights[0] + 2 * weights[1])
        for energy, entropy in ((0.1, 0.3), (0.4, 0.5), (0.45, 1.1))
    )
    basal = 2 * A**2 * across
    # Along c, two triples of jumps are in series with one jump within a pair.
    axial = 2 * (C / 2) ** 2 * (along + 1 / (2 / (3 * across) + 1 / cage))
    tensor = walk.diffusivity(temperature)
    assert np.diag(tensor) / [basal, basal, axial] == pytest.approx(1, rel=1e-10)
    assert 0 < walk.correlation(temperature) < 0.9


def test_each_principal_value_has_its_own_line():
    lines = hexagonal_network().arrhenius(200, 400)
    assert sorted(len(line.directions) for line in lines) == [1, 2]
    for line in lines:
        value = hexagonal_network().diffusivity(300) @ line.direction @ line.direction
        fitted = line.prefactor * boltzmann(line.activation_energy, 300)
        assert 0 < abs(fitted / value - 1) < 1.1 * line.misfit < 0.1


def test_elimination_agrees_with_the_pseudo_inverse_on_a_random_graph():
    random = np.random.default_rng(1)
    pairs, shifts = random.integers(0, 7, (25, 2)), random.integers(-1, 2, (25, 3))
    links = [link for pair, shift in zip(pairs, shifts) for link in both_ways(*pair, shift)]
    fluxes, vectors = np.repeat(random.uniform(0.1, 3, 25), 2), random.normal(size=(3, 3))
    places = random.normal(size=(7, 3))
    matrix, bias, plain = np.zeros((7, 7)), np.zeros((7, 3)), np.zeros((3, 3))
    for link, flux in zip(links, fluxes):
        step = places[link.end] + link.shift @ vectors - places[link.start]
        matrix[link.start, link.end] += flux
        matrix[link.start, link.start] -= flux
        bias[link.start] += flux * step
        plain += flux * np.outer(step, step) / 2
    expected = plain + bias.T @ np.linalg.pinv(matrix) @ bias
    assert diffusion_tensor(links, fluxes, vectors) == pytest.approx(expected, rel=1e-10)


def test_chain_keeps_its_digits_when_the_rates_span_sixty_orders():
    fluxes = np.array([1e-60, 1, 1e-20, 0.3, 3e-60])
    links = [link for n in range(5) for link in both_ways(n, (n + 1) % 5, (int(n == 1), 0, 0))]
    tensor = diffusion_tensor(links, np.repeat(fluxes, 2), np.eye(3))
    assert tensor[0, 0] * np.sum(1 / fluxes) == pytest.approx(1, rel=1e-13)


def test_reach_tells_interwoven_lattices_from_a_connected_one():
    links = [link for s in ((1, 1, 0), (1, -1, 0), (0, 1, 1)) for link in both_ways(0, 0, s)]
    reaches = [reach_of(0, some) for some in (links[:4], links, links + both_ways(0, 0, (3, 0, 0)))]
    assert [one.dimensions for one in reaches] == [2, 3, 3]
    assert [one.has_every_cell for one in reaches] == [False, False, True]


def test_missing_frequencies_are_an_error_a_warning_or_harmless_by_their_share():
    with pytest.raises(InputError) as error:
        network(vacancy_hop("fcc", FIRST, 0.7, frequency=None)).diffusivity(800)
    assert error.value.code == "vibrations_missing"
    walk = network(vacancy_hop("fcc", FIRST, 0.7), vacancy_hop("fcc", SECOND, 1, frequency=None))
    assert walk.diffusivity(300)[0, 0] / boltzmann(0.7, 300) == pytest.approx(2 * A**2)
    with pytest.warns(MultipoleWarning, match="by 5%") as caught:
        walk.diffusivity(1200)
    assert caught[0].message.code == "jumps_left_out" and caught[0].filename == __file__


def test_barrier_below_the_heat_gets_a_warning():
    walk = network(vacancy_hop("fcc", FIRST, 0.02))
    assert [one.code for one in walk.diagnostics] == ["barrier_below_heat"]
    assert [one.code for one in walk.edges[0].diagnostics] == ["shallow_minimum"]
    assert walk.diffusivity(100)[0, 0] > 0
    with pytest.warns(MultipoleWarning, match="from 232 K on"):
        walk.diffusivity(300)


def test_shallow_minimum_with_a_large_entropy_gets_a_warning_where_it_holds_the_defect():
    start, end = np.array([A / 2, 0, 0]), np.full(3, A / 4)
    points = [(start, 0, 0), ((start + 2 * end) / 3, 0.401, 6), (end, 0.4, 7)]
    walk = network(hop(*(solute("fcc", *point) for point in points)))
    assert [one.code for one in walk.diagnostics] == ["shallow_states_dominate"]
    assert walk.diffusivity(300)[0, 0] > 0
    with pytest.warns(MultipoleWarning, match="87% of its time"):
        walk.diffusivity(800)


def test_defect_in_a_cage_has_no_diffusivity():
    places = [(0, 0, z * C / 8) for z in (3, 4, 5)]
    walk = network(hop(*(solute("hcp", *one) for one in zip(places, (0, 0.1, 0)))))
    assert [one.code for one in walk.diagnostics] == ["network_does_not_percolate"]
    with pytest.raises(InputError) as error:
        walk.diffusivity(300)
    assert error.value.code == "no_jumps"


def test_walk_within_planes_has_one_line_and_a_warning():
    walk = network(vacancy_hop("hcp", (A, 0, 0), 0.6))
    assert walk.diagnostics[0].values == {"dimensions": 2}
    basal = 1.5 * A**2 * 2 * boltzmann(0.6, 900)
    assert np.diag(walk.diffusivity(900)) == pytest.approx([basal, basal, 0])
    assert [len(line.directions) for line in walk.arrhenius(300, 900)] == [2]


@pytest.mark.parametrize("temperature", [0, -1, math.nan, "hot"])
def test_bad_temperature_is_refused(temperature):
    with pytest.raises(InputError, match="temperature"):
        dumbbell_network().diffusivity(temperature)
