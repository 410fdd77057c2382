"""The files for Onsager and KineCluE describe the same walk as the network that they come from."""

from dataclasses import replace

import numpy as np
import pytest
import yaml
from made_up_hops import (
    BOLTZMANN,
    HOST,
    A,
    dumbbell_network,
    hexagonal_network,
    network,
    vacancy_hop,
)

from multipole_bc._arrays import rotated
from multipole_bc._kinetics import kineclue_input, onsager_input
from multipole_bc._kinetics.walk import diffusion_tensor

HEAT = BOLTZMANN * 800
NETWORKS = pytest.mark.parametrize("make", [dumbbell_network, hexagonal_network])


class Loader(yaml.SafeLoader):
    pass


Loader.add_constructor(
    "!numpy.ndarray", lambda loader, node: np.array(loader.construct_sequence(node, deep=True))
)


def files(module, walk):
    return module.files_for(walk, walk.states[0].core.crystal, HOST)


def textbook_tensor(weights, jumps):
    """Return the diffusivity for the sites' weights and the jumps (start, end, vector, flux)."""
    matrix, bias, plain = np.zeros((len(weights),) * 2), np.zeros((len(weights), 3)), 0
    for start, end, vector, flux in jumps:
        matrix[start, end] += flux
        matrix[start, start] -= flux
        bias[start] += flux * vector
        plain += flux * np.outer(vector, vector) / 2
    return (plain + bias.T @ np.linalg.pinv(matrix, 1e-10) @ bias) / sum(weights)


@NETWORKS
def test_onsager_file_lists_the_whole_walk(make):
    (text,) = files(onsager_input, make()).values()
    data = yaml.load(text, Loader)
    states = zip(data["sitelist"], data["Prefactor"], data["Energy"])
    weights = [factor * np.exp(-energy / HEAT) for sites, factor, energy in states for _ in sites]
    jumps = [
        (*ends, vector, factor * np.exp(-energy / HEAT))
        for alike, factor, energy in zip(data["jumpnetwork"], data["PrefactorT"], data["EnergyT"])
        for ends, vector in alike
    ]
    assert textbook_tensor(weights, jumps) == pytest.approx(make().diffusivity(800))
    assert np.array_equal(data["elastic_constants"], HOST.elastic_constants)


def strained_tensor(walk, strain):
    """Return the diffusivity in a strained host, from the dipoles of the sites and the links."""
    weights = [
        np.exp(state.entropy - (state.energy - np.sum(dipole * strain)) / HEAT)
        for site in walk.sites
        for state in [walk.states[site.state]]
        for dipole in [rotated(state.dipole, site.rotation)]
    ]
    fluxes = [
        edge.jump.attempt_frequency_at_zero_pressure
        * np.exp(edge.start.entropy - (edge.energy - np.sum(link.saddle_dipole * strain)) / HEAT)
        for link in walk.links
        for edge in [walk.edges[link.edge]]
    ]
    vectors = walk.vectors @ (np.eye(3) + strain)
    return diffusion_tensor(walk.links, np.array(fluxes) / sum(weights), vectors)


@pytest.mark.slow
@NETWORKS
def test_onsager_gives_our_diffusivity_and_its_change_with_strain(make):
    calculators = pytest.importorskip("onsager.OnsagerCalc")
    (text,) = files(onsager_input, make()).values()
    data = yaml.full_load(text)
    host = calculators.crystal.Crystal.fromdict(data)
    walker = calculators.Interstitial(
        host, data["interstitial"], data["sitelist"], data["jumpnetwork"]
    )
    scaled = {key: np.array(data[key]) / HEAT for key in ("Energy", "Dipole", "EnergyT", "DipoleT")}
    tensor, slope = walker.elastodiffusion(
        *(data["Prefactor"], scaled["Energy"], scaled["Dipole"]),
        *(data["PrefactorT"], scaled["EnergyT"], scaled["DipoleT"]),
    )
    assert tensor == pytest.approx(make().diffusivity(800))
    strain = 1e-6 * np.array([[1, 0.4, 0.2], [0.4, -0.5, 0.7], [0.2, 0.7, 0.3]])
    change = (strained_tensor(make(), strain) - strained_tensor(make(), -strain)) / 2
    # Onsager's formula is not exact for sites with a bias, which the points of a dumbbell have.
    tolerance = 1e-3 if make is dumbbell_network else 1e-5
    assert np.tensordot(slope, strain) == pytest.approx(
        change, abs=tolerance * np.abs(change).max()
    )


def sections(text):
    lines = "\n".join(line.partition("#")[0] for line in text.splitlines())
    return [part.split() for part in lines.split("& ")[1:]]


@NETWORKS
def test_kineclue_files_give_our_diffusivity_by_that_programs_rules(make):
    main, numerical, states = map(sections, files(kineclue_input, make()).values())
    main, numerical = ({words[0]: words[1:] for words in one} for one in (main, numerical))
    crystal = make().states[0].core.crystal
    vectors = np.array(main["CRYSTAL"][1:], dtype=float).reshape(3, 3)
    offset = crystal.basis[0] - np.array(main["BASIS"][3:6], dtype=float) @ vectors
    sites, weights = {}, []

    def images(place):
        moved = (crystal.images_of(place + offset) - offset) @ np.linalg.inv(vectors)
        return [(tuple(np.round(one % 1, 6)), one @ vectors) for one in moved]

    for words in states:
        for label, _ in images(np.array(words[-3:], dtype=float)):
            if sites.setdefault(label, len(sites)) == len(weights):
                weights.append(float(words[3]) * np.exp(float(words[4]) / HEAT))
    jumps = {}
    rates = np.array(numerical["KRAACTIVATION"]).reshape(-1, 13)
    for words, rate in zip(np.array(main["JUMPMECH"]).reshape(-1, 13), rates):
        assert words[2] == rate[0]
        ends = [images(words[n : n + 3].astype(float) @ vectors) for n in (5, 10)]
        for (a, start), (b, end) in (*zip(*ends), *zip(*ends[::-1])):
            mean = np.sqrt(weights[sites[a]] * weights[sites[b]])
            flux = mean * float(rate[1]) * np.exp(-float(rate[2]) / HEAT)
            jumps[a, tuple(np.round(end - start, 5))] = sites[a], sites[b], end - start, flux
    assert textbook_tensor(weights, jumps.values()) == pytest.approx(make().diffusivity(800))
    # KineCluE misplaces a point on a face of the cell, unless its coordinates are exact.
    assert 0.001 < np.min(list(sites)) and np.max(list(sites)) < 0.999


def test_names_stay_text():
    walk, name = network(vacancy_hop("fcc", (A / 2, A / 2, 0), 0.7)), "x\n& RUNNUM a: !!python/b"
    plain = files(kineclue_input, walk)
    walk = replace(walk, edges=(replace(walk.edges[0], name=name),))
    for text, other in zip(files(kineclue_input, walk).values(), plain.values()):
        assert sections(text) == sections(other) and text.count("&") == other.count("&")
    (text,) = files(onsager_input, walk).values()
    assert yaml.load(text, Loader)["jump_names"] == [name]


def test_network_without_frequencies_has_no_files():
    walk = network(vacancy_hop("fcc", (A / 2, A / 2, 0), 0.7, frequency=None))
    assert files(onsager_input, walk) == files(kineclue_input, walk) == {}
