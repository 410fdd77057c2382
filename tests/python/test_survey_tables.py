"""A survey's table in the terminal, and its CSV files."""

import csv
import io
import math
import re
from dataclasses import replace

import numpy as np
import pytest
from ase.build import bulk
from made_up_hops import BOLTZMANN, A
from made_up_surveys import APART, ROUGH, cubic, entry, hexagonal, stored
from running import SOURCE
from structures import TURN

from multipole_bc._arrays import constants_of, rotated, stiffness_of
from multipole_bc._crystal.perfect import PerfectCrystal
from multipole_bc._survey_report.csv_files import files_of
from multipole_bc._survey_report.figures import Figure, concise, scientific
from multipole_bc._survey_report.host import elastic_words
from multipole_bc._survey_report.table import as_text, for_stream


def rows(survey, name):
    """Read a file from its bytes, as pandas does."""
    text = files_of(survey)[name].encode().decode("utf-8-sig")
    found = list(csv.DictReader(io.StringIO(text, newline="")))
    assert all(None not in row and None not in row.values() for row in found)
    return found


def line_with(text, words):
    return next(line for line in text.splitlines() if words in line)


def with_edges(survey, **changes):
    ((key, network),) = survey.networks.items()
    edges = tuple(replace(edge, **changes) for edge in network.edges)
    return replace(survey, networks={key: replace(network, edges=edges)})


@pytest.mark.parametrize(
    ("value", "error", "text"),
    [
        (1.27224551, 1e-8, "1.2722"),
        (1.27224551, 6e-5, "1.2722(1)"),
        (1.27224551, 0.0021, "1.272(3)"),
        (1.27224551, 0.03, "1.27(3)"),
        (1.27224551, 0.096, "1.3(1)"),
        (1.27224551, 2.5, "1(3)"),
        (127.2, 25, "127(25)"),
        (-1e-7, 0, "0.0000"),
        (1.27224551, None, "1.27(?)"),
        (1.27224551, math.inf, "1.27(?)"),
    ],
)
def test_figure_has_the_digits_that_its_error_supports(value, error, text):
    assert concise(Figure(value, error), 4) == text


def test_rate_that_is_uncertain_by_a_large_factor_never_reads_as_zero():
    assert concise(Figure(0.31, 2, is_rate=True), 2) == "~0.3"
    assert concise(Figure(42, 460, is_rate=True), 2) == "~40"
    assert concise(Figure(7.57, 0.04, is_rate=True), 2) == "7.57(4)"
    assert scientific(Figure(1.7e-7, 8e-7, is_rate=True), 2) == "~2e-7"


def test_power_of_ten_follows_the_rounded_figure():
    assert scientific(Figure(1.234e-6, 2e-8), 2) == "1.23(2)e-6"
    assert scientific(Figure(9.999e-7, 1e-12), 2) == "1.00e-6"


def test_table_shows_each_doubt_in_its_row():
    text = as_text(cubic())
    sound = line_with(text, "Ni vacancy ").split()
    assert sound[:7] == ["Ni", "vacancy", "vacancy", "m-3m", "1", "1.2722", "-3.53"]
    assert not re.search(r"[!\[]|[A-Z]{4}", " ".join(sound))
    assert "3.074(3)" in line_with(text, "4/mmm")
    assert line_with(text, "⟨111⟩ dumbbell").endswith("!1 [1]")
    assert re.search(r"^!1 +The dipole is uncertain. \[rough_potential\]$", text, re.MULTILINE)
    assert re.search(r"^\[1\] +It is shallow.$", text, re.MULTILINE)
    assert line_with(text, "octahedral").endswith("SADDLE")
    assert line_with(text, "tetrahedral").endswith("UNFINISHED")
    assert re.search(rf"crowdion +FAILED\n +{APART.message}", text)
    assert "lacks rows" not in text
    assert "UNFINISHED" in as_text(replace(cubic(), complete=False)).splitlines()[1]


def test_long_names_wrap_within_100_columns_and_lose_nothing():
    name = "Ni vacancy + Ni vacancy + mixed near ⟨20-23⟩ dumbbell + basal octahedral"
    row = entry("vacancy", name, -123.456, unstable_modes=1, diagnostics=(ROUGH,))
    text = as_text(replace(cubic(), name="x" * 300, entries=(row,)))
    assert max(map(len, text.splitlines())) <= 100
    assert all(word in text for word in [*name.split(), "-123.4560", "SADDLE"])


@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "utf-8"])
def test_any_terminal_can_print_the_table_with_its_columns_in_line(encoding):
    stream = io.TextIOWrapper(io.BytesIO(), encoding)
    whole = as_text(replace(cubic(), name="铜 \x1b[2J\x9b\u202e\udcff\r\nnew"))
    text = for_stream(whole, stream)
    stream.write(text)
    assert all(line.isprintable() for line in text.split("\n"))
    assert ("⟨100⟩" if encoding == "utf-8" else "<100>") in text
    assert [len(one) for one in text.split("\n")[1:-1]] == [len(x) for x in whole.split("\n")[1:-1]]


def test_missing_chemical_potential_leaves_the_energies_above_the_lowest():
    row = replace(entry("interstitial", "octahedral", 1), formation_energy=None)
    table = replace(
        cubic(),
        entries=(replace(row, element="H", energy_above_lowest=0.4321),),
        references={"Ni": "the host", "H": "the potential binds no molecule"},
    )
    text = as_text(table)
    assert "H UNKNOWN (the potential binds no molecule)" in text
    assert "0.4321" in line_with(text, "octahedral") and "E_f" not in text
    assert rows(table, "defects.csv")[0]["formation_energy_eV"] == ""


def test_elastic_constants_are_those_of_the_crystals_own_axes():
    atoms, host = bulk("Ni", a=A), cubic().host
    atoms.set_cell(atoms.cell[:] @ TURN.T, scale_atoms=True)
    constants = constants_of(rotated(stiffness_of(host.elastic_constants), TURN))
    turned = replace(
        cubic(), crystal=PerfectCrystal(atoms), host=replace(host, elastic_constants=constants)
    )
    # Mishin et al., Phys. Rev. B 63, 224106 (2001), give these for their potential of copper.
    assert elastic_words(turned) == "C11 = 169.9, C12 = 122.6, C44 = 76.2 GPa"


def test_file_of_defects_has_each_figure_and_each_doubt():
    vacancy, _, doubtful, saddle, _, failed = found = rows(cubic(), "defects.csv")
    statuses = ["lowest", "lowest", "metastable", "saddle", "unfinished", "failed"]
    assert [row["status"] for row in found] == statuses
    assert vacancy["formation_energy_eV"] == "1.27224551"
    assert vacancy["formation_energy_error_eV"] == "1e-06"
    dipole = [vacancy[f"dipole_{axes}_eV"] for axes in ("xx", "yy", "zz", "yz", "xz", "xy")]
    assert dipole == ["1", "2", "-3", "4", "5", "6"]
    assert float(vacancy["entropy_kB"]) == pytest.approx(stored().start.entropy, rel=1e-10)
    assert vacancy["file"] == cubic().file_of(cubic().entries[0].key)
    assert (doubtful["codes"], doubtful["messages"]) == (ROUGH.code, ROUGH.message)
    assert (saddle["name"], saddle["unstable_modes"]) == ("octahedral", "3")
    assert (failed["codes"], failed["formation_energy_eV"], failed["file"]) == (APART.code, "", "")


def test_error_of_the_volume_is_that_of_the_dipoles_trace_over_three_bulk_moduli():
    vacancy, state = rows(cubic(), "defects.csv")[0], stored().start
    modulus = state.host.elastic_constants[:3, :3].mean() / state.units.to_pressure
    error = float(vacancy["relaxation_volume_error_A3"])
    assert error == pytest.approx(state.dipole_error / modulus, rel=0.01)


def test_files_of_the_dumbbell_have_the_closed_form():
    """Eight jumps of length a/√2, at 2 THz over 0.1 eV, give D = 8 ν (a²/2) exp(−E/kT) / 6."""
    jump, rotation = rows(cubic(), "jumps.csv")
    assert (jump["direction"], jump["multiplicity"], jump["barrier_eV"]) == ("⟨110⟩", "8", "0.1")
    assert (jump["saddle_dipole_xy_eV"], rotation["direction"]) == ("12", "")
    prefactor = 8 * 2 * (A**2 / 2) / 6
    (line,) = rows(cubic(), "diffusion.csv")
    assert float(line["activation_energy_eV"]) == pytest.approx(0.1)
    assert float(line["prefactor_A2_per_ps"]) == pytest.approx(prefactor)
    assert float(line["prefactor_m2_per_s"]) == pytest.approx(prefactor * 1e-20 / 1e-12)
    for row in rows(cubic(), "diffusion_tensors.csv"):
        factor = math.exp(-0.1 / BOLTZMANN / float(row["temperature_K"]))
        assert float(row["diffusivity_zz_A2_per_ps"]) == pytest.approx(prefactor * factor)


def test_hexagonal_crystal_has_a_line_for_each_principal_direction():
    found = {row["direction"]: row for row in rows(hexagonal(), "diffusion.csv")}
    assert set(found) == {"basal", "⟨0001⟩"}
    assert abs(float(found["⟨0001⟩"]["direction_z"])) == pytest.approx(1)


def test_doubt_about_a_jump_is_one_about_the_diffusivity():
    table = with_edges(cubic(), diagnostics=(ROUGH,))
    for name in ("jumps.csv", "diffusion.csv", "diffusion_tensors.csv"):
        assert {row["codes"] for row in rows(table, name)} == {ROUGH.code}


def test_network_without_jumps_is_a_row_with_its_cause():
    ((key, network),) = cubic().networks.items()
    stuck = replace(network, edges=(), links=(), failures=(("hop01", APART),))
    table = replace(cubic(), networks={key: stuck})
    assert [(row["key"], row["codes"]) for row in rows(table, "jumps.csv")] == [
        ("hop01", APART.code)
    ]
    assert [(row["status"], row["codes"]) for row in rows(table, "diffusion.csv")] == [
        ("failed", "no_jumps")
    ]
    assert re.search(r"hop01 +FAILED", as_text(table))


def test_survey_without_vibrations_has_its_barriers_and_says_why_it_has_no_diffusivity():
    ((key, network),) = cubic().networks.items()
    state = replace(network.states[0], entropy=None, entropy_at_zero_pressure=None)
    table = replace(cubic(), networks={key: replace(network, states=(state,))})
    table = with_edges(table, start=state, end=state)
    (line,) = rows(table, "diffusion.csv")
    assert (line["status"], line["activation_energy_eV"]) == ("ok", "")
    assert "vibrations" in line["note"] and "0.100(1)" in line_with(as_text(table), "translation")


@pytest.mark.parametrize(
    "name", ["=1+1", "+A1", "-A1", "@SUM(A1)", " \t=1", 'a;"=1', 'a,"b"\r\n=1', "\udcff\0"]
)
def test_names_stay_text_and_numbers_stay_numbers(name):
    failed = replace(cubic().entries[-1], failure=replace(APART, message=name))
    table = replace(cubic(), name=name, pair_coeff=(name,), entries=(*cubic().entries, failed))
    for text in files_of(table).values():
        for separator in ",;":
            for line in csv.reader(io.StringIO(text.encode().decode()), delimiter=separator):
                for cell in line:
                    assert not cell.lstrip().startswith(tuple("=+-@")) or np.isfinite(float(cell))
    assert float(rows(table, "pairs.csv")[1]["binding_energy_eV"]) == -0.0123


def test_manual_describes_each_column_and_a_left_out_part_keeps_its_header():
    manual = (SOURCE / "docs/survey_files.md").read_text(encoding="utf-8")
    patterns = [word.replace("*", r"\w+") for word in re.findall(r"`([\w*]*\w[\w*]*)`", manual)]
    empty = files_of(replace(cubic(), entries=(), all_pairs=(), networks={}))
    for name, text in files_of(cubic()).items():
        header = text.split("\n")[0]
        columns = header.lstrip("\ufeff").split(",")
        assert name in manual and empty[name].startswith(header + "\n")
        assert len(set(columns)) == len(columns)
        for column in columns:
            names = column, column.replace("_error_", "_")
            assert any(re.fullmatch("|".join(patterns), one) for one in names), (name, column)
