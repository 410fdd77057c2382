"""What a running call shows: its progress, and the log of LAMMPS."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

from multipole_bc._files import FileName, real_path

# The thermo output that `_STEP` reads.
THERMO = (("thermo_style", "custom", "step", "fnorm"), ("thermo", 10))
_STEP = re.compile(r" *(\d+) +(\d[\d.e+-]*)")
_OF_THE_PLUGIN = re.compile(r"multipole_bc(?! summary| hop,)|  step |  gives ")
_PAUSE = 2.0  # seconds between two reports of a step


@contextmanager
def listener(
    progress: bool | Callable[[str], object],
    log: FileName | None,
    heading: str,
    reword: Callable[[str], str],
) -> Iterator[Callable[[str], None]]:
    """A function for each line that LAMMPS prints. The log begins with the heading."""
    show = progress if callable(progress) else partial(print, flush=True)
    start = last = time.monotonic()
    with ExitStack() as stack:
        file = None if log is None else stack.enter_context(open(real_path(log), "w", 1, "utf-8"))
        if file:
            print(heading, file=file)

        def listen(line: str) -> None:
            nonlocal last
            if file:
                print(line, file=file)
            if not progress:
                return
            if _OF_THE_PLUGIN.match(line):
                show(reword(line))
            elif (step := _STEP.fullmatch(line)) and time.monotonic() > last + _PAUSE:
                last = time.monotonic()
                show(
                    f"  step {step[1]} of your atoms: force {float(step[2]):.2g} eV/Angstrom "
                    f"after {last - start:.0f} s"
                )

        yield listen
