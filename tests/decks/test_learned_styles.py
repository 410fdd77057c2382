"""Machine-learned pair styles: mocks of those that no LAMMPS package has, and the real ones.

A test of a real style skips unless the LAMMPS has it. docs/building.md, "conda-forge", gives one
that has them all.
"""

import subprocess
from functools import cache

import pytest
from cases import Host, remove
from periodic import extrapolate, relax_cell
from running import BUILD, MOCK_STYLES, REPORT, SOLVE

MOCKS = f'plugin load "{MOCK_STYLES}"'
MORSE = "0.4 3 2.55 3.4"
SMALL = "fix bc all multipole_bc radius 6 stability ignore file result.yaml"


def morse_vacancy(lmp, style, *preparations, coefficients=MORSE, **options):
    cell = Host("fcc", 3.645, 3.4, style, coefficients).cell_of_about(108)
    return lmp(MOCKS, *preparations, cell, remove(0, 0, 0), SMALL, SOLVE, REPORT, **options)


@pytest.mark.parametrize(
    ("style", "preparation", "ranks"),
    [
        ("deepmd", "", 1),
        ("deepmd", "", 2),
        ("mace", "atom_modify map yes", 2),
        ("mace", "atom_modify map hash", 1),
        ("nequip", "atom_modify map yes\nnewton off", 1),
    ],
)
def test_mock_style_has_the_result_of_lammps_own_morse(lmp, style, preparation, ranks):
    mock = morse_vacancy(lmp, style, preparation, ranks=ranks).last
    morse = morse_vacancy(lmp, "morse/smooth/linear 3.4").last
    assert mock.energy == pytest.approx(morse.energy, abs=1e-7)
    assert mock.dipole == pytest.approx(morse.dipole, abs=1e-4)


@pytest.mark.parametrize(
    ("style", "coefficients", "ranks", "code", "words"),
    [
        ("total/only", MORSE, 1, "no_per_atom_energies", "total/only gives a total energy"),
        (
            "hybrid/overlay zbl 2.6 2.8 total/only",
            f"total/only {MORSE}\npair_coeff * * zbl 2 2",
            2,
            "no_per_atom_energies",
            "style total/only gives a total energy",
        ),
        ("half/shares", MORSE, 1, "per_atom_energies", "half/shares do not add up"),
    ],
    ids=["none", "none in a hybrid", "half"],
)
def test_missing_per_atom_energies_are_named(lmp, style, coefficients, ranks, code, words):
    error = morse_vacancy(lmp, style, coefficients=coefficients, ranks=ranks, fails=True).error
    assert f"[{code}]" in error and words in error


@cache
def packages():
    text = subprocess.run([BUILD / "bin/lmp", "-h"], capture_output=True, text=True).stdout
    return text.partition("Installed packages:")[2].partition("List of")[0].split()


def need(*wanted):
    if missing := set(wanted) - set(packages()):
        pytest.skip(f"this LAMMPS lacks {' and '.join(sorted(missing))}")


def vacancy_of(lmp, host, lines, **options):
    fix = "fix bc all multipole_bc tolerance 1e-3 stability ignore"
    return lmp(host.cell_of_about(256), lines, remove(0, 0, 0), fix, SOLVE, REPORT, **options)


def check_against_periodic_cells(lmp, host, lines, ours, sizes):
    cells = [f"{host.cell(cubes)}\n{lines}" for cubes in sizes]
    energies = [relax_cell(lmp, cell, remove(0, 0, 0), 1e-5)[0] for cell in cells]
    limit = extrapolate(sizes, energies)
    # The extrapolation is good to a fraction of what it adds to the largest cell.
    assert abs(ours.energy - limit) < 0.3 * abs(energies[-1] - limit) + ours.error
    assert ours.error < 1e-3


def bare(lattice, a):
    return Host(lattice, a, 0.0, "zero 1", "")


@pytest.mark.sweep
def test_pace_is_the_limit_of_periodic_cells(lmp):
    need("ML-PACE")
    host, lines = bare("fcc", 3.6309), "pair_style pace\npair_coeff * * Cu-PBE-core-rep.ace Cu"
    run = vacancy_of(lmp, host, lines)
    check_against_periodic_cells(lmp, host, lines, run.last, (5, 6))


# Each model has a driver of its own. The crystals are nearly free of stress.
KIM_MODELS = {
    "EAM_Dynamo_MishinMehlPapaconstantopoulos_2001_Cu__MO_346334655118_005": ("Cu", "fcc", 3.615),
    "EAM_CubicNaturalSpline_AngeloMoodyBaskes_1995_Ni__MO_800536961967_003": ("Ni", "fcc", 3.52),
    "EAM_QuinticHermiteSpline_ErcolessiAdams_1994_Al__MO_781138671863_002": ("Al", "fcc", 4.032),
    "EAM_Magnetic2GQuintic_ChiesaDerletDudarev_2011_Fe__MO_140444321607_002": ("Fe", "bcc", 2.8665),
    "EAM_MagneticCubic_DerletNguyenDudarev_2007_Mo__MO_424746498193_002": ("Mo", "bcc", 3.1472),
    "EMT_Asap_Standard_JacobsenStoltzeNorskov_1996_Cu__MO_396616545191_001": ("Cu", "fcc", 3.59),
    "MEAM_LAMMPS_AsadiZaeemNouranian_2015_Cu__MO_390178379548_000": ("Cu", "fcc", 3.62),
    "Morse_QuinticSmoothed_Jelinek_1972_Ar__MO_908645784389_002": ("Ar", "fcc", 5.25),
    "SW_StillingerWeber_1985_Si__MO_405512056662_005": ("Si", "diamond", 5.431),
    "Tersoff_LAMMPS_Tersoff_1988T3_Si__MO_186459956893_003": ("Si", "diamond", 5.432),
}


def kim_lines(lmp, model, element):
    need("KIM")
    if subprocess.run(
        [BUILD / "bin/lmp", "-log", "none"],
        input=f"{bare('fcc', 4).cell(1)}\npair_style kim {model}\n",
        capture_output=True,
        text=True,
        cwd=lmp().folder,
    ).returncode:
        pytest.skip(f"the KIM model {model} is not installed")
    return f"pair_style kim {model}\npair_coeff * * {element}"


@pytest.mark.sweep
@pytest.mark.parametrize("model", KIM_MODELS, ids=lambda name: name.partition("__")[0])
def test_kim_model_is_the_limit_of_periodic_cells(lmp, model):
    element, lattice, a = KIM_MODELS[model]
    host, lines = bare(lattice, a), kim_lines(lmp, model, element)
    run = vacancy_of(lmp, host, lines)
    sizes = {"fcc": (8, 10), "bcc": (10, 14), "diamond": (6, 8)}[lattice]
    check_against_periodic_cells(lmp, host, lines, run.last, sizes)


@pytest.mark.sweep
def test_kim_model_without_per_atom_energies_is_told_so(lmp):
    lines = kim_lines(lmp, "EDIP_JustoBazantKaxiras_1998_Si__MO_958932894036_002", "Si")
    run = vacancy_of(lmp, bare("diamond", 5.43), lines, fails=True)
    assert "[no_per_atom_energies]" in run.error


# LAMMPS's Python makes a model for `mliap unified`, which has the forces of MORSE.
UNIFIED_MODEL = """
import numpy as np
from lammps.mliap.mliap_unified_abc import MLIAPUnified

class Morse(MLIAPUnified):
    def compute_gradients(self, data): pass
    def compute_descriptors(self, data): pass
    def compute_forces(self, data):
        r = np.linalg.norm(data.rij, axis=1)
        decay, last = np.exp(-3 * (r - 2.55)), np.exp(-3 * (3.4 - 2.55))
        slope, last_slope = 2.4 * decay * (1 - decay), 2.4 * last * (1 - last)
        energy = 0.4 * (decay * (decay - 2) - last * (last - 2)) - (r - 3.4) * last_slope
        data.update_pair_energy(energy)
        data.update_pair_forces(0.5 * ((slope - last_slope) / r)[:, None] * data.rij)

def store():
    Morse(None, ["Cu"], 1, 3, 3.4 / 2).pickle("morse.pkl")
"""


@pytest.mark.sweep
@pytest.mark.parametrize("ranks", [1, 2])
@pytest.mark.parametrize("ghost_neighbours", [0, 1])
def test_mliap_unified_has_the_result_of_lammps_own_morse(lmp, tmp_path, ghost_neighbours, ranks):
    need("ML-IAP", "PYTHON")
    (tmp_path / "model.py").write_text(UNIFIED_MODEL)
    lmp("python source model.py", "python store exists", "python store invoke")
    style = f"mliap unified morse.pkl {ghost_neighbours}"
    unified = morse_vacancy(lmp, style, "python source model.py", coefficients="Cu", ranks=ranks)
    morse = morse_vacancy(lmp, "morse/smooth/linear 3.4")
    assert unified.last.energy == pytest.approx(morse.last.energy, abs=1e-7)
    assert unified.last.dipole == pytest.approx(morse.last.dipole, abs=1e-4)
