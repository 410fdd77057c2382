"""A hop that cannot be made gets an error that names the cause, and loses nothing."""

import gzip
import os

import numpy as np
import pytest
from cases import CU, NI, SYMMETRIC
from hops import CU_HOP, FIX, SADDLE, find_atoms, target
from running import LOAD, MINIMIZE, REPORT

BAD_WORDS = {
    "saddle/multipole 1e-6 10": "Missing arguments",
    "saddle/multipole -1 10 10": "Illegal value '-1' for ftol",
    f"{SADDLE} atom 5 0 0": "Missing value for atom",
    f"{SADDLE} atom 1.5 0 0 0": "Illegal value '1.5' for atom",
    f"{SADDLE} atom 5 0 nan 0": "Illegal value 'nan' for atom",
    f"{SADDLE} move 5 0 0 0": "Unknown keyword 'move'",
    f"{SADDLE} atom 9999 0 0 0": "Unknown atom ID 9999",
    f"{SADDLE} {CU_HOP.targets} {CU_HOP.targets}": "has two targets",
    f"{SADDLE} {target(0, (1, 0.02, 0))}": "is on top of atom",
    f"{SADDLE} {target(0, (0.5, 0.5, 0))}": "The hop does not move",
    f"{SADDLE} {target(0, (4.5, 0.5, -4))}": "The hop does not move",
    f"{SADDLE} final missing": "Cannot read the final file missing",
    f"{SADDLE} final .": "Cannot read the final file .",
    f"{SADDLE} final /dev/zero": "it is no regular file",
    f"{SADDLE} final pipe": "it is no regular file",
    f"{SADDLE} final huge": "it has more than 4 MB",
    f"{SADDLE} final huge.gz": "it has more than 4 MB",
    f"{SADDLE} final broken": "The final file broken is broken in line 2",
    f"{SADDLE} {target(0, (0.4, 0.4, 0))}": "no barrier: from their targets the atoms fall back",
    f"saddle/multipole 1e-6 1 1000 {CU_HOP.targets}": "ran out of steps",
    SADDLE: "not near a saddle",
}


@pytest.mark.slow
def test_errors_name_their_cause_and_leave_the_atoms_as_they_were(tmp_path, monkeypatch):
    lammps = pytest.importorskip("lammps")
    monkeypatch.chdir(tmp_path)
    (tmp_path / "broken").write_text("1\n5 0 zero 0\n")
    os.mkfifo("pipe")
    (tmp_path / "huge").write_bytes(bytes(5 * 10**6))
    (tmp_path / "huge.gz").write_bytes(gzip.compress(bytes(10**7)) * 1000)
    session = lammps.lammps(cmdargs=["-screen", "none", "-log", "none"])
    session.commands_string(f"{LOAD}\n{CU_HOP.cell()}\nvelocity all create 10 1")
    with pytest.raises(Exception, match="saddle/multipole needs a fix multipole_bc"):
        session.command(CU_HOP.command)
    session.commands_list([FIX, "min_style fire"])
    (tmp_path / "result.yaml").write_text("old")

    def state():
        return [np.array(session.gather_atoms(name, 1, 3)) for name in ("x", "v")]

    before = state()
    for command, message in BAD_WORDS.items():
        with pytest.raises(Exception, match=message):
            session.command(command)
        assert np.array_equal(state(), before), command
    assert (tmp_path / "result.yaml").read_text() == "old"
    session.command(CU_HOP.command)
    barrier = session.extract_fix("bc", lammps.LMP_STYLE_GLOBAL, lammps.LMP_TYPE_VECTOR, 14)
    assert barrier == pytest.approx(CU_HOP.barrier, abs=1e-5)


@pytest.mark.parametrize("words", ["final missing", target(0, (0.4, 0.4, 0))])
def test_all_ranks_stop_together(lmp, words):
    run = lmp(CU_HOP.cell(), FIX, f"{SADDLE} {words}", ranks=2, fails=True)
    assert BAD_WORDS[f"{SADDLE} {words}"] in run.error


def test_path_down_from_a_saddle_has_no_barrier(lmp):
    deck = SYMMETRIC["Cu_octahedral"].cell(108), find_atoms((0.5, 0.5, 0.5)), FIX
    run = lmp(*deck, f"{SADDLE} {target(0, (0.7, 0.5, 0.5))}", fails=True)
    assert "no barrier: the start is itself a saddle, with 3 unstable modes" in run.error


def test_perfect_crystal_is_near_no_saddle(lmp):
    assert "perfect crystal" in lmp(CU.cell(3), FIX, SADDLE, fails=True).error


def test_compressed_file_is_read_and_a_failed_hop_keeps_its_result(lmp, tmp_path):
    (tmp_path / "end.gz").write_bytes(gzip.compress(b"1\n2 0 0 0\n"))
    cell = f"{CU.cell(3)}\ngroup site id 1\ndelete_atoms group site compress no"
    deck = cell, FIX, MINIMIZE, f"{SADDLE} final end.gz", REPORT, f"{SADDLE} atom 2 1.5 1.5 0"
    run = lmp(*deck, fails=True)
    CU_HOP.check(run.last)
    assert run.yaml["hop"]["barrier"] == run.last.barrier


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [1, 2])
def test_cell_that_is_too_small_to_tell_its_host(lmp, ranks):
    """Four nickel atoms and a hydrogen also are a compound with a vacant site."""
    atoms = NI.cell(1), "create_atoms 3 single 0.5 0 0"
    run = lmp(*atoms, FIX, f"{SADDLE} atom 5 0 -1.76 0", fails=True, ranks=ranks)
    assert "2 repeats of a host with 3 atoms" in " ".join(run.warnings)
    assert run.error.startswith("multipole_bc: The relaxed atoms show another host or defect")
