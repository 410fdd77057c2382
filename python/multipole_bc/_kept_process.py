"""A LAMMPS process that runs one deck after another, as its standard input tells it to."""

from __future__ import annotations

import os
import shutil
import signal
import subprocess
import weakref
from collections.abc import Iterator
from contextlib import AbstractContextManager, suppress
from itertools import chain

from multipole_bc._deck import Deck, new_deck, new_folder
from multipole_bc._process import Lammps, Listener, Messages, end, lines_from, messages_in

# LAMMPS prints this word when it has done all that it was told.
_READY = "multipole_bc_is_ready"
# A killed Python cannot clean up, so a shell waits beside it. Its input ends without a line only
# if Python has died. It then ends the process $1 and removes the folder $2.
_WATCHMAN = 'read -r dismissed || { kill "$1"; rm -rf -- "$2"; }'


class KeptProcess:
    """One thread at a time runs decks in it. Any thread may call `interrupt`."""

    def __init__(self, lammps: Lammps) -> None:
        self._origin = (lammps, os.getcwd())
        self._process = lammps.start(None)
        self._folder = new_folder()
        self._watchman = subprocess.Popen(
            ["/bin/sh", "-c", _WATCHMAN, "sh", str(self._process.pid), self._folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # A signal to Python's whole group must spare it.
        )
        self.close = weakref.finalize(self, _clean_up, self._process, self._watchman, self._folder)
        # What LAMMPS prints at its start belongs to each call: its release, and perhaps a warning.
        self._greeting: list[str] | None = None
        self._is_at_work = self._is_interrupted = False

    @property
    def is_ready(self) -> bool:
        """Whether the process lives, and has finished its last deck."""
        return not (self._is_at_work or self._is_interrupted) and self._process.poll() is None

    def can_stand_for(self, lammps: Lammps) -> bool:
        """Tell whether a new process would have the same program, variables and working folder."""
        return self._origin == (lammps, os.getcwd()) and self.is_ready

    def new_deck(self) -> AbstractContextManager[Deck]:
        return new_deck(self._folder)

    def run(self, deck: Deck, listen: Listener) -> Messages:
        if self._greeting is None:
            self._greeting = list(self._answer_to())
        else:
            # LAMMPS must not count on towards the 100 warnings after which it falls silent.
            # The potential goes too, and the plugin checks what it has kept against the next one.
            list(self._answer_to("thermo_modify warn default", "clear"))
        lines = chain(self._greeting, self._answer_to(f'include "{deck.script()}"'))
        return messages_in(lines, listen, self._status)

    def interrupt(self) -> None:
        """End the process. A deck that is running raises KeyboardInterrupt in its own thread."""
        self._is_interrupted = True
        end(self._process)

    def leave_to_parent(self) -> None:
        """Let go in a forked Python, whose copy of the pipe would keep the watchman waiting."""
        if self.close.detach() and self._watchman.stdin is not None:
            with open(os.devnull, "wb") as nowhere:
                os.dup2(nowhere.fileno(), self._watchman.stdin.fileno(), inheritable=False)
            # These are not this Python's children, so it must not wait for them or warn of them.
            self._process.returncode = self._watchman.returncode = 0

    def _answer_to(self, *commands: str) -> Iterator[str]:
        """Give what LAMMPS prints until it is ready again or has ended, without its echo."""
        sent = (*commands, f"print {_READY}")
        self._is_at_work = True
        assert self._process.stdin is not None
        with suppress(BrokenPipeError):  # Its last lines say why LAMMPS has ended.
            os.write(self._process.stdin.fileno(), "".join(f"{line}\n" for line in sent).encode())
        for line in lines_from(self._process):
            if line == _READY:
                self._is_at_work = False
                return
            if line not in sent:
                yield line

    def _status(self) -> int:
        status = self._process.wait() if self._is_at_work else 0
        # Ctrl-C reaches LAMMPS, but of Python's threads only the first. It is no failure of a call.
        if status == -signal.SIGINT or (self._is_at_work and self._is_interrupted):
            raise KeyboardInterrupt
        return status


def _clean_up(
    process: subprocess.Popen[str], watchman: subprocess.Popen[bytes], folder: str
) -> None:
    with process:
        end(process)
    shutil.rmtree(folder, ignore_errors=True)
    watchman.communicate(b"dismissed\n")
