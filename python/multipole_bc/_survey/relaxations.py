"""Relaxes a core, also if its parts lie so far apart that the plugin sees several defects."""

from __future__ import annotations

from typing import Any

from multipole_bc._arrays import lengths
from multipole_bc._crystal.cores import Core
from multipole_bc._survey.jobs import Jobs
from multipole_bc._survey.outcomes import NEED_MORE_ROOM, Outcome

# A given free ball reaches so many bond lengths beyond the defect.
_MARGIN = 3.0
_DEFAULT_TOLERANCE = 1e-4  # This is the plugin's, in eV. A given radius would switch it off.


class Relaxation:
    """A relaxation starts at once. It has no vibrations unless a keyword asks for them."""

    def __init__(self, jobs: Jobs, key: str, core: Core, **keywords: Any) -> None:
        self._jobs, self.core, self._keywords = jobs, core, {"vibrations": False, **keywords}
        self._future = jobs.solve(key, core.in_cell(), **self._keywords)

    def outcome(self) -> Outcome:
        """Wait for the outcome. Beyond two cut-offs, only a given radius makes two defects one."""
        outcome, core = self._future.result(), self.core
        if outcome.failure is None or outcome.failure.code not in NEED_MORE_ROOM:
            return outcome
        radius = (
            float(lengths(core.points - core.center).max()) + _MARGIN * core.crystal.bond_length
        )
        return self._jobs.solve(
            f"{outcome.key}-wide",
            core.in_cell(core.crystal.supercell(width=2 * radius)),
            **self._keywords,
            radius=round(radius, 2),
            tolerance=self._jobs.tolerance or _DEFAULT_TOLERANCE,
        ).result()
