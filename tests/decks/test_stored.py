"""Files that releases have written. The decks beside them say how."""

import lzma
import re
from pathlib import Path

import numpy as np
import pytest
import yaml
from cases import CASES, VACANCY, W, check_tolerance
from lines import W_SCREW
from running import MINIMIZE, REPORT, SEQUENCE

STORED = Path(__file__).with_name("stored")
FIX = "fix bc all multipole_bc order 1 predictor lattice file result.yaml"


@pytest.fixture
def read(tmp_path):
    def lines(name, host=W):
        (tmp_path / name).write_bytes(lzma.decompress((STORED / f"{name}.xz").read_bytes()))
        return f"read_restart {name}\n{host.potential}"

    return lines


def stored_yaml(name):
    return yaml.safe_load((STORED / name).read_text())


def keys_of(node, path=""):
    if isinstance(node, list):
        return set().union(*(keys_of(item, path) for item in node))
    if isinstance(node, dict):
        return set().union(*(keys_of(item, f"{path}/{key}") for key, item in node.items()))
    return {path}


@pytest.mark.parametrize("name", ["format1.restart", "format2_shell.restart"])
def test_clamped_ball_goes_on_with_its_second_minimisation(lmp, read, name):
    run = lmp(read(name), f"{FIX} tolerance none", REPORT, SEQUENCE)
    stored = stored_yaml("format1.yaml")
    assert len(run.stages) == 1
    assert run.last.energy == pytest.approx(stored["history"][0]["formation_energy"], abs=1e-7)
    assert run.yaml["formation_energy"] == pytest.approx(stored["formation_energy"], abs=1e-7)
    read_back, solved = (np.array(stage["dipole"]) for stage in run.yaml["history"])
    assert read_back == pytest.approx(np.array(stored["history"][0]["dipole"]), abs=1e-4)
    # The stored result had a cruder sum over the outer sources.
    misses = [abs(dipole[0][0] - VACANCY.dipole[0]) for dipole in (solved, stored["dipole"])]
    assert misses[0] < 0.5 * misses[1]
    assert keys_of(stored) <= keys_of(run.yaml)


def test_format_1_under_its_own_keywords_goes_on_to_the_tolerance(lmp, read):
    check_tolerance(VACANCY, lmp(read("format1.restart"), FIX, SEQUENCE, REPORT, ranks=2))


def test_small_cell_has_its_result_at_once_and_goes_on(lmp, read):
    fix = "fix bc all multipole_bc order 2 file result.yaml"
    run = lmp(read("format2_cell.restart"), fix, REPORT, MINIMIZE, REPORT, ranks=2)
    stored = stored_yaml("format2_cell.yaml")
    assert run.reports[0].energy == stored["formation_energy"]
    assert run.reports[0].dipole == pytest.approx(np.array(stored["dipole"]), abs=1e-12)
    check_tolerance(CASES["W_divacancy"], run)
    assert len(run.yaml["history"]) == 2
    assert keys_of(stored) <= keys_of(run.yaml)


def test_dislocation_goes_on_with_its_second_minimisation(lmp, read):
    if re.match(r"LAMMPS \((29 Aug 2024|4 Feb 2025)", lmp("").text):
        pytest.skip("this LAMMPS cannot read the restart files of a later one")
    fix = "fix bc all multipole_bc line z order 1 tolerance none file result.yaml"
    run = lmp(read("format2_line.restart", W_SCREW.host), fix, REPORT, MINIMIZE, REPORT)
    stored = stored_yaml("format2_line.yaml")
    assert run.reports[0].energy == stored["line"]["core_energy"]
    assert run.reports[0].prelog == stored["line"]["prelog"]
    assert [stage["order"] for stage in run.yaml["history"]] == [0, 1]
    assert abs(run.last.energy - W_SCREW.energy) < run.last.error < 0.2 * stored["error"]
    assert keys_of(stored) <= keys_of(run.yaml)
