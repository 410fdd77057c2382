"""`solve` and `barrier` in one LAMMPS process, so that the plugin keeps what the calls share."""

from __future__ import annotations

import os
import threading
import weakref
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from ase import Atoms
from numpy.typing import ArrayLike

from multipole_bc._calls import Call, targets_of, with_warnings
from multipole_bc._kept_process import KeptProcess
from multipole_bc._options import Keywords
from multipole_bc._process import Lammps
from multipole_bc.results import Defect, Hop

if TYPE_CHECKING:
    from typing_extensions import Unpack

_ALL: weakref.WeakSet[KeptLammps] = weakref.WeakSet()
_OF_THREAD = threading.local()


class KeptLammps:
    """One LAMMPS process that serves many calls, one at a time.

    The first call starts the process. So does a call after `close`, after an error of LAMMPS, or
    with other ranks, variables or another working folder. The process ends with its Python.
    """

    def __init__(self) -> None:
        # A result keeps its diagnostics, whether they are issued as warnings or not.
        self.warns = True
        self._process: KeptProcess | None = None
        self._turn = threading.Lock()
        _ALL.add(self)

    @classmethod
    def of_this_thread(cls) -> KeptLammps:
        """Return the calling thread's own, which is closed when that thread ends."""
        if not hasattr(_OF_THREAD, "lammps"):
            _OF_THREAD.lammps = cls()
        kept: KeptLammps = _OF_THREAD.lammps
        return kept

    @staticmethod
    def close_all() -> None:
        """End each process of this Python that is between two calls."""
        for kept in list(_ALL):
            if kept._turn.acquire(blocking=False):
                try:
                    kept._end_process()
                finally:
                    kept._turn.release()

    def solve(
        self,
        atoms: Atoms,
        pair_style: str,
        pair_coeff: str | Iterable[str],
        **keywords: Unpack[Keywords],
    ) -> Defect:
        """Do what `multipole_bc.solve` does."""
        call = Call(atoms, pair_style, pair_coeff, keywords)
        with self._process_for(call) as process:
            defect = call.solve(process)
        return with_warnings(defect) if self.warns else defect

    def barrier(
        self,
        atoms: Atoms,
        pair_style: str,
        pair_coeff: str | Iterable[str],
        moves: Mapping[Any, ArrayLike] | None = None,
        *,
        final: Atoms | None = None,
        images: bool = False,
        **keywords: Unpack[Keywords],
    ) -> Hop:
        """Do what `multipole_bc.barrier` does."""
        call = Call(atoms, pair_style, pair_coeff, keywords)
        targets = targets_of(atoms, moves, final)
        with self._process_for(call) as process:
            hop = call.barrier(process, targets, images)
        return with_warnings(hop) if self.warns else hop

    def close(self) -> None:
        """End the process. A call that another thread is making raises KeyboardInterrupt there."""
        if (process := self._process) is not None:
            process.interrupt()
        with self._turn:
            self._end_process()

    def __enter__(self) -> KeptLammps:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    @contextmanager
    def _process_for(self, call: Call) -> Iterator[KeptProcess]:
        lammps = Lammps.find(call.options.ranks)
        with self._turn:
            if self._process is None or not self._process.can_stand_for(lammps):
                self._end_process()
                self._process = KeptProcess(lammps)
            process = self._process
            try:
                yield process
            finally:
                if not process.is_ready:
                    self._end_process()

    def _end_process(self) -> None:
        process, self._process = self._process, None
        if process is not None:
            process.close()


def _start_afresh_after_fork() -> None:
    for kept in list(_ALL):
        if kept._process is not None:
            kept._process.leave_to_parent()
        kept._process, kept._turn = None, threading.Lock()


os.register_at_fork(after_in_child=_start_afresh_after_fork)
