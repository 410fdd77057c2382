"""Every calculation of a survey goes through `Jobs`, which runs it once and keeps its outcome."""

from __future__ import annotations

import threading
from collections.abc import Callable, Mapping
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future
from functools import partial
from typing import Any, Protocol

from ase import Atoms

from multipole_bc._survey.outcomes import Job, Outcome
from multipole_bc._survey.portable import PortablePotential
from multipole_bc._survey.worker import work
from multipole_bc.diagnostics import Diagnostic

__all__ = ["Jobs", "Outcome"]


class Store(Protocol):
    """A store keeps outcomes from one run to the next."""

    def find(self, job: Job) -> Outcome | None: ...

    def keep(self, job: Job, outcome: Outcome) -> None: ...


class Jobs:
    """Any thread may submit jobs and wait for their futures.

    A key is a file name without an ending, and means one job. `keywords` are common to all jobs,
    and a job's own override them. `show` gets each new outcome, the number of jobs that are done,
    and the number of those that are known.
    """

    def __init__(
        self,
        executor: Executor,
        potential: PortablePotential,
        keywords: Mapping[str, Any],
        *,
        masses: Mapping[str, float] | None = None,
        store: Store | None = None,
        show: Callable[[Outcome, int, int], object] | None = None,
    ) -> None:
        self._executor, self._potential, self._keywords = executor, potential, dict(keywords)
        self._masses, self._store, self._show = dict(masses or {}), store, show
        self._lock = threading.RLock()
        self._futures: dict[str, Future[Outcome]] = {}
        self._running: set[Future[Outcome | None]] = set()
        self._cause_of_stop: BaseException | None = None

    @property
    def vibrations(self) -> bool:
        """This is true if the survey wants entropies and attempt frequencies."""
        return bool(self._keywords.get("vibrations"))

    @property
    def tolerance(self) -> float | None:
        """The user's tolerance of each energy. It is None for the plugin's default."""
        return self._keywords.get("tolerance")

    @property
    def entropy_tolerance(self) -> float | None:
        """The user's tolerance of each entropy. It is None for the plugin's default."""
        return self._keywords.get("entropy_tolerance")

    def solve(self, key: str, atoms: Atoms, **keywords: Any) -> Future[Outcome]:
        """Relax a defect. Give `vibrations=False` if nothing needs its entropy."""
        return self._submit(key, atoms, keywords)

    def barrier(
        self, key: str, atoms: Atoms, final: Atoms | None, **keywords: Any
    ) -> Future[Outcome]:
        """Find the hop from `atoms` to `final`. It has frames only with `images=True`."""
        return self._submit(key, atoms, {"final": final, **keywords})

    def stop(self, cause: BaseException | None = None) -> None:
        """Start and keep nothing more. Whoever waits for a job, or submits one, gets the cause."""
        with self._lock:
            self._cause_of_stop = self._cause_of_stop or cause or CancelledError()
            for future in self._futures.values():
                if not future.done():
                    future.set_exception(self._cause_of_stop)
            running = list(self._running)
        for one in running:
            one.cancel()

    def raise_if_stopped(self) -> None:
        if self._cause_of_stop is not None:
            raise self._cause_of_stop

    def _submit(self, key: str, atoms: Atoms, keywords: Mapping[str, Any]) -> Future[Outcome]:
        with self._lock:
            self.raise_if_stopped()
            if key in self._futures:
                return self._futures[key]
            future = self._futures[key] = Future()
        job = Job(key, self._with_masses(atoms), {**self._keywords, **keywords})
        stored = None if self._store is None else self._store.find(job)
        if stored is None:
            self._start(job, self._potential)
        else:
            with self._lock:
                if not future.done():
                    future.set_result(stored)
        return future

    def _with_masses(self, atoms: Atoms) -> Atoms:
        masses = [self._masses.get(symbol) for symbol in atoms.symbols]
        return Atoms(atoms, masses=masses) if any(masses) else atoms

    def _start(self, job: Job, potential: PortablePotential) -> None:
        try:
            running = self._executor.submit(work, job, potential)
        except Exception as error:
            self.stop(error)
            raise
        with self._lock:
            self._running.add(running)
        running.add_done_callback(partial(self._receive, job))

    def _receive(self, job: Job, running: Future[Outcome | None]) -> None:
        """An executor would swallow what this callback raises, and the survey would hang."""
        try:
            with self._lock:
                self._running.discard(running)
                if self._cause_of_stop is not None:
                    return
                outcome = _outcome_of(job, running)
                if outcome is not None:
                    self._finish(job, outcome)
                    return
            self._start(job, self._potential.with_contents())
        except BaseException as error:
            self.stop(error)

    def _finish(self, job: Job, outcome: Outcome) -> None:
        if self._store is not None:
            self._store.keep(job, outcome)
        if self._show is not None:
            done = sum(future.done() for future in self._futures.values())
            self._show(outcome, done + 1, len(self._futures))
        self._futures[job.key].set_result(outcome)


def _outcome_of(job: Job, running: Future[Outcome | None]) -> Outcome | None:
    """Return None if the worker lacks the potential's files."""
    try:
        return running.result()
    except (BrokenExecutor, CancelledError):
        raise
    except Exception as error:
        failure = Diagnostic(
            code="job_failed",
            severity="error",
            message=f"The worker has failed with {type(error).__name__}: {error}. Run the survey "
            "again to repeat this calculation.",
        )
        return Outcome(job.key, failure=failure)
