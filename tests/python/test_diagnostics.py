"""The codes, the values and the words of warnings and errors, in calls and in stored files."""

import copy
import dataclasses
import json
import os
import pickle
import warnings
from pathlib import Path

import numpy as np
import pytest
import yaml
from ase.build import bulk
from ase.constraints import FixedPlane
from running import run_deck
from structures import COPPER, PLANE, plane_solute, vacancy
from test_calls import quick
from test_load import CELL, FILES, STORED, quietly, written

from multipole_bc import (
    Diagnostic,
    FormatError,
    InputError,
    MultipoleError,
    MultipoleWarning,
    barrier,
    load,
    solve,
)
from multipole_bc._core import to_energy

SADDLE = Diagnostic("saddle", "warning", "A text.", {"modes": 2, "rows": [{"at": [1.0, 2.0, 3.0]}]})


def codes(diagnostics):
    return [one.code for one in diagnostics]


def caught_by(function, *arguments, **keywords):
    """Return the function's result and every warning that it gives, repeated ones too."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", MultipoleWarning)
        return function(*arguments, **keywords), [one.message for one in caught]


def error_of(function, *arguments, **keywords):
    with pytest.raises(MultipoleError) as caught:
        function(*arguments, **keywords)
    return caught.value


@pytest.mark.parametrize("twin", [lambda x: pickle.loads(pickle.dumps(x)), copy.deepcopy])
def test_diagnostic_is_frozen_and_travels_with_its_exception(twin):
    assert {twin(SADDLE)} == {SADDLE} and str(SADDLE) == "A text. [saddle]"
    assert json.loads(json.dumps(dataclasses.asdict(SADDLE)))["values"]["modes"] == 2
    with pytest.raises(dataclasses.FrozenInstanceError):
        SADDLE.code = "other"
    with pytest.raises(TypeError, match="read-only"):
        twin(SADDLE).values["rows"][0]["at"] = 0
    error = error_of(solve, vacancy(), *COPPER, dimension=1)
    assert (type(twin(error)), twin(error).args) == (InputError, error.args)
    assert twin(error).diagnostic == error.diagnostic


@pytest.mark.parametrize("kind", [MultipoleError, InputError, FormatError, MultipoleWarning])
def test_script_can_still_raise_the_classes_itself(kind):
    assert kind("a", 1).args == ("a", 1) and kind().code == ""
    assert issubclass(kind, UserWarning if kind is MultipoleWarning else RuntimeError)


@pytest.mark.parametrize("ranks", [1, 2])
def test_call_gives_each_warning_once_and_no_record_shows(ranks):
    """In a clamped sample, each of several minimisations may repeat a warning."""
    atoms, lines = plane_solute(24), []
    atoms.set_cell(0.99 * atoms.cell[:], scale_atoms=True)
    atoms.set_constraint(FixedPlane([3], (1, 0, 0)))
    keywords = {"dimension": 2, "clamp": True, "order": 2, "maxiter": 1, "tolerance": "none"}
    keywords |= {"ranks": ranks, "commands": "comm_modify cutoff 1", "progress": lines.append}
    defect, caught = caught_by(solve, atoms, *PLANE, file="file", log="log", **keywords)

    found = codes(defect.diagnostics)
    assert len(found) == len(set(found))
    assert {"ase_constraint_left_out", "lammps_warning", "host_under_stress"} < set(found)
    assert [one.diagnostic for one in caught] == list(defect.diagnostics) and codes(caught) == found
    assert tuple(map(str, caught)) == defect.warnings
    assert not any(text.endswith("]") for text in defect.warnings)
    stress = defect.diagnostics[found.index("host_under_stress")]
    assert stress.severity == "warning" and stress.message.endswith('so does host="relaxed".')
    assert stress.values["pressure"] == pytest.approx(-np.trace(defect.host.stress) / 2)

    log = Path("log").read_text()
    assert log.count("[host_under_stress]") == 1 and len(lines) > 3
    for text in (log, Path("file").read_text(), "".join(lines)):
        assert "record:" not in text and "pieces" not in text
    stored, repeated = caught_by(load, "file")
    assert stored.diagnostics == defect.diagnostics == tuple(one.diagnostic for one in repeated)


@pytest.mark.parametrize(
    ("keywords", "kind", "code", "ending"),
    [
        ({"terms": 9}, InputError, "illegal_value", "."),
        ({"tolerence": 1}, InputError, "unknown_keyword", "ranks, progress, log."),
        ({"ranks": 0}, InputError, "illegal_value", "."),
        ({"maxatoms": 3}, InputError, "maxatoms_too_few", "Give maxatoms={maxatoms} or more."),
        (
            {"clamp": True},
            MultipoleError,
            "sample_too_small",
            "clamp=False, any periodic cell will do.",
        ),
        ({"commands": "neighbor wide bin"}, MultipoleError, "lammps_error", ""),
    ],
)
def test_error_has_its_class_its_code_and_pythons_words(keywords, kind, code, ending):
    error = error_of(solve, vacancy(), *COPPER, **keywords)
    assert (type(error), error.code, error.diagnostic.severity) == (kind, code, "error")
    assert str(error) == error.diagnostic.message
    assert str(error).endswith(ending.format_map(error.diagnostic.values))


def test_remedies_are_ones_that_a_call_has():
    atoms = plane_solute(24)
    atoms.symbols[12 * 24 + 12] = "Kr"
    error = error_of(solve, atoms, *PLANE, dimension=2)
    assert error.code == "separate_defects" and "give clamp=False, radius=" in str(error)
    error = error_of(solve, bulk("Cu"), *COPPER, line=(1, 1, 0), burgers=(1.805, 1.805, 0))
    assert str(error).endswith("Give center=(x, y, z).")
    assert "Say with moves or final" in str(error_of(barrier, bulk("Cu") * 3, *COPPER))
    error = error_of(barrier, plane_solute(7), *PLANE, {0: (1, 1, 0)}, dimension=2)
    assert error.code == "hop_of_line" and str(error).startswith("barrier covers point defects")


def test_hop_that_is_stopped_has_no_result():
    error = error_of(barrier, vacancy(), *COPPER, {0: (0, 0, 0)}, commands="timer timeout 0")
    assert error.code == "no_result" and error.diagnostic.values["warnings"] == ("hop_interrupted",)


def use_as_lammps(monkeypatch, script):
    path = Path("lmp").absolute()
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    monkeypatch.setenv("MULTIPOLE_BC_LMP", str(path))


def record(code, severity, text):
    pieces = f'[{{kind: text, value: "{text}"}}]'
    keys = f"code: {code}, severity: {severity}, values: {{}}, value_types: {{}}, pieces: {pieces}"
    return f"multipole_bc record: {{{keys}}}"


@pytest.mark.parametrize(
    ("output", "code", "message"),
    [
        (
            "WARNING: The plugin is odd.\nRebuild it. [plugin_mismatch] ((library):0)\n"
            "ERROR: The plugin is odd.\nRebuild it. [plugin_mismatch] ((library):0)\n"
            "Last input line: fix bc",
            "plugin_mismatch",
            "The plugin is odd.\nRebuild it.",
        ),
        (
            f"{record('new_code', 'error', 'Any words.')}\nERROR: multipole_bc: Others. [new_code]",
            "new_code",
            "Any words.",
        ),
        (
            "multipole_bc record: {code\nERROR on proc 1: multipole_bc: Broken. [bug] (a.cpp:1)",
            "bug",
            "Broken.",
        ),
        ("ERROR: Invalid index c_a [b] (src/a.cpp:1)", "lammps_error", "Invalid index c_a [b]"),
        (
            f"{record('host_found', 'note', 'A note')}\nA note",
            "lammps_crashed",
            "LAMMPS ended with status 1. Its last lines were:\nA note",
        ),
    ],
    ids=["mismatch", "new code", "garbled record", "of LAMMPS", "crash"],
)
def test_error_is_read_from_its_record_or_else_from_its_line(monkeypatch, output, code, message):
    use_as_lammps(monkeypatch, f"cat {written(output + chr(10))}; exit 1")
    error = error_of(quick, log="log")
    assert (type(error), error.code, str(error)) == (MultipoleError, code, message)
    assert "record" not in Path("log").read_text()


def test_repeated_warning_keeps_its_last_values_and_progress_shows_any_note(monkeypatch):
    lines = [record("new_note", "note", "Any words"), "Any words"]
    for text in ("First.", "Last."):
        lines += [record("new_code", "warning", text), f"WARNING: multipole_bc: {text} [new_code]"]
    name, shown = written("\n".join(lines) + "\n"), []
    use_as_lammps(monkeypatch, f'cat {name}; exec "{os.environ["MULTIPOLE_BC_LMP"]}" "$@"')
    defect, caught = caught_by(quick, progress=shown.append)
    assert defect.diagnostics == (Diagnostic("new_code", "warning", "Last."),) and len(caught) == 1
    assert shown.count("Any words") == 1


def test_plugin_that_states_no_types_is_refused(monkeypatch):
    """Its result would otherwise stay in the axes of LAMMPS."""
    run = f'"{os.environ["MULTIPOLE_BC_LMP"]}" "$@"'
    edit = 'sed -i s/^value_types:/other:/ "$(dirname "$2")/result.yaml"'
    use_as_lammps(monkeypatch, f"{run}; {edit}")
    assert error_of(quick).code == "plugin_of_another_release"


def test_file_of_a_deck_has_its_diagnostics_and_its_factor_to_pressure(tmp_path):
    deck = """
        units metal
        lattice fcc 3.6
        region box block 0 3 0 3 0 3
        create_box 1 box
        create_atoms 1 box
        pair_style eam/alloy
        pair_coeff * * Cu_mishin1.eam.alloy Cu
        create_atoms 1 single 0.5 0.5 0.5
        fix bc all multipole_bc radius 8 file result.yaml
        minimize/multipole 0 1e-6 1000 1000 precon yes"""
    stored = run_deck(tmp_path, "in", deck).yaml
    defect, caught = caught_by(load, tmp_path / "result.yaml")
    assert defect.data == stored
    assert codes(defect.diagnostics) == ["host_under_stress", "saddle"]
    stress, saddle = defect.diagnostics
    assert stress.message == stored["diagnostics"][0]["message"] and stress.message in repr(defect)
    assert saddle.values == {"modes": 3} == caught[0].diagnostic.values
    assert defect.warnings == ("The defect is on a saddle and in no minimum.",)
    assert codes(caught) == ["saddle"]

    assert defect.units.to_pressure == pytest.approx(1.6021765e6)
    stored["units"] |= {"style": "unheard of", "to_pressure": 4.0}
    assert to_energy(quietly(written(yaml.dump(stored)))) == 0.25


@pytest.mark.parametrize("name", FILES)
def test_stored_file_has_a_code_for_each_warning(name):
    result, caught = caught_by(load, STORED / name)
    assert tuple(one.diagnostic.message for one in caught) == result.warnings
    assert ("unfinished" in codes(caught)) != result.complete
    if "diagnostics" not in result.data:
        assert result.diagnostics == tuple(one.diagnostic for one in caught)
        assert result.units.to_pressure is None


def test_warnings_that_an_earlier_release_of_the_package_stored():
    defect, (warning,) = caught_by(load, written(CELL + "warnings: [Old words.]\n"))
    assert (warning.code, str(warning)) == ("stored_warning", "file: Old words.")
    assert defect.diagnostics == (warning.diagnostic,) and defect.warnings == ("Old words.",)


def test_stored_values_are_numbers_however_they_are_spelled():
    entry = "{code: a, message: b, values: {force: 1e-5, modes: '3', cause: memory}}"
    (diagnostic,) = load(written(f"{CELL}diagnostics: [{entry}]\n")).diagnostics
    assert diagnostic.values == {"force": 1e-5, "modes": 3, "cause": "memory"}


@pytest.mark.parametrize(
    ("entries", "key"),
    [
        ("saddle", "diagnostics"),
        ("[{code: saddle}]", "diagnostics[0].message"),
        ("[{code: Saddle., message: a}]", "diagnostics[0].code"),
        ("[{code: saddle, message: a, values: [1]}]", "diagnostics[0].values"),
    ],
)
def test_damaged_diagnostics_are_named(entries, key):
    error = error_of(load, written(f"{CELL}diagnostics: {entries}\n"))
    assert isinstance(error, FormatError) and error.code == "result_damaged"
    assert error.diagnostic.values == {"file": "file", "key": key}


def test_result_prints_in_ascii_whatever_its_messages_hold():
    text = repr(load(written(f"{CELL}diagnostics: [{{code: a, message: Zoë}}]\n")))
    assert text.isascii() and r"Warning: Zo\xeb" in text
