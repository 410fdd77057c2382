"""Writes a network in the YAML format of the Onsager package, for its Interstitial calculator."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import yaml

from multipole_bc._kinetics.points import PointNetwork
from multipole_bc.networks import Network
from multipole_bc.results import Host

if TYPE_CHECKING:
    from multipole_bc._crystal.perfect import PerfectCrystal

_HEAD = """\
# The jumps of the {element} {kind}, for Onsager's Interstitial calculator. Written by multipole_bc.
# Read this file with yaml.full_load, after importing onsager.crystal.
# Lengths are in Angstrom. Dipoles and energies are in eV. Energies count from the lowest state.
# The attempt frequency of a jump is its PrefactorT over its start's Prefactor, in THz at zero
# pressure, so the diffusivity is in Angstrom^2/ps. A strain e changes an energy by -Dipole:e.
# The elastic constants are in {pressure}, in the order xx, yy, zz, yz, xz, xy.
# If several orientations share a centre, each of them is a few sites beside that centre.
"""


class _Dumper(yaml.SafeDumper):
    """This dumper gives arrays the tag that Onsager reads."""

    def ignore_aliases(self, data: object) -> bool:
        return True


_Dumper.add_representer(
    np.ndarray, lambda dumper, array: dumper.represent_sequence("!numpy.ndarray", array.tolist())
)


def files_for(network: Network, crystal: PerfectCrystal, host: Host) -> dict[str, str]:
    """Return the text by file name. A network that gives no diffusivity has no file."""
    model = PointNetwork.of(network, crystal)
    if model is None:
        return {}
    sites, jumps = model.point_classes, model.jump_classes
    content = {
        "lattice": model.vectors,
        "basis": [list(places) for places in (*model.basis.values(), model.points)],
        "chemistry": [*model.basis, f"{network.element}_{network.kind}"],
        "interstitial": len(model.basis),
        "elastic_constants": host.elastic_constants,
        "site_names": [one.state.name for one in sites],
        "sitelist": [one.members for one in sites],
        "Energy": [float(one.state.energy) for one in sites],
        "Prefactor": [one.prefactor for one in sites],
        "Dipole": [one.dipole for one in sites],
        "jump_names": [one.edge.name for one in jumps],
        "EnergyT": [float(one.edge.energy) for one in jumps],
        "PrefactorT": [one.prefactor for one in jumps],
        "DipoleT": [one.dipole for one in jumps],
        "jumpnetwork": [
            [[[start, end], move @ model.vectors] for start, end, move in one.members]
            for one in jumps
        ],
    }
    pressure = network.edges[0].jump.units.pressure
    head = _HEAD.format(element=network.element, kind=network.kind, pressure=pressure)
    body = yaml.dump(content, Dumper=_Dumper, sort_keys=False, default_flow_style=None, width=100)
    return {f"onsager_{network.element}_{network.kind}.yaml": head + body}
