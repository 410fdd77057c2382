"""One LAMMPS process that serves many calls: its results, its failures and its end."""

import inspect
import os
import signal
import subprocess
import sys
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from subprocess import PIPE

import pytest
from running import BUILD
from structures import PLANE, plane_solute
from test_calls import children, quick

import multipole_bc
from multipole_bc import MultipoleError, MultipoleWarning
from multipole_bc._kept import KeptLammps

QUICK = {"dimension": 2, "radius": 3, "stability": "ignore"}


def quick_in(kept, **keywords):
    return kept.solve(plane_solute(7), *PLANE, **{**QUICK, **keywords})


def lammps_of(kept):
    return kept._process._process.pid


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[0] != "Z"
    except OSError:
        return False


def wait_until(condition):
    for _ in range(3000):
        if condition():
            return
        time.sleep(0.01)
    raise TimeoutError


@pytest.mark.parametrize("name", ["solve", "barrier"])
def test_methods_take_the_arguments_of_the_public_functions(name):
    method, function = getattr(KeptLammps(), name), getattr(multipole_bc, name)
    assert inspect.signature(method) == inspect.signature(function)


def test_one_process_serves_calls_and_a_new_one_follows_an_error_or_a_crash():
    expected = quick().formation_energy
    with KeptLammps() as kept:
        assert quick_in(kept, log="first.log").formation_energy == expected
        first = lammps_of(kept)
        assert quick_in(kept, log="second.log").formation_energy == expected
        assert lammps_of(kept) == first
        for name in ("first.log", "second.log"):
            log = Path(name).read_text()
            assert log.count("LAMMPS (") == 1 and "Overriding" not in log and "is_ready" not in log

        with pytest.raises(MultipoleError, match=r"^Unknown keyword 'tolerence'"):
            quick_in(kept, tolerence=1)
        assert not children()

        def crash(_line):
            os.kill(lammps_of(kept), signal.SIGKILL)

        with pytest.raises(MultipoleError, match="by the signal Killed"):
            quick_in(kept, progress=crash, radius=300)
        assert quick_in(kept).formation_energy == expected
    assert not children()


def test_warnings_are_issued_unless_they_are_switched_off():
    perfect = plane_solute(7)
    perfect.symbols = "Ar49"
    with KeptLammps() as kept:
        with pytest.warns(MultipoleWarning, match="no defect") as caught:
            kept.solve(perfect, *PLANE, dimension=2)
        assert caught[0].filename == __file__
        kept.warns = False
        assert kept.solve(perfect, *PLANE, dimension=2).diagnostics[0].code == "no_defect"


@pytest.mark.slow
def test_warnings_of_earlier_calls_do_not_silence_lammps():
    """Each call has three warnings that the package hides, and LAMMPS stops after a hundred."""
    with KeptLammps() as kept:
        assert not any(quick_in(kept, log="log").diagnostics for _ in range(40))
    assert "Triclinic box skew" in Path("log").read_text()


def test_process_follows_the_working_folder(monkeypatch):
    with KeptLammps() as kept:
        quick_in(kept)
        Path("other").mkdir()
        monkeypatch.chdir("other")
        quick_in(kept)
        assert Path(f"/proc/{lammps_of(kept)}/cwd").resolve() == Path.cwd()


@pytest.mark.skipif(not (BUILD / "bin/mpiexec").exists(), reason="LAMMPS is serial")
@pytest.mark.slow
def test_two_ranks_serve_two_calls():
    with KeptLammps() as kept:
        first, second = quick_in(kept, ranks=2), quick_in(kept, ranks=2)
    assert first.data["settings"]["ranks"] == 2
    assert first.formation_energy == second.formation_energy


def test_interrupt_ends_the_process():
    def interrupt(_line):
        raise KeyboardInterrupt

    kept = KeptLammps()
    with pytest.raises(KeyboardInterrupt):
        quick_in(kept, progress=interrupt, radius=300)
    assert not children()


@pytest.mark.parametrize("how", ["close", "signal"])
def test_stopped_call_of_another_thread_is_an_interrupt_and_no_failure(how):
    kept, has_begun = KeptLammps(), threading.Event()
    with ThreadPoolExecutor(1) as pool:
        call = pool.submit(quick_in, kept, progress=lambda _line: has_begun.set(), radius=300)
        assert has_begun.wait(60)
        KeptLammps.close_all()
        assert is_running(lammps_of(kept))
        kept.close() if how == "close" else os.kill(lammps_of(kept), signal.SIGINT)
        assert isinstance(call.exception(), KeyboardInterrupt)
    assert not children()


def test_each_thread_has_its_own_which_close_all_ends():
    with ThreadPoolExecutor(1) as pool:
        other = pool.submit(KeptLammps.of_this_thread).result()
        assert other is pool.submit(KeptLammps.of_this_thread).result()
        assert other is not KeptLammps.of_this_thread()
        pool.submit(quick_in, other).result()
        KeptLammps.close_all()
        assert not children()


KILLED_DURING_A_CALL = """
import os, signal, sys
from test_kept import KeptLammps, lammps_of, quick_in

def die(_line):
    # A forked Python that lives on must not keep the process alive.
    if os.fork() == 0:
        sys.stdin.read()
        os._exit(0)
    print(lammps_of(kept), flush=True)
    os.kill(os.getpid(), signal.SIGKILL)

kept = KeptLammps()
quick_in(kept, progress=die, radius=300)
"""


@pytest.mark.slow
def test_process_and_its_folder_end_with_a_killed_python():
    scratch = Path(tempfile.gettempdir())
    variables = {**os.environ, "TMPDIR": str(scratch), "PYTHONPATH": os.pathsep.join(sys.path)}
    command = [sys.executable, "-c", KILLED_DURING_A_CALL]
    with subprocess.Popen(command, env=variables, stdin=PIPE, stdout=PIPE) as python:
        lammps = int(python.stdout.readline())
        assert python.wait() == -signal.SIGKILL
        wait_until(lambda: not is_running(lammps) and not list(scratch.iterdir()))
