"""A job is one calculation of a survey, and its outcome is a result or the cause of a failure."""

from __future__ import annotations

import hashlib
import signal
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from ase import Atoms

from multipole_bc.diagnostics import Diagnostic
from multipole_bc.results import Defect, Hop

# These failures say something about the machine, and nothing about the defect.
_OF_THE_MACHINE = {
    "crystal_exceeds_memory",
    "hessian_exceeds_memory",
    "job_failed",
    "lammps_missing",
    "lammps_not_started",
    "mpiexec_missing",
    "out_of_memory",
    "plugin_mismatch",
    "plugin_missing",
    "plugin_of_another_release",
}
# After these failures a start is tried again, in a larger cell and with a given radius.
NEED_MORE_ROOM = ("separate_defects", "defect_joins_its_image")
# LAMMPS gets these signals by its own fault. Any other comes from a user or a batch system.
_FAULTS = (signal.SIGSEGV, signal.SIGABRT, signal.SIGFPE)
# Two starts are the same if they agree to this length in Å. The offset keeps round coordinates
# away from the edges of the bins.
_SAME_START = 1e-3
_OFFSET = 0.318


@dataclass(frozen=True)
class Job:
    """A job is a call of `barrier` if its keywords include `final`, and else one of `solve`."""

    key: str
    atoms: Atoms
    keywords: Mapping[str, Any]

    @property
    def fingerprint(self) -> str:
        """A digest of the input. A stored outcome counts only for the input that has led to it."""
        plain = (one for one in self.keywords.items() if one[0] not in ("final", "ranks"))
        digest = hashlib.sha256(repr(sorted(map(_spelled, plain))).encode())
        for atoms in (self.atoms, self.keywords.get("final")):
            if atoms is not None:
                lengths = np.vstack([atoms.cell[:], atoms.positions])
                for whole in (atoms.numbers, np.floor(lengths / _SAME_START + _OFFSET)):
                    digest.update(whole.astype("<i8").tobytes())
        return digest.hexdigest()[:16]


def _spelled(keyword: tuple[str, Any]) -> str:
    name, value = keyword
    return f"{name}={(value.round(3) + 0.0).tolist() if isinstance(value, np.ndarray) else value}"


@dataclass(frozen=True)
class Outcome:
    """An outcome has both a result and a failure if only the vibrations have failed."""

    key: str
    result: Defect | Hop | None = None
    failure: Diagnostic | None = None

    @property
    def defect(self) -> Defect | None:
        return self.result if isinstance(self.result, Defect) else None

    @property
    def is_lasting(self) -> bool:
        """This is false if the job may succeed the next time, as after a kill."""
        if self.failure is None:
            return True
        if self.failure.code == "lammps_crashed":
            return -self.failure.values.get("status", 0) in _FAULTS
        return self.failure.code not in _OF_THE_MACHINE
