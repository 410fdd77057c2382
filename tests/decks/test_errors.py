"""Bad input stops with its cause and a remedy, on all ranks together."""

import re

import pytest
from cases import CRACK, CU, NI_AL, VACANCY, Host, W, remove
from running import BUILD, LOAD, MINIMIZE, ORDER_2, REPORT, SEQUENCE, SOLVE, run_command

SMALL = VACANCY.ball(8)
FIX = "fix bc all multipole_bc"
CLAMP = f"{FIX} clamp yes"
GAS = """
    units metal
    region box block 0 60 0 60 0 60
    create_box 1 box
    create_atoms 1 random 5000 1 box overlap 2"""


def w_with(**changes):
    return Host(**vars(W) | changes)


BAD_WORDS = {
    "bogus 1": "Unknown keyword 'bogus'",
    "stability maybe": "check, escape, search or ignore",
    "stability search trials 0": "a whole number from 1 to",
    "stability search seed 1.5": "a whole number from",
    "order": "Missing value for order",
    "order -1": "from 0 to 50",
    "order 51": "from 0 to 50",
    "order 1.5": "whole number",
    "order 99999999999999999999": "whole number",
    "radius -3": "positive length",
    "radius nan": "positive length",
    "radius 1e999": "positive length",
    "center 1 2": "three coordinates",
    "center 1 inf 2": "three coordinates",
    "terms 0": "from 1 to 7",
    "terms 8": "from 1 to 7",
    "window round": "sharp or smooth",
    "predictor best": "multipole or lattice",
    "file": "Missing value for file",
    "file nowhere/result.yaml": "Cannot write the file",
    "file .": "Cannot write the file",
    "dump nowhere/crystal": "Cannot write the file",
    "file same dump ./same": "a name of its own",
    "tolerance": "Missing value for tolerance",
    "tolerance 0": "a positive energy, or none",
    "tolerance nan": "a positive energy, or none",
    "maxatoms 0": "positive whole number",
    "maxatoms 2.5": "positive whole number",
    "clamp maybe": "auto, yes or no",
    "host mine": "given or relaxed",
}
BAD_DECKS = {
    "thin shell": ([SMALL, f"{FIX} radius 12"], "cluster of radius 23 "),
    "small box": ([W.cell(5), remove(0, 0, 0), CLAMP], "box more than 44 wide"),
    "tight box": ([W.cell(8), remove(0, 0, 0), CLAMP], "box more than 44 wide"),
    "huge radius": ([SMALL, f"{FIX} radius 1e30"], "shell is thinner"),
    "far centre": ([SMALL, f"{FIX} center 1e20 0 0"], "too small"),
    "defect outside": ([CRACK.ball(12), f"{FIX} radius 5"], "outside the free ball"),
    "misfit": ([W.cell(16.3), FIX], "does not fit its lattice"),
    "unstable": ([w_with(lattice="sc", a=2.6).ball(10), FIX], "mechanically unstable"),
    "gas": ([GAS, W.potential, FIX], "form no lattice"),
    "alloy": (
        [NI_AL.ball(10), "set type 2 type 1\nset group all type/ratio 2 0.3 7", FIX],
        "random alloy",
    ),
    "dilute alloy": (
        [NI_AL.ball(10), "set type 2 type 1\nset group all type/ratio 2 0.02 7", FIX],
        "random alloy",
    ),
    "alloy in a small cell": (
        [NI_AL.cell(6), "set type 2 type 1\nset group all type/ratio 2 0.3 7", FIX],
        "random alloy",
    ),
    "misfit in a small cell": ([W.cell(5.3), FIX], "lattice"),
    "unstable small cell": (
        [w_with(lattice="sc", a=2.6).cell(5), remove(0, 0, 0), FIX],
        "mechanically unstable",
    ),
    "27 defects": (
        [CU.cell(6), remove(3, 3, 3), "replicate 3 3 3", FIX],
        "There are 27 separate defects",
    ),
    "two defects": (
        [W.cell(8), remove(0, 0, 0), remove(4, 4, 4), FIX],
        "There are 2 separate defects",
    ),
    "endless row": (
        [W.cell(6), *(remove(x, 2, 2) for x in range(6)), FIX],
        "1 defect, of 6 points, and it joins its own periodic image",
    ),
    "endless row in a cell with room": (
        [W.cell(20), *(remove(x, 2, 2) for x in range(20)), FIX],
        "1 defect, of 20 points, and it joins its own periodic image",
    ),
    "crystal beyond the memory": (
        [W.cell(4), remove(0, 0, 0), f"{FIX} radius 1e4"],
        "would not fit into memory",
    ),
    "radius beyond maxatoms": (
        [W.cell(4), remove(0, 0, 0), f"{FIX} radius 30 maxatoms 5000"],
        "more than maxatoms 5000",
    ),
    "no pair style": ([SMALL, "pair_style none", FIX], "no pair style"),
    "box/relax": ([W.cell(14), CLAMP, "fix box all box/relax iso 0"], "unfix box"),
    "second fix": ([SMALL, FIX, "fix other all multipole/bc"], "Unfix bc"),
    "kspace": (
        [
            "atom_style charge",
            W.cell(14),
            "set atom 1 charge 1\nset atom 2 charge -1",
            "pair_style lj/cut/coul/long 5\npair_coeff * * 1 2.5\nkspace_style ewald 1e-2",
            FIX,
        ],
        "Remove kspace_style",
    ),
    "bonds": (
        [
            "atom_style bond",
            SMALL.replace(
                "box 1 ball",
                "box 1 ball bond/types 1 extra/bond/per/atom 1 extra/special/per/atom 2",
            ),
            "bond_style harmonic\nbond_coeff 1 1 2.7\ncreate_bonds single/bond 1 1 2",
            FIX,
        ],
        "Bonded forces",
    ),
}


@pytest.mark.parametrize("words", BAD_WORDS)
def test_bad_keyword(lmp, words):
    assert BAD_WORDS[words] in lmp(W.cell(2), f"{FIX} {words}", fails=True).error


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("0 1e-8 100", "Missing arguments"),
        ("0 -1 100 100", "zero or more"),
        ("nan 0 100 100", "zero or more"),
        ("0 0 -5 100", "whole number"),
        ("0 0 100 100 precon", "yes or no"),
        ("0 0 100 100 fast yes", "Unknown keyword"),
    ],
)
def test_bad_command(lmp, words, cause):
    assert cause in lmp(W.cell(2), FIX, f"minimize/multipole {words}", fails=True).error


@pytest.mark.parametrize("name", BAD_DECKS)
def test_bad_deck(lmp, name):
    lines, cause = BAD_DECKS[name]
    assert cause in lmp(*lines, SEQUENCE, fails=True, ranks=2).error


def test_size_that_the_error_asks_for_is_enough(lmp):
    error = lmp(W.cell(8), remove(0, 0, 0), f"{CLAMP} radius 12", SOLVE, fails=True).error
    cubes = int(float(re.search(r"box more than (\S+) wide", error)[1]) / W.a) + 1
    VACANCY.check(lmp(W.cell(cubes), remove(0, 0, 0), f"{CLAMP} radius 12", SOLVE, REPORT).last)


def test_maxatoms_that_the_error_asks_for_is_enough(lmp):
    error = lmp(W.cell(4), remove(0, 0, 0), f"{FIX} maxatoms 100", MINIMIZE, fails=True).error
    advice = re.search(r"Give (maxatoms \d+)", error)[1]
    run = lmp(W.cell(4), remove(0, 0, 0), f"{FIX} {advice}", MINIMIZE, REPORT)
    VACANCY.check(run.last, 1e-6)
    assert not run.warnings


def test_keywords_that_the_error_gives_make_one_complex_of_two_defects(lmp):
    deck = W.cell(12), remove(0, 0, 0), remove(4, 1, 0)
    error = lmp(*deck, FIX, MINIMIZE, fails=True).error
    advice = re.search(r"give (clamp no radius [\d.]+\d)", error)[1]
    run = lmp(*deck, f"{FIX} {advice}", MINIMIZE, REPORT)
    assert 0 < abs(run.last.energy - 2 * VACANCY.energy) < 1e-3
    assert not run.warnings


def test_command_without_the_fix(lmp):
    assert "needs a fix multipole_bc" in lmp(SMALL, SEQUENCE, fails=True).error
    assert "needs a fix multipole_bc" in lmp(SEQUENCE, fails=True).error


def test_output_before_any_run(lmp):
    assert "no result yet" in lmp(SMALL, FIX, REPORT, fails=True).error


def test_old_file_survives_a_failure(lmp, tmp_path):
    (tmp_path / "result.yaml").write_text("old")
    lmp(SMALL, f"{ORDER_2} radius 30", MINIMIZE, fails=True)
    assert (tmp_path / "result.yaml").read_text() == "old"


@pytest.mark.parametrize("command", [SEQUENCE, SOLVE])
def test_program_that_catches_the_error_has_lost_nothing(tmp_path, command):
    pytest.importorskip("lammps")
    dump = "write_dump all custom {} id type x y z vx vy vz modify sort id format float %.17g"
    shake = "velocity all create 300 5\ndisplace_atoms all random 0.02 0.02 0.02 3 units box"
    before = "\n".join([LOAD, VACANCY.ball(12), shake, dump.format("before"), f"{FIX} radius 30"])
    after = "\n".join([dump.format("after"), ORDER_2, command, REPORT])
    program = f"""
import lammps
lmp = lammps.lammps()
lmp.commands_string({before!r})
try:
    lmp.command({command!r})
except Exception:
    lmp.commands_string({after!r})
lmp.close()
"""
    run = run_command(tmp_path, BUILD / "bin/python", "-c", program)
    assert (run.dump("after") == run.dump("before")).all()
    VACANCY.check(run.last)
