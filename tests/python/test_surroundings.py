"""A call inside a batch job or an MPI rank, with demanding pair styles, and LAMMPS's warnings."""

import os
import warnings
from math import exp
from pathlib import Path

import pytest
from ase.build import bulk
from running import BUILD, MOCK_STYLES
from test_calls import quick

from multipole_bc import InputError, MultipoleError, solve
from multipole_bc._output import Output

needs_mpi = pytest.mark.skipif(not (BUILD / "bin/mpiexec").exists(), reason="LAMMPS is serial")

JOBS = {
    "slurm": {
        "SLURM_JOB_ID": "7",
        "SLURM_JOBID": "7",
        "SLURM_NODELIST": "localhost",
        "SLURM_JOB_NODELIST": "localhost",
        "SLURM_NNODES": "1",
        "SLURM_JOB_NUM_NODES": "1",
        "SLURM_TASKS_PER_NODE": "1",
    },
    "pbs": {"PBS_JOBID": "7", "PBS_ENVIRONMENT": "PBS_BATCH", "PBS_NODEFILE": "no-such-file"},
}
# Open MPI 5.0 gives a rank these variables, among others.
OPEN_MPI_RANK = {
    "OMPI_UNIVERSE_SIZE": "2",
    "OMPI_COMM_WORLD_RANK": "0",
    "OMPI_WORLD_SIZE": "1",
    "OMPI_NUM_APP_CTX": "1",
    "OMPI_MCA_num_procs": "1",
    "PMIX_RANK": "0",
    "PRTE_LAUNCHED": "1",
}


def program(name, script):
    path = Path("programs", name).absolute()
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    return path


def enter(monkeypatch, variables):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)


def environment_of_launcher(monkeypatch, name):
    monkeypatch.setenv("MULTIPOLE_BC_MPIEXEC", str(program(name, "env > seen; exit 1")))
    with pytest.raises(MultipoleError):
        quick(ranks=2)
    return {line.partition("=")[0] for line in Path("seen").read_text().splitlines()}


@needs_mpi
@pytest.mark.parametrize("job", JOBS)
def test_ranks_start_on_this_machine_inside_a_batch_job(monkeypatch, job):
    """mpiexec would wait for ever for a failed srun, so this one also ends its caller."""
    srun = program("srun", 'touch called; kill "$PPID"')
    enter(monkeypatch, {**JOBS[job], "PATH": f"{srun.parent}{os.pathsep}{os.environ['PATH']}"})
    assert quick(ranks=2).data["settings"]["ranks"] == 2
    assert not Path("called").exists()


def test_srun_that_the_user_has_chosen_keeps_its_job(monkeypatch):
    enter(monkeypatch, JOBS["slurm"])
    assert environment_of_launcher(monkeypatch, "srun") >= JOBS["slurm"].keys()


def test_launcher_inside_an_open_mpi_rank_sees_only_the_users_settings(monkeypatch):
    enter(monkeypatch, {**OPEN_MPI_RANK, "OMPI_MCA_btl": "self,sm"})
    seen = environment_of_launcher(monkeypatch, "mpirun")
    assert "OMPI_MCA_btl" in seen and not seen & OPEN_MPI_RANK.keys()


@needs_mpi
def test_two_ranks_inside_an_open_mpi_rank(monkeypatch):
    enter(monkeypatch, OPEN_MPI_RANK)
    assert quick(ranks=2).data["settings"]["ranks"] == 2


def morse_vacancy(style, **keywords):
    atoms = bulk("Cu", a=3.645) * 3
    del atoms[0]
    keywords |= {"radius": 5, "stability": "ignore"}
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return solve(atoms, style, "* * 0.4 3 2.55 3.4", **keywords).formation_energy


@pytest.fixture
def mock_styles(monkeypatch):
    monkeypatch.setenv("LAMMPS_PLUGIN_PATH", str(MOCK_STYLES.parent))


@pytest.mark.parametrize("style", ["nequip", "allegro", "mace no_domain_decomposition"])
def test_style_gets_its_newton_and_its_atom_map(mock_styles, style):
    assert morse_vacancy(style) == pytest.approx(morse_vacancy("morse/smooth/linear 3.4"), abs=1e-7)


def test_commands_may_set_newton_and_the_atom_map(mock_styles):
    with pytest.raises(MultipoleError, match="the other setting of newton"):
        morse_vacancy("allegro", commands="newton off")
    commands = ["pair_modify shift no", "atom_modify map hash", "newton off"]
    assert quick(commands=commands).formation_energy == pytest.approx(quick().formation_energy)


@pytest.mark.parametrize("style", ["nequip", "mace no_domain_decomposition"])
def test_style_of_one_rank_is_refused_on_two(style):
    with pytest.raises(InputError, match=f"for ranks. Give 1, .* {style.split()[-1]}"):
        morse_vacancy(style, ranks=2)


def test_tables_warning_of_two_lines_is_one_entry():
    """The forces of this Morse table are 10% too large, which LAMMPS reports in two lines."""
    rows = []
    for n in range(200):
        r = 1.5 + 0.01 * n
        decay = exp(-1.6 * (r - 2.55))
        rows.append(f"{n + 1} {r} {0.4 * decay * (decay - 2)} {1.408 * decay * (decay - 1)}")
    Path("morse.table").write_text("\n".join(["MORSE", "N 200", "", *rows, ""]))
    atoms = bulk("Cu", a=3.6) * 3
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        result = solve(atoms, "table spline 200", "* * morse.table MORSE", stability="ignore")
    (text,) = (one.message for one in result.diagnostics if one.code == "lammps_warning")
    assert "force values in table MORSE" in text and text.endswith("at inflection points")
    assert "WARNING" not in text and text in result.warnings


@pytest.mark.parametrize(
    ("printed", "expected"),
    [
        ("WARNING: One.\nWARNING:  Two. (src/a.cpp:1)", ["One. Two."]),
        ("WARNING: One.\nWARNING:\tTwo. (src/a.cpp:1)", ["One. Two."]),
        ("WARNING: One.\nTwo.\n (src/a.cpp:1)\nLog.", ["One. Two."]),
        ("WARNING: One. (src/a.cpp:1)\nLog.\nWARNING: Two. (src/a.cpp:2)", ["One.", "Two."]),
        ("WARNING: No end.\nLog.\nWARNING: Two. (src/a.cpp:2)", ["No end.", "Two."]),
        ("WARNING: No end.\n" + "Log.\n" * 9 + "Log. (src/a.cpp:2)", ["No end."]),
        ("WARNING: No end.\nERROR: Failed. (src/a.cpp:2)", ["No end."]),
        ("WARNING: Triclinic box skew is large.\nSee the manual. (src/a.cpp:2)", []),
    ],
)
def test_warning_ends_at_its_place_in_the_source(printed, expected):
    output = Output()
    assert [output.read(line) for line in printed.split("\n")] == printed.split("\n")
    assert [record.pieces[0]["value"] for record in output.warnings] == expected
    assert (output.error(0) is not None) == ("ERROR" in printed)
