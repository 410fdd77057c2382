"""Decks that change the system between minimisations, and restart files."""

import pytest
from cases import CASES, CRACK, FE, VACANCY, Host, W, remove
from running import EXACT, LOAD, MINIMIZE, ORDER_2, REPORT, SEQUENCE, SOLVE

DIVACANCY = CASES["W_divacancy"]


@pytest.mark.slow
def test_unfix_change_and_fix_again(lmp):
    more = [remove(x, 0, 0) for x in (-2, -1, 1, 2)]
    run = lmp(VACANCY.ball(20), ORDER_2, SOLVE, REPORT, "unfix bc", *more, ORDER_2, SOLVE, REPORT)
    VACANCY.check(run.reports[0])
    CRACK.check(run.reports[1])
    assert not run.warnings


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [1, 2])
def test_atoms_deleted_and_created_while_the_fix_exists(lmp, ranks):
    steps = [SOLVE, REPORT, remove(0.5, 0.5, 0.5), SOLVE, REPORT]
    steps += ["create_atoms 1 single 0 0 0", SOLVE, REPORT]
    run = lmp(VACANCY.ball(16), ORDER_2, *steps, ranks=ranks)
    for case, report in zip((VACANCY, DIVACANCY, VACANCY), run.reports):
        case.check(report)
        assert report.updates == 2
    assert run.text.count("starts over") == 2


@pytest.mark.parametrize("radius", [12, 12.4, 16])
def test_solved_ball_keeps_its_lattice_under_a_new_fix(lmp, radius):
    run = lmp(VACANCY.ball(radius), *[ORDER_2, SOLVE, REPORT, "unfix bc"] * 2)
    assert run.reports[1].energy == pytest.approx(run.reports[0].energy, abs=1e-8)
    assert not run.warnings


@pytest.mark.slow
def test_solved_ball_of_unknown_lattice_has_an_honest_error(lmp):
    host = Host(**vars(W) | {"a": 3.15})
    void = "region void sphere 0 0 0 1.1\ndelete_atoms region void\nlattice none 1"
    first, second = lmp(host.ball(16), void, *[ORDER_2, SOLVE, REPORT, "unfix bc"] * 2).reports
    assert 0.5 * abs(second.energy - first.energy) < second.error < 1e-2


@pytest.mark.slow
def test_boundary_follows_a_dumbbell_that_is_turned(lmp):
    def dumbbell(y):
        return f"create_atoms 1 single 0.25 {y} 0\ncreate_atoms 1 single -0.25 {-y} 0"

    clear = "region core sphere 0 0 0 0.5\ndelete_atoms region core"
    steps = [dumbbell(0.25), ORDER_2, SOLVE, REPORT, clear, dumbbell(-0.25), SOLVE, REPORT]
    first, second = lmp(FE.ball(14), remove(0, 0, 0), *steps).reports
    assert second.dipole[0, 1] == pytest.approx(-first.dipole[0, 1], rel=1e-3)
    assert second.energy == pytest.approx(first.energy, abs=0.05 * first.error)


def test_boundary_follows_a_tighter_tolerance(lmp):
    run = lmp(CRACK.ball(20), ORDER_2, "minimize/multipole 0 1e-8 1 100", SOLVE, REPORT)
    CRACK.check(run.last, 2e-6)


def test_stale_result_comes_with_a_warning(lmp):
    run = lmp(VACANCY.ball(12), ORDER_2, SOLVE, remove(0.5, 0.5, 0.5), REPORT)
    (warning,) = run.warnings
    assert "still those of that run" in warning


def test_fix_redefined_under_the_same_id(lmp):
    run = lmp(CRACK.ball(20), f"{ORDER_2} order 0 radius 12", SOLVE, EXACT, SOLVE, REPORT)
    CRACK.check(run.last, 1e-6, 3e-4)


@pytest.mark.slow
def test_potential_changed_while_the_fix_exists(lmp):
    other = "pair_coeff * * Fe_mm.eam.fs Fe"
    scale = " ".join(f"{axis} scale {FE.a / W.a!r}" for axis in "xyz")
    steps = [SOLVE, other, f"change_box all {scale} remap", SOLVE, REPORT]
    run = lmp(W.cell(16), remove(0, 0, 0), ORDER_2, *steps)
    CASES["Fe_vacancy"].check(run.last)


def test_clear(lmp):
    relax = [ORDER_2, SOLVE, REPORT]
    run = lmp(VACANCY.ball(14), *relax, "clear", LOAD, DIVACANCY.ball(16), *relax)
    VACANCY.check(run.reports[0])
    DIVACANCY.check(run.reports[1])


def test_dynamics_between_minimisations_leaves_the_shell_alone(lmp):
    heat = "velocity all create 300 5\nfix md all nve\nrun 20\nunfix md"
    dump = "write_dump all custom {} id f_bc[*] modify format float %.12g"
    steps = [SOLVE, dump.format("before"), heat, dump.format("after"), SOLVE, REPORT]
    run = lmp(VACANCY.ball(14), ORDER_2, *steps)
    before, after = run.dump("before"), run.dump("after")
    clamped = before[:, 4] == 1
    assert after[clamped] == pytest.approx(before[clamped], abs=1e-10)
    assert abs(after[~clamped] - before[~clamped]).max() > 0.01
    VACANCY.check(run.last)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "keywords", "writers", "readers"),
    [
        (CRACK, "", 1, 2),
        (CRACK, "predictor lattice", 2, 1),
        (CASES["Si_tetrahedral"], "predictor lattice", 2, 2),
    ],
    ids=["multipole", "lattice", "silicon"],
)
def test_restart_goes_on_where_it_stopped(lmp, case, keywords, writers, readers):
    fix = f"{ORDER_2} {keywords}"
    start = [case.ball(13), fix, MINIMIZE, MINIMIZE, "write_restart half.restart", REPORT]
    whole = lmp(*start, MINIMIZE, REPORT, ranks=writers)
    resume = ["read_restart half.restart", case.host.potential, fix]
    resumed = lmp(*resume, REPORT, SEQUENCE, REPORT, ranks=readers)
    assert len(resumed.stages) == 1
    for ours, theirs in zip(resumed.reports, whole.reports):
        assert ours.updates == theirs.updates
        assert ours.energy == pytest.approx(theirs.energy, abs=1e-8)
    assert [stage["order"] for stage in resumed.yaml["history"]] == [0, 1, 2]


@pytest.mark.slow
def test_restart_from_the_middle_of_one_solve(lmp):
    whole = lmp(CRACK.ball(13), EXACT, "restart 3 step.*", SOLVE, REPORT)
    resumed = lmp("read_restart step.3", W.potential, EXACT, SOLVE, REPORT, ranks=2)
    assert "starts over" not in resumed.text
    assert resumed.last.energy == pytest.approx(whole.last.energy, abs=1e-8)


@pytest.mark.slow
def test_restart_keeps_the_correctors_and_the_dipoles_error(lmp):
    case = CASES["Cu_dumbbell100"]
    fix = f"{EXACT} tolerance none"
    whole = lmp(case.ball(9), fix, SOLVE, "write_restart done.restart", REPORT, ranks=2).last
    run = lmp("read_restart done.restart", case.host.potential, fix, REPORT, "run 0", REPORT)
    assert not run.warnings
    for report in run.reports:
        assert report.energy == pytest.approx(whole.energy, abs=1e-8)
        assert report.dipole_error == pytest.approx(whole.dipole_error, rel=0.05)


def test_restart_with_other_keywords_starts_over(lmp):
    lmp(VACANCY.ball(14), ORDER_2, SOLVE, "write_restart done.restart")
    run = lmp("read_restart done.restart", W.potential, f"{ORDER_2} radius 12", SOLVE, REPORT)
    assert "starts over" in run.warnings[0]
    assert len(run.stages) == 3
    VACANCY.check(run.last)
