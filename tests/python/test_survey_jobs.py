"""Which outcomes a survey keeps, and how its jobs reach a worker. No test here runs LAMMPS."""

import signal
from concurrent.futures import BrokenExecutor, Future
from pathlib import Path

import pytest
from ase.build import bulk

from multipole_bc import Diagnostic, MultipoleError
from multipole_bc._potential import Potential
from multipole_bc._survey import portable
from multipole_bc._survey.jobs import Jobs, Outcome
from multipole_bc._survey.portable import PortablePotential
from multipole_bc._survey.result_files import ResultFiles

ARGON = PortablePotential.of(Potential.parse("lj/cut 5", "Ar Ar 1 1", None, ["Ar"]))


class Answering:
    """This executor gives each job the same failure, or raises it."""

    def __init__(self, answer):
        self.answer, self.jobs = answer, []

    def submit(self, _, job, potential):
        self.jobs.append(job)
        future = Future()
        if isinstance(self.answer, BaseException):
            future.set_exception(self.answer)
        else:
            future.set_result(Outcome(job.key, failure=self.answer))
        return future


def run(executor, atoms=None, **keywords):
    jobs = Jobs(executor, ARGON, {"vibrations": True}, store=ResultFiles(Path("results")))
    return jobs.solve("job", bulk("Ar") if atoms is None else atoms, **keywords).result()


def crash(number):
    return Diagnostic("lammps_crashed", "error", "It has ended.", {"status": -number})


@pytest.mark.parametrize(
    ("answer", "runs"),
    [
        (Diagnostic("no_lattice", "error", "No lattice.", {"place": (1.0, 2.0, 3.0)}), 1),
        (crash(signal.SIGSEGV), 1),
        (crash(signal.SIGKILL), 2),
        (crash(signal.SIGTERM), 2),
        (Diagnostic("out_of_memory", "error", "No memory."), 2),
        (OSError("The disk is full."), 2),
    ],
)
def test_failure_is_kept_unless_the_machine_has_caused_it(answer, runs):
    executor = Answering(answer)
    first = run(executor)
    assert first.failure is not None
    assert run(executor) == first
    assert len(executor.jobs) == runs


def test_outcome_of_another_input_is_not_taken():
    executor = Answering(crash(signal.SIGSEGV))
    run(executor)
    run(executor, bulk("Ar", a=5.26 + 1e-9), ranks=2)
    assert len(executor.jobs) == 1
    run(executor, bulk("Ar", a=5.3))
    run(executor, bulk("Ar", a=5.3), vibrations=False)
    assert [job.keywords["vibrations"] for job in executor.jobs] == [True, True, False]


@pytest.mark.parametrize("cause", [KeyboardInterrupt(), BrokenExecutor()])
def test_interrupt_or_broken_executor_stops_all_jobs_and_keeps_nothing(cause):
    jobs = Jobs(Answering(cause), ARGON, {}, store=ResultFiles(Path("results")))
    assert jobs.solve("first", bulk("Ar")).exception() is cause
    with pytest.raises(type(cause)):
        jobs.solve("second", bulk("Ar"))
    assert not Path("results").exists()


def test_isotope_gets_its_mass():
    executor = Answering(crash(signal.SIGSEGV))
    Jobs(executor, ARGON, {}, masses={"H": 2.014}).solve("job", bulk("PdH", "rocksalt", a=4))
    assert executor.jobs[0].atoms.get_masses() == pytest.approx([106.42, 2.014])


def test_worker_gets_the_file_that_it_lacks_or_has_in_another_version():
    file = Path("my copper.eam")
    file.write_text("first")
    potential = PortablePotential.of(Potential.parse("eam/alloy", f"* * {file} Cu", None, ["Cu"]))
    sent = potential.with_contents()
    assert potential.on_this_machine() == ["eam/alloy", f"* * {file.absolute()} Cu"]
    file.write_text("second")
    try:
        assert potential.on_this_machine() is None
        assert Path(sent.on_this_machine()[1][4:-3]).read_text() == "first"
        assert potential.on_this_machine() == sent.on_this_machine()
    finally:
        portable._folder_of_copies().cleanup()
        portable._folder_of_copies.cache_clear()
    with pytest.raises(MultipoleError, match="has changed"):
        potential.with_contents()
