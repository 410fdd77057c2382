"""Entropies, attempt frequencies and polarisabilities, against the limits of periodic cells.

The figures for copper and silicon are the project's reference values. The others are from
examples/study/phonons.py, whose name for each case is given.
"""

import numpy as np
import pytest
from cases import CASES, CU, NI, NI_AL, SITE, SYMMETRIC, Case, Host
from hops import CU_HOP, Hop
from running import MINIMIZE, SOLVE, show

FIX = "fix bc all multipole_bc file result.yaml"
VIBRATE = f"{FIX} vibrations yes"
SLOW = pytest.mark.slow


def hexagonal(a, c, cutoff, style, coefficients, is_wurtzite=False):
    places = [(0, 0, 0), (0.5, 0.5, 0), (0.5, 5 / 6, 0.5), (0, 1 / 3, 0.5)]
    places += [(x, y, z + 0.375) for x, y, z in places] if is_wurtzite else []
    basis = " ".join(f"basis {x} {y!r} {z}" for x, y, z in places)
    cell = f"custom a1 1 0 0 a2 0 {3**0.5!r} 0 a3 0 0 {c / a!r} {basis}"
    types = " ".join(f"basis {n} 2" for n in range(5, len(places) + 1))
    return Host(cell, a, cutoff, style, coefficients, 1 + is_wurtzite, types)


def defect_in(host, removed=SITE, added=()):
    return Case(host, removed, added, np.nan, ())


MORSE = hexagonal(2.738279173, 4.465969546, 5.85, "morse/smooth/linear 5.85", "0.35 1.4 2.9")
MG = hexagonal(3.184214012, 5.184423275, 7.5, "eam/fs", "Mg_mm.eam.fs Mg")
GAN = hexagonal(3.190597098, 5.210223243, 3.8, "sw", "GaN.sw Ga N", is_wurtzite=True)
MIDDLE = (0.5, 0.5, 0.5)
HYDROGEN = defect_in(NI, (), ((3, *MIDDLE),))
DEFECTS = CASES | {
    "Morse_vacancy": defect_in(MORSE),
    "Mg_vacancy": defect_in(MG),
    "GaN_N_antisite": defect_in(GAN, SITE, ((2, 0, 0, 0),)),
    "NiAl_Ni_antisite": defect_in(NI_AL, (MIDDLE,), ((1, *MIDDLE),)),
}
MASSES = {"GaN_N_antisite": "mass 1 69.723\nmass 2 14.007"}


def outputs(*numbers):
    return "\n".join(show(str(n), f"f_bc[{n}]") for n in numbers)


@pytest.mark.parametrize(
    ("name", "fixed", "relaxed", "good_to"),
    [
        ("Cu_vacancy", 2.990, 1.398, 0.002),
        ("Si_tetrahedral", 5.445, 9.177, 0.001),
        ("Morse_vacancy", 3.2606, 2.7398, 0.001),
        pytest.param("Cu_dumbbell100", -2.409, 7.405, 0.002, marks=SLOW),
        pytest.param("GaN_N_antisite", 1.320, -0.535, 0.002, marks=SLOW),
        pytest.param("NiAl_Ni_antisite", 2.458, 1.920, 0.002, marks=SLOW),
        # Its third derivatives are so strong that the vacancy stiffens the crystal.
        ("W_vacancy", -7.102, -7.265, 0.002),
        # This table is noisy, and its cells were run with a filtered copy.
        pytest.param("Mg_vacancy", 1.852, 2.021, 0.001, marks=SLOW),
    ],
)
def test_entropy_is_the_limit_of_periodic_cells(lmp, name, fixed, relaxed, good_to):
    run = lmp(DEFECTS[name].cell(250), MASSES.get(name, ""), VIBRATE, MINIMIZE, outputs(25, 26, 27))
    result = run.yaml
    assert not run.warnings
    assert [run.value(n) for n in (25, 26, 27)] == [
        result[key] for key in ("entropy", "entropy_error", "entropy_at_zero_pressure")
    ]
    miss, miss_when_relaxed = abs(run.value(25) - fixed), abs(run.value(27) - relaxed)
    assert miss < 0.01
    assert miss_when_relaxed < 0.03
    assert 0.5 * (miss - good_to) <= run.value(26) <= 0.01
    assert 0.5 * (miss_when_relaxed - good_to) <= result["entropy_at_zero_pressure_error"] <= 0.03


@SLOW
def test_copper_vacancy_hops_on_two_ranks_and_a_restart_file_keeps_it_all(lmp):
    fix = f"{VIBRATE} polarizability yes temperatures 1000"
    everything = outputs(*range(25, 58))
    lines = CU_HOP.cell(), fix, CU_HOP.command, everything, "write_restart hop.restart"
    run = lmp(*lines, ranks=2)
    result, hop = run.yaml, run.yaml["hop"]
    assert not run.warnings
    assert run.value(28) == hop["attempt_frequency"] == pytest.approx(4.264, rel=0.01)
    assert run.value(30) == pytest.approx(7.56, rel=0.02)
    assert 0 < run.value(29) < 0.01 * run.value(28)
    assert hop["steps"][0]["reverse_attempt_frequency"] == pytest.approx(run.value(28))
    assert hop["saddle"]["imaginary_frequency"] == pytest.approx(2.546, rel=2e-3)
    (rate,) = hop["rates"]
    assert rate["classical"] == pytest.approx(4.264 * np.exp(-0.6887 / 0.08617343), rel=0.01)
    assert rate["quantum"] == pytest.approx(rate["classical"], rel=0.01)

    # Cu_vacancy --polarizability gives these for the saddle of the hop along [110].
    saddle = np.array(hop["saddle"]["polarizability"])
    measured = [saddle[0, 0] - saddle[0, 1], saddle[2, 5], saddle[3, 3], saddle[3, 4], saddle[5, 5]]
    assert measured == pytest.approx([40.39, 8.835, 25.18, 16.16, 36.07], abs=0.15)
    upper = np.array(result["polarizability"])[np.triu_indices(6)]
    assert [run.value(n) for n in range(37, 58)] == list(upper)
    assert run.value(35) == result["zero_point_energy"]

    again = lmp("read_restart hop.restart", CU.potential, fix, everything)
    assert [again.value(n) for n in range(25, 58)] == [run.value(n) for n in range(25, 58)]


@SLOW
def test_hydrogen_in_nickel_has_its_local_modes_and_both_frequencies(lmp):
    """The figures are those of Ni_hydrogen, from the octahedral to the tetrahedral site."""
    jump = Hop(HYDROGEN, ((MIDDLE, (0.25, 0.25, 0.25)),))
    hop = lmp(jump.cell(), f"{VIBRATE} temperatures 100", jump.command).yaml["hop"]
    start, saddle, end = (hop[point] for point in ("start", "saddle", "end"))
    energies = [point["zero_point_energy"] for point in (start, saddle, end)]
    assert energies == pytest.approx([0.10066, 0.10163, 0.12604], abs=2e-4)
    assert start["zero_point_energy_at_zero_pressure"] == pytest.approx(0.0785, abs=5e-4)
    assert start["local_frequencies"] == pytest.approx([22.365] * 3, rel=1e-3)
    assert saddle["local_frequencies"] == pytest.approx([34.41] * 2, rel=1e-3)
    assert saddle["imaginary_frequency"] == pytest.approx(21.63, rel=1e-3)
    keys = [
        f"{way}attempt_frequency{at}"
        for way in ("", "reverse_")
        for at in ("", "_at_zero_pressure")
    ]
    assert [hop[key] for key in keys] == pytest.approx([15.18, 21.69, 17.15, 15.91], rel=5e-3)
    # The cells' quantum free energy of the saddle is 0.03146 eV above that of the tetrahedral site.
    thermal, planck = 100 * 8.617343e-5, 4.135667e-3
    (back,) = hop["reverse_rates"]
    assert back["quantum"] == pytest.approx(thermal / planck * np.exp(-0.03146 / thermal), rel=0.01)


def test_quantum_free_energies_of_a_vacancy_and_its_host(lmp):
    """The figures are those of Morse_vacancy at 100 K and 300 K."""
    deck = DEFECTS["Morse_vacancy"].cell(250), "mass 1 60"
    result = lmp(*deck, f"{VIBRATE} temperatures 100 300", MINIMIZE).yaml
    keys = "quantum", "quantum_at_zero_pressure"
    found = [
        row[key] - result["formation_energy"] for key in keys for row in result["free_energies"]
    ]
    assert found == pytest.approx([-0.037851, -0.087895, -0.030699, -0.073414], abs=3e-5)
    assert result["host_zero_point_energy"] == pytest.approx(0.034859, abs=1e-5)
    of_host = [row["quantum"] for row in result["host_free_energies"]]
    assert of_host == pytest.approx([0.031979, -0.010508], abs=1e-5)


@pytest.mark.slow
def test_solutes_mass_shifts_its_entropy_by_three_halves_of_a_logarithm(lmp):
    lines = [CASES["Ni_Al_substitutional"].cell(250), VIBRATE]
    for mass in (27, 2.7):
        lines += [f"mass 2 {mass}", MINIMIZE, outputs(25, 27)]
    run = lmp(*lines, "mass 2 100", "run 0", outputs(25, 27))
    for heavy, light, outdated in (run.values(25), run.values(27)):
        assert outdated == 0
        assert light - heavy == pytest.approx(1.5 * np.log(0.1), abs=1e-4)


def test_isotope_is_a_defect_only_with_vibrations(lmp):
    host = Host("fcc", CU.a, CU.cutoff, CU.style, f"{CU.coefficients} Cu", 2)
    deck = defect_in(host, SITE, ((2, 0, 0, 0),)).cell(250), "mass 2 127.092"
    result = lmp(*deck, VIBRATE, MINIMIZE).yaml
    assert abs(result["entropy"] - 1.5 * np.log(2)) < result["entropy_error"] < 1e-3
    assert "perfect crystal" in lmp(*deck, FIX, MINIMIZE).text


def test_atoms_of_one_type_must_have_one_mass(lmp):
    deck = MORSE.cell(4).replace("mass * 100", "")
    masses = "set group all mass 60\nset atom 5 mass 120"
    run = lmp("atom_style sphere", deck, masses, VIBRATE, MINIMIZE, fails=True)
    assert "need one positive mass for all atoms of type 1" in run.error


def test_real_units_give_the_same_physics(lmp):
    def solve(units, depth):
        host = hexagonal(MORSE.a, 4.465969546, 5.85, MORSE.style, f"{depth} 1.4 2.9")
        deck = defect_in(host, SITE, ((2, 0, 0, 0),)).cell(100).replace("units metal", units)
        deck = deck.replace("create_box 1", "create_box 2")
        return lmp(deck, "mass 2 4", f"{VIBRATE} temperatures 200", MINIMIZE).yaml

    metal, real = solve("units metal", 0.35), solve("units real", 0.35 * 23.060549)
    assert real["units"]["frequency"] == "PHz"
    assert 1e3 * np.array(real["local_frequencies"]) == pytest.approx(
        metal["local_frequencies"], rel=1e-5
    )
    quantum = [result["free_energies"][0]["quantum"] for result in (metal, real)]
    assert quantum[1] == pytest.approx(23.060549 * quantum[0], rel=1e-4)


@SLOW
def test_clamped_sample_gets_its_entropy_after_the_last_minimisation(lmp):
    run = lmp(CASES["Cu_vacancy"].ball(12), f"{VIBRATE} order 2 tolerance none", SOLVE)
    assert run.yaml["solved_on"] == "sample"
    assert run.text.count("Entropy   ") == 1
    assert run.yaml["entropy"] == pytest.approx(2.990, abs=0.01)


@pytest.mark.parametrize(("command", "ranks"), [(MINIMIZE, 1), pytest.param(SOLVE, 2, marks=SLOW)])
def test_saddle_has_no_entropy_and_keeps_its_energy(lmp, command, ranks):
    case = SYMMETRIC["Cu_octahedral"]
    run = lmp(case.cell(250), f"{VIBRATE} stability ignore", command, fails=True, ranks=ranks)
    assert "3 unstable modes" in run.error
    assert "stability escape" in run.error
    assert "Formation energy  = 3.249" in run.text
    assert run.yaml["formation_energy"] == pytest.approx(case.energy, abs=1e-4)
    assert "entropy" not in run.yaml


@SLOW
def test_interstitial_that_glides_in_tungsten_gets_a_warning(lmp):
    result = lmp(CASES["W_interstitial"].cell(250), VIBRATE, MINIMIZE).yaml
    assert "soft_mode" in [one["code"] for one in result["diagnostics"]]
    assert result["entropy_error"] > 0.35


@pytest.mark.sweep
@pytest.mark.parametrize("ranks", [1, 2])
def test_diamond_on_a_joint_of_its_angular_spline_gets_a_warning(lmp, ranks):
    """Cells with moves of 2e-3 Å tend to 4.785 k_B. With 2e-5 Å they pass 6.4 and go on rising."""
    diamond = Host("diamond", 3.56571570992, 2.0, "rebo", "CH.rebo C")
    result = lmp(defect_in(diamond).cell(200), VIBRATE, MINIMIZE, ranks=ranks).yaml
    assert [one["code"] for one in result["diagnostics"]] == ["kink_at_bond_angle"]
    assert result["entropy"] == pytest.approx(4.785, abs=0.1)
    assert result["entropy_error"] > 0.5


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ("vibrations yes line z", "not a line or a dislocation"),
        ("polarizability yes line z", "polarizability yes covers point defects"),
        ("temperatures 300", "needs vibrations yes"),
        ("vibrations yes temperatures 300 -1", "Illegal value '-1' for temperatures"),
        ("vibrations yes entropy_tolerance 0", "Illegal value '0' for entropy_tolerance"),
    ],
)
def test_bad_keywords_are_refused_before_any_run(lmp, keywords, words):
    assert words in lmp(CASES["Cu_vacancy"].cell(108), f"{FIX} {keywords}", fails=True).error


@SLOW
@pytest.mark.parametrize(
    ("name", "components", "good_to"),
    [
        ("Cu_dumbbell100", {11: -78.0, 12: -60.9, 22: -76.2, 23: -67.3, 44: 89.5, 66: 97.1}, 0.2),
        ("Si_tetrahedral", {11: -71.46, 12: -91.52, 44: 114.43}, 0.02),
    ],
)
def test_polarizability_is_the_limit_of_strained_cells(lmp, name, components, good_to):
    deck = CASES[name].cell(250)
    run = lmp(deck, f"{FIX} polarizability yes", MINIMIZE, outputs(14, 36))
    result, largest = run.yaml, max(map(abs, components.values()))
    assert not run.warnings
    tensor = np.array(result["polarizability"])
    miss = max(abs(tensor[n // 10 - 1, n % 10 - 1] - value) for n, value in components.items())
    assert miss < 0.01 * largest
    assert (
        0.5 * (miss - good_to) <= run.value(36) == result["polarizability_error"] < 0.01 * largest
    )
    guessed = lmp(deck, FIX, MINIMIZE).yaml["dipole_error"]
    assert run.value(14) == result["dipole_error"] < guessed
