"""What a call does besides its physics: errors, strings, files, progress and its process."""

import gc
import os
import shutil
import sys
import tempfile
from pathlib import Path

import numpy as np
import pytest
from ase.build import bulk
from running import BUILD, PLUGIN, run_command
from structures import COPPER, PLANE, plane_solute, vacancy

import multipole_bc
from multipole_bc import InputError, MultipoleError, barrier, solve

SECOND = "shell touch made"


def quick(**keywords):
    """The cheapest call there is."""
    return solve(plane_solute(7), *PLANE, dimension=2, radius=3, stability="ignore", **keywords)


def stock(name):
    folders = map(Path, os.environ["LAMMPS_POTENTIALS"].split(":"))
    return next(folder / name for folder in folders if (folder / name).exists())


def children():
    return "".join(path.read_text() for path in Path("/proc/self/task").glob("*/children"))


@pytest.mark.parametrize(
    ("potential", "keywords", "message"),
    [
        (COPPER, {"tolerance": -1}, r"^Illegal value '-1' for tolerance\. .* or none\.$"),
        (COPPER, {"tolerence": 1}, "^Unknown keyword 'tolerence'"),
        (COPPER, {"maxiter": 0.5}, "^Illegal value '0.5' for maxiter"),
        (COPPER, {"burgers": (1, 0, 0), "ranks": 2}, r"^burgers needs .* x, y or z\.$"),
        (("eam/alloy", "* * missing.eam Cu"), {}, "missing.eam"),
        (("no/such", "* * Cu"), {}, "Unrecognized pair style 'no/such'"),
    ],
)
def test_error_has_the_message_and_leaves_the_files(potential, keywords, message, capfd):
    Path("old.yaml").write_text("old")
    with pytest.raises(MultipoleError, match=message):
        solve(vacancy(), *potential, file="old.yaml", dump="new.dump", **keywords)
    assert os.listdir() == ["old.yaml"] and Path("old.yaml").read_text() == "old"
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize(
    "arguments",
    [
        {"pair_style": f"eam/alloy\n{SECOND}"},
        {"pair_style": "eam/alloy &"},
        {"pair_coeff": f"{COPPER[1]}\n{SECOND}"},
        {"pair_coeff": [f"{COPPER[1]}\r{SECOND}"]},
        {"pair_coeff": [f'{COPPER[1]} """', SECOND]},
        {"pair_coeff": f"{COPPER[1]}\0{SECOND}"},
        {"host": f"relaxed\n{SECOND}"},
        {"ftol": f"1 1 1\n{SECOND}"},
        {f"order 2\n{SECOND}": 1},
        {"commands": f"pair_modify shift yes\n{SECOND}"},
    ],
    ids=repr,
)
def test_second_command_is_refused(arguments):
    with pytest.raises(InputError, match="second LAMMPS command"):
        solve(vacancy(), **{"pair_style": COPPER[0], "pair_coeff": COPPER[1]} | arguments)
    assert not os.listdir()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"atoms": [1, 2]}, "Give an ase.Atoms"),
        ({"pair_coeff": "* * ${file} Cu"}, "variable of LAMMPS"),
        ({"pair_coeff": "* * it's-missing.eam Cu"}, "is no file"),
        ({"radius": "9 file other.yaml"}, "one number or one word"),
        ({"commands": [SECOND]}, "cannot hold shell"),
        ({"center": (1, 2)}, "three finite numbers"),
        ({"ranks": 0}, "for ranks"),
        ({"dimension": 1}, "Give 2 or 3"),
        ({"file": "no/folder.yaml"}, "Cannot write"),
        ({"dump": "."}, "Cannot write"),
        ({"log": 1}, "Give a file name"),
        ({"file": "same", "dump": "./same"}, "both name"),
        ({"moves": {}}, "for moves"),
        ({"moves": {63: (0, 0, 0)}}, "no atom 63"),
        ({"moves": {0: (0, 0, 0), -63: (1, 1, 1)}}, "two targets"),
        ({"moves": {0: (0, np.inf, 0)}}, "target of atom 0"),
        ({"final": vacancy()[1:]}, "the same atoms"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_bad_argument_is_named(arguments, message):
    usual = {"atoms": vacancy(), "pair_style": COPPER[0], "pair_coeff": COPPER[1]}
    with pytest.raises(InputError, match=message):
        barrier(**usual | arguments)
    assert not os.listdir()


@pytest.mark.parametrize(
    ("name", "spelling"),
    [
        ("my  own/Cu u3.eam", "{}"),
        ("my own/Cu u3.eam", '"{}"'),
        ("run #3/$1 & more.eam", "{}"),
        ("""Jürgen's "best"/Cu.eam""", "{}"),
    ],
)
def test_path_of_a_potential_may_hold_anything(name, spelling):
    path = Path(name)
    path.parent.mkdir()
    shutil.copy(stock("Cu_u3.eam"), path)
    line = "* * " + spelling.format(path if "#" in name else path.absolute())
    with pytest.warns(multipole_bc.MultipoleWarning, match="perfect crystal"):
        defect = solve(bulk("Cu", a=3.615), "eam", line)
    assert defect.host.energy_per_atom == pytest.approx(-3.54, abs=1e-5)


def test_scratch_folder_that_lammps_cannot_spell_is_avoided(monkeypatch):
    Path("Müll").mkdir()
    monkeypatch.setattr(tempfile, "tempdir", os.path.abspath("Müll"))
    assert quick().complete


def test_commands_reach_lammps():
    with pytest.raises(MultipoleError, match="tail correction"):
        solve(vacancy(), "lj/cut 5", "* * 0.4 2.3", commands=["pair_modify tail yes"])


def test_progress_and_log_are_there_if_asked_for(capsys):
    lines = []
    defect = quick(progress=lines.append, log="the log")
    assert any(line.startswith("multipole_bc own crystal: radius 3") for line in lines)
    assert float(lines[-1].split()[1]) == pytest.approx(defect.formation_energy, abs=defect.error)
    assert "pair_coeff 1 2 1 1.08" in Path("the log").read_text()
    assert capsys.readouterr().out == ""
    quick(progress=True)
    assert capsys.readouterr().out.splitlines() == lines


def test_slow_relaxation_of_the_users_atoms_shows_its_steps(monkeypatch):
    monkeypatch.setattr("multipole_bc._progress._PAUSE", 0)
    lines = []
    quick(progress=lines.append)
    forces = [float(line.split()[6]) for line in lines if "of your atoms" in line]
    assert forces[0] > 1 and forces[-1] < 1e-5


@pytest.mark.parametrize("ranks", [1, 2])
def test_interrupt_ends_lammps_in_mid_run(ranks):
    def interrupt(line):
        assert children()
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        solve(vacancy(), *COPPER, radius=100, ranks=ranks, progress=interrupt, file="never.yaml")
    assert not children() and not os.listdir()


def test_crash_and_missing_parts_are_errors(monkeypatch):
    crash = Path("crash").absolute()
    crash.write_text("#!/bin/sh\necho last words\nkill -SEGV $$\n")
    crash.chmod(0o755)
    monkeypatch.setenv("MULTIPOLE_BC_LMP", str(crash))
    with pytest.raises(MultipoleError, match="(?s)Segmentation fault.*last words"):
        quick()
    monkeypatch.setenv("MULTIPOLE_BC_PLUGIN", "nowhere.so")
    with pytest.raises(MultipoleError, match="plugin is missing"):
        quick()


def test_another_copy_of_the_plugin_does_no_harm(monkeypatch):
    shutil.copy(PLUGIN, ".")
    monkeypatch.setenv("LAMMPS_PLUGIN_PATH", os.getcwd())
    assert quick().warnings == ()


def test_each_rank_of_an_mpi_job_may_make_calls_of_its_own():
    """The ranks answer in files, since mpiexec mixes what they print in no fixed order."""
    program = (
        f"import os, sys; sys.path += {sys.path}; import test_calls; "
        "test_calls.quick(file=f'{os.getpid()}.yaml')"
    )
    run = run_command(Path(), BUILD / "bin/mpiexec", "-n", 2, sys.executable, "-c", program)
    assert run.text == ""
    first, second = map(multipole_bc.load, Path().glob("*.yaml"))
    for defect in first, second:
        assert defect.complete and defect.data["settings"]["ranks"] == 1
    assert first.formation_energy == second.formation_energy


@pytest.mark.slow
def test_hundred_calls_with_failures_leak_nothing():
    def held():
        gc.collect()
        pages = int(Path("/proc/self/statm").read_text().split()[1])
        return pages * os.sysconf("SC_PAGESIZE") / 1e6, len(os.listdir("/proc/self/fd"))

    first = quick()
    megabytes, files = held()
    for _ in range(50):
        with pytest.raises(MultipoleError, match="Illegal value '9' for terms"):
            quick(terms=9)
        assert quick() == first
    assert held()[0] - megabytes < 5 and held()[1] <= files and not children()


def test_import_is_light():
    """Each start of the wheel's lmp pays for it."""
    program = "import sys, multipole_bc; print({'numpy', 'ase', 'yaml'} & set(sys.modules))"
    assert run_command(Path(), sys.executable, "-c", program).text == "set()\n"
    assert all(hasattr(multipole_bc, name) for name in multipole_bc.__all__)
