"""The log, the YAML file and the lines for a front end name each warning and error alike."""

import re

import pytest
import yaml
from cases import Host, W, remove
from hops import FIX
from running import MINIMIZE, SOLVE

STRESSED = Host(**vars(W) | {"a": 3.14})


def logged(run):
    """The code and the sentence of each warning."""
    return [re.match(r"(.*) \[(\w+)\] \(", line).groups()[::-1] for line in run.warnings]


def stored(run):
    return [(one["code"], one["message"]) for one in run.yaml["diagnostics"]]


def records(run):
    lines = re.findall(r"^multipole_bc record: (.*)", run.text, re.MULTILINE)
    return [yaml.safe_load(line) for line in lines]


@pytest.mark.parametrize("ranks", [1, 2])
def test_file_has_the_warnings_of_the_log(lmp, ranks):
    fix = f"{FIX} tolerance 1e-12 maxatoms 6000"
    run = lmp(STRESSED.cell(4), remove(0, 0, 0), fix, MINIMIZE, ranks=ranks)
    assert [code for code, _ in logged(run)] == ["host_under_stress", "tolerance_missed"]
    assert stored(run) == logged(run)
    assert run.yaml["diagnostics"][1]["values"]["error"] == run.yaml["error"]
    assert not records(run)


def test_front_end_gets_each_message_once_and_the_log_file_none(lmp, monkeypatch):
    monkeypatch.setenv("MULTIPOLE_BC_RECORDS", "1")
    hop = "saddle/multipole 1e-6 100 100 atom 999 0 0 0"
    run = lmp(STRESSED.cell(4), remove(0, 0, 0), FIX, MINIMIZE, hop, ranks=2, fails=True)
    warning, error = (one for one in records(run) if one["severity"] != "note")
    assert warning["values"] == run.yaml["diagnostics"][0]["values"]
    assert (error["code"], error["values"]) == ("unknown_atom", {"atom": 999})
    assert "[unknown_atom]" in run.error
    assert "record" not in (run.folder / "log.in.0").read_text()


def test_warning_about_the_run_outlasts_a_sequence(lmp):
    """The tolerance is met from the first of the three minimisations on."""
    pull = "fix pull all addforce 1e-9 0 0"
    fix = f"{FIX} order 2 tolerance 0.1"
    run = lmp(W.ball(13), remove(0, 0, 0), fix, pull, SOLVE)
    assert len(run.stages) == 3
    assert "preconditioner_not_used" in dict(logged(run))
    assert "preconditioner_not_used" in dict(stored(run))
