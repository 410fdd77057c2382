"""The results that `solve`, `barrier` and `load` return.

Numbers are in a result's `units`. Those are eV and Å, unless a deck has used others. For a line,
energies, dipoles and volumes are per length. Tensors and positions are in the user's axes.
"""

from multipole_bc._results.hops import EnergyPath, Hop, Jump, MovingAtom, Partner, Step
from multipole_bc._results.parts import (
    EntropyErrorParts,
    ErrorParts,
    Frame,
    FreeEnergy,
    Host,
    HostFreeEnergy,
    Line,
    Point,
    Stage,
    Thermal,
    Units,
)
from multipole_bc._results.states import ChemicalPotentials, Defect, Minimum, State

# Pickles of earlier releases look for their classes in this module.
__all__ = [
    "ChemicalPotentials",
    "Defect",
    "EnergyPath",
    "EntropyErrorParts",
    "ErrorParts",
    "Frame",
    "FreeEnergy",
    "Hop",
    "Host",
    "HostFreeEnergy",
    "Jump",
    "Line",
    "Minimum",
    "MovingAtom",
    "Partner",
    "Point",
    "Stage",
    "State",
    "Step",
    "Thermal",
    "Units",
]
