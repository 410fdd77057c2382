"""What a running survey shows."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable

from multipole_bc._survey.outcomes import NEED_MORE_ROOM, Outcome
from multipole_bc._survey_report.table import for_stream
from multipole_bc.results import Defect


class Progress:
    """It prints to the standard error, which leaves the standard output to the table."""

    def __init__(self, progress: bool | Callable[[str], object]) -> None:
        self._progress, self._start = progress, time.monotonic()

    def say(self, line: str) -> None:
        if callable(self._progress):
            self._progress(line)
        elif self._progress:
            print(for_stream(line, sys.stderr), file=sys.stderr, flush=True)

    def of_job(self, outcome: Outcome, done: int, known: int) -> None:
        """The number of known jobs grows, since results lead to further jobs."""
        minutes, seconds = divmod(round(time.monotonic() - self._start), 60)
        self.say(f"{minutes:3}:{seconds:02} {done:4}/{known:<4} {outcome.key}: {_words(outcome)}")


def _words(outcome: Outcome) -> str:
    result = outcome.result
    if result is None:
        code = outcome.failure and outcome.failure.code
        is_first_try = code in NEED_MORE_ROOM and not outcome.key.endswith("-wide")
        return "it needs more room" if is_first_try else f"failed [{code}]"
    if isinstance(result, Defect):
        saddle = ", a saddle" if result.unstable_modes else ""
        return f"E − N e0 = {result.formation_energy:.4f} eV{saddle}"
    return f"barrier {result.barrier:.4f} eV"
