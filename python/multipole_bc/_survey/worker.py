"""What a worker does with a job, in a thread of the caller or on another machine."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from multipole_bc._arrays import Array
from multipole_bc._kept import KeptLammps
from multipole_bc._survey.outcomes import Job, Outcome
from multipole_bc._survey.portable import PortablePotential
from multipole_bc.errors import MultipoleError
from multipole_bc.results import Defect, Hop


def work(job: Job, potential: PortablePotential) -> Outcome | None:
    """Return None if this machine lacks the potential's files. The caller then sends them."""
    lines = potential.on_this_machine()
    if lines is None:
        return None
    arguments = job.atoms, lines[0], lines[1:]
    keywords = {"elements": potential.elements, **job.keywords}
    lammps = KeptLammps.of_this_thread()
    lammps.warns = False
    try:
        if "final" in keywords:
            return Outcome(job.key, _compact(lammps.barrier(*arguments, **keywords)))
        return Outcome(job.key, lammps.solve(*arguments, **keywords))
    except MultipoleError as error:
        return Outcome(job.key, _compact(error.result), error.diagnostic)


def _compact(result: Defect | Hop | None) -> Defect | Hop | None:
    """Round the many frames of a hop to single precision, which halves their file."""
    if not isinstance(result, Hop):
        return result
    frames = (
        replace(
            frame,
            positions=_single(frame.positions),
            displacements=_single(frame.displacements),
            energies=None if frame.energies is None else _single(frame.energies),
        )
        for frame in result.frames
    )
    return replace(result, frames=tuple(frames))


def _single(values: Array) -> Array:
    return values.astype(np.float32).astype(np.float64)
