"""What a running call shows: its progress, and the log of LAMMPS."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from functools import partial

from multipole_bc._files import FileName, real_path
from multipole_bc._output import Record
from multipole_bc.diagnostics import Diagnostic

# These commands make LAMMPS print the step and the force, in lines that `_THERMO_LINE` reads.
THERMO = (("thermo_style", "custom", "step", "fnorm"), ("thermo", 10))
_THERMO_LINE = re.compile(r" *(\d+) +(\d[\d.e+-]*)")
_PAUSE = 2.0  # At least so many seconds pass between two reports of a step.


@contextmanager
def listener(
    progress: bool | Callable[[str], object],
    log: FileName | None,
    heading: str,
    word: Callable[[Record], Diagnostic],
) -> Iterator[Callable[[Record | str], None]]:
    """Give a function that takes each record and each line of text that LAMMPS prints.

    The log gets the heading and the text. The progress shows the plugin's notes, and the steps in
    which LAMMPS relaxes the user's atoms.
    """
    show = progress if callable(progress) else partial(print, flush=True)
    start = last = time.monotonic()
    with ExitStack() as stack:
        file = None if log is None else stack.enter_context(open(real_path(log), "w", 1, "utf-8"))
        if file:
            print(heading, file=file)

        def listen(item: Record | str) -> None:
            nonlocal last
            if isinstance(item, Record):
                if progress and item.severity == "note":
                    show(word(item).message)
                return
            if file:
                print(item, file=file)
            if progress and (step := _THERMO_LINE.fullmatch(item)):
                if time.monotonic() > last + _PAUSE:
                    last = time.monotonic()
                    show(
                        f"  step {step[1]} of your atoms: force {float(step[2]):.2g} eV/Angstrom "
                        f"after {last - start:.0f} s"
                    )

        yield listen
