"""A plugin in a LAMMPS that it was not built for."""

import pytest
from installing import BUILD, LMP, run

MISMATCHED = BUILD / "tests" / "mismatched"
MPIEXEC = BUILD / "bin" / "mpiexec"
REMEDY = "Rebuild the plugin with -DLAMMPS_SOURCE_DIR="
CAUSES = {
    "release": "was built for LAMMPS 2 Aug 2023, but this LAMMPS is ",
    "sizes": "was built for the integer sizes ",
    "mpi": "was built for no MPI library, but this LAMMPS uses ",
    "symbol": "lacks the symbol _ZN9LAMMPS_NS26function_of_another_update",
}
BOX = "region box block 0 1 0 1 0 1\ncreate_box 1 box\n"

needs_mpi = pytest.mark.skipif(not MPIEXEC.exists(), reason="this LAMMPS is serial")
KINDS = ["release", "sizes", pytest.param("mpi", marks=needs_mpi), "symbol"]


def load(kind):
    return f'plugin load "{MISMATCHED / kind / "multipolebcplugin.so"}"\n'


def assert_refused(result, kind):
    assert result.returncode == 1, result.stdout
    error = result.stdout.partition("ERROR: The multipole_bc plugin ")[2]
    assert CAUSES[kind] in error, result.stdout
    assert REMEDY in error


def test_matching_plugin_loads_without_a_warning(tmp_path):
    deck = f'plugin load "{BUILD / "multipolebcplugin.so"}"\nplugin list\n'
    output = run(LMP, cwd=tmp_path, stdin=deck).stdout
    assert "WARNING" not in output
    assert "compiled for" not in output
    assert "fix style plugin multipole_bc" in output
    assert "fix style plugin multipole/bc" in output
    assert "command style plugin minimize/multipole" in output
    assert "command style plugin saddle/multipole" in output


@pytest.mark.parametrize("kind", KINDS)
def test_unrelated_deck_is_warned_and_goes_on(tmp_path, kind):
    env = {"LAMMPS_PLUGIN_PATH": MISMATCHED / kind}
    output = run(LMP, cwd=tmp_path, stdin=BOX + 'clear\nprint "finished"\n', env=env).stdout
    assert CAUSES[kind] in output.partition("WARNING: The multipole_bc plugin ")[2]
    assert "finished" in output.splitlines()


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    "line",
    [
        "fix bc all multipole_bc",
        "fix bc all multipole/bc",
        "minimize/multipole 0 0 1 1",
        "saddle/multipole 0 1 1",
    ],
)
def test_using_a_style_ends_in_an_error_with_the_remedy(tmp_path, kind, line):
    deck = load(kind) + BOX + line + "\n"
    assert_refused(run(LMP, cwd=tmp_path, stdin=deck, check=False), kind)


@needs_mpi
def test_two_ranks_say_it_once(tmp_path):
    (tmp_path / "in").write_text(load("release") + BOX + "fix bc all multipole_bc\n")
    result = run(MPIEXEC, "-n", "2", LMP, "-in", "in", cwd=tmp_path, check=False)
    assert_refused(result, "release")
    assert result.stdout.count("WARNING") == 1
    assert result.stdout.count("ERROR") == 1
