"""A plugin in a LAMMPS that it was not built for."""

import json
import shlex
from pathlib import Path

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
    "layout": "has its own layout of the class Pair",
}
BOX = "region box block 0 1 0 1 0 1\ncreate_box 1 box\n"

needs_mpi = pytest.mark.skipif(not MPIEXEC.exists(), reason="this LAMMPS is serial")
KINDS = ["release", "sizes", pytest.param("mpi", marks=needs_mpi), "symbol", "layout"]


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


# Each row has a class, its header, and the declaration of the last member that the plugin uses.
LAST_MEMBERS = [
    ("LAMMPS", "lammps.h", "const char *version;"),
    ("Atom", "atom.h", "int *map_array;"),
    ("Comm", "comm.h", "int nthreads;"),
    ("Compute", "compute.h", "int timeflag;"),
    ("Domain", "domain.h", "class Lattice *lattice;"),
    ("Fix", "fix.h", "double **array_atom;"),
    ("Force", "force.h", "PairCreatorMap *pair_map;"),
    ("Input", "input.h", "class Variable *variable;"),
    ("Lattice", "lattice.h", "int style;"),
    ("Modify", "modify.h", "int *list_min_pre_force,"),
    ("NeighList", "neigh_list.h", "int **ijskip;"),
    ("Neighbor", "neighbor.h", "int nex_group;"),
    ("Output", "output.h", "int restart_every_double;"),
    ("Pair", "pair.h", "int num_tally_compute,"),
    ("Timer", "timer.h", "int _checkfreq;"),
    ("Update", "update.h", "bigint vflag_global,"),
]
OTHER_HEADERS = [
    *((name, header, member, "double added;") for name, header, member in LAST_MEMBERS),
    ("Command", "command.h", "virtual void command(", "virtual void added() {}"),
    ("Fix", "fix.h", "virtual int setmask(", "virtual void added() {}"),
    (None, "pair.h", "int tail_flag;", ""),
]
PRINT_LAYOUT = """
#include <cstdio>
#include "lammps/abi/layouts.cpp"
#include "lammps/abi/vtables.cpp"
extern "C" __attribute__((visibility("default")))
void lammpsplugin_init(void *lmp, void *, void *) {
  const auto name = multipole_bc::class_with_other_layout(lmp);
  std::printf("differs: %s\\n", name.value_or("None").c_str());
}
"""


@pytest.mark.sweep
@pytest.mark.parametrize(("name", "header", "member", "added"), OTHER_HEADERS)
def test_a_change_in_any_class_is_seen(tmp_path, name, header, member, added):
    """The check alone is compiled against a header with one declaration more."""
    commands = json.loads((BUILD / "compile_commands.json").read_text())
    (command,) = (
        one["command"]
        for one in commands
        if one["file"].endswith("layouts.cpp") and "mismatched_layout" in one["command"]
    )
    words = [word for word in shlex.split(command) if word != "-Werror"]
    words = [tmp_path if word.endswith("other_update") else word for word in words]
    original = next(Path(word, header) for word in words if Path(word, header).is_file())
    assert original.read_text().count(member) == 1
    (tmp_path / header).write_text(original.read_text().replace(member, f"{added} {member}"))
    (tmp_path / "check.cpp").write_text(PRINT_LAYOUT)
    # Each header guards itself, so the changed one stands in wherever another includes it.
    flags = ["-include", tmp_path / header, "-O0", "-shared", "-o", "check.so"]
    run(*words[: words.index("-o")], *flags, "check.cpp", cwd=tmp_path)
    assert f"differs: {name}" in run(LMP, cwd=tmp_path, stdin="plugin load ./check.so\n").stdout
