"""`stability search`, against the lowest states that periodic cells are known to have.

Those are the project's reference values, which are good to 1e-4 eV.
"""

import pytest
from cases import CASES, CU, NI_AL, SI, SITE, Case, Host
from running import EXACT, MINIMIZE, REPORT, SOLVE

SEARCH = "fix bc all multipole_bc stability search file result.yaml"
FCC_SITES = ((0, 0, 0), (0, 0.5, 0.5), (0.5, 0, 0.5), (0.5, 0.5, 0))
HCP_SITES = ((0, 0, 0), (0.5, 0.5, 0), (0.5, 5 / 6, 0.5), (0, 1 / 3, 0.5))


def compound(edges, sites, offset, a, cutoff, potential):
    """Type 2 lies at `offset` from each site of type 1."""
    second = [[x + shift for x, shift in zip(site, offset)] for site in sites]
    basis = " ".join("basis {!r} {!r} {!r}".format(*site) for site in (*sites, *second))
    cell = "a1 {!r} 0 0 a2 0 {!r} 0 a3 0 0 {!r}".format(*edges)
    types = " ".join(f"basis {n} 2" for n in range(5, 9))
    return Host(f"custom {cell} {basis}", a, cutoff, "tersoff", potential, 2, types)


GAN = compound(
    (1, 3**0.5, 5.194428119739 / 3.180924599732),
    HCP_SITES,
    (0, 0, 0.375),
    3.180924599732,
    3.1,
    "GaN.tersoff Ga N",
)
SIC = compound((1, 1, 1), FCC_SITES, (0.25,) * 3, 4.359327984187, 3, "SiC_Erhart-Albe.tersoff Si C")
# Each has the start, the lowest energy and point group, and the energy of a plain relaxation.
ROWS = {
    "Si": (Case(SI, SITE, (), 2.64536, ()), "-43m", 4.337),
    "GaN": (Case(GAN, ((0, 0, 0.375),), (), 1.69803, ()), "3m", 4.027),
    "SiC": (Case(SIC, SITE, (), 1.82938, ()), "3m", 3.184),
}


def cell_of(case):
    return f"{case.host.cell(4, low=-2.1)}\n{case.defect()}"


def check_lowest(run, name):
    case, point_group, plain = ROWS[name]
    states = run.yaml["states"]
    assert run.last.energy == pytest.approx(case.energy, abs=1e-4)
    assert (run.last.modes, run.warnings) == (0, [])
    assert states[0]["formation_energy"] == pytest.approx(run.last.energy, abs=1e-9)
    assert states[0]["point_group"] == point_group
    energies = [state["formation_energy"] for state in states]
    assert energies == sorted(energies)
    (start,) = (state for state in states if state["is_start"])
    assert start["formation_energy"] == pytest.approx(plain, abs=1e-3)
    assert run.yaml["search"]["fall"] == pytest.approx(plain - case.energy, abs=1e-3)


def test_vacancy_of_silicon_relaxes_inwards_and_the_dump_has_both_states(lmp):
    deck = cell_of(ROWS["Si"][0]), f"{SEARCH} trials 8 dump states.dump", MINIMIZE, REPORT
    run = lmp(*deck)
    check_lowest(run, "Si")
    assert "the lowest lies 1.6913 eV below your start" in run.text
    assert "local one" not in run.text
    assert (run.folder / "states.dump").read_text().count("ITEM: TIMESTEP") == 2


def test_plain_solve_says_that_its_minimum_is_local(lmp):
    run = lmp(CU.cell(3), CASES["Cu_vacancy"].defect(), SEARCH.replace("search", "check"), MINIMIZE)
    assert "minimum is a local one. To look for a lower one, add: stability search" in run.text
    assert "states" not in run.yaml


@pytest.mark.slow
def test_carbon_jumps_into_the_vacancy_alike_on_two_ranks(lmp):
    deck = cell_of(ROWS["SiC"][0]), f"{SEARCH} trials 12", MINIMIZE, REPORT
    found = []
    for ranks in (1, 2):
        run = lmp(*deck, ranks=ranks)
        check_lowest(run, "SiC")
        assert [atom["type"] for atom in run.yaml["defect"]["substitutions"]] == [2]
        found.append([(one["point_group"], one["times_found"]) for one in run.yaml["states"]])
    assert found[0] == found[1]


@pytest.mark.slow
def test_search_from_a_clamped_ball_leaves_its_atoms_in_their_own_state(lmp):
    case = ROWS["Si"][0]
    before = "variable before equal $(pe)"
    run = lmp(case.ball(9), f"{EXACT} stability search trials 8", "run 0", before, SOLVE, REPORT,
              'print "value change $(pe-v_before)"')  # fmt: skip
    check_lowest(run, "Si")
    assert abs(run.value("change")) < 1e-6


@pytest.mark.slow
def test_violent_trials_raise_no_warning_of_the_pair_style(lmp):
    run = lmp(CASES["Cu_vacancy"].cell(108), SEARCH, MINIMIZE, REPORT)
    assert "WARNING" not in run.text
    assert [state["is_start"] for state in run.yaml["states"]] == [True]


@pytest.mark.slow
def test_exchange_heals_a_pair_of_antisites(lmp):
    pair = Case(NI_AL, ((0, 0, 0), (0.5, 0.5, 0.5)), ((2, 0, 0, 0), (1, 0.5, 0.5, 0.5)), 0.0, ())
    run = lmp(pair.cell(250), f"{SEARCH} trials 12", MINIMIZE, REPORT)
    assert run.last.energy == pytest.approx(0, abs=1e-6)
    assert run.yaml["defect"]["substitutions"] == []
    assert run.yaml["states"][0]["point_group"] == "m-3m"


@pytest.mark.sweep
@pytest.mark.parametrize("seed", range(1, 11))
@pytest.mark.parametrize("name", ROWS)
def test_each_seed_reaches_the_lowest_state(lmp, name, seed):
    check_lowest(lmp(cell_of(ROWS[name][0]), f"{SEARCH} seed {seed}", MINIMIZE, REPORT), name)
