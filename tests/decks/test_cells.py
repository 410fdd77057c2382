"""Periodic decks as people write them, with the fix as the one added line."""

import re

import numpy as np
import pytest
from cases import CASES, CU, NI, SI, SYMMETRIC, VACANCY, Host, W, check_tolerance, remove
from periodic import relax_cell
from running import MINIMIZE, ORDER_2, REPORT, SEQUENCE, SOLVE, show

DIVACANCY = CASES["W_divacancy"]
DUMBBELL = CASES["Cu_dumbbell100"]
COPPER_VACANCY = CASES["Cu_vacancy"]
ONE_SITE = [name for name, case in CASES.items() if len(case.removed) == 1 and case != DUMBBELL]
ROUNDED_COPPER = Host(**vars(CU) | {"a": 3.6})
BOX_RELAX = "fix box all box/relax {} vmax 0.001"
STATE = "\n".join(show(name, name) for name in ("pe", "press", "vol", "step"))


def whole_sweep(*values):
    return pytest.param(*values, marks=pytest.mark.sweep)


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [1, whole_sweep(2)])
@pytest.mark.parametrize("atoms", [2000, whole_sweep(32000)])
@pytest.mark.parametrize("name", CASES)
def test_reference(lmp, name, atoms, ranks):
    case = CASES[name]
    check_tolerance(case, lmp(case.cell(atoms), ORDER_2, MINIMIZE, REPORT, ranks=ranks))


@pytest.mark.parametrize("name", CASES)
def test_reference_with_no_keyword(lmp, name):
    case = CASES[name]
    check_tolerance(case, lmp(case.cell(2000), "fix bc all multipole_bc", MINIMIZE, REPORT))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["W_microcrack3", whole_sweep("Cu_dumbbell100")])
def test_reference_in_a_cell_with_room(lmp, name):
    run = lmp(CASES[name].cell(32000), ORDER_2, MINIMIZE, REPORT, ranks=2)
    check_tolerance(CASES[name], run)
    assert run.yaml["settings"]["clamp"] == "yes"


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [whole_sweep(1), 2])
@pytest.mark.parametrize("atoms", [90, whole_sweep(250), whole_sweep(700)])
@pytest.mark.parametrize("name", ONE_SITE)
def test_reference_in_the_smallest_cells(lmp, name, atoms, ranks):
    case = CASES[name]
    cell = case.host.cell(3) if atoms < 100 else case.host.cell_of_about(atoms)
    check_tolerance(case, lmp(cell, case.defect(), ORDER_2, MINIMIZE, REPORT, ranks=ranks))


@pytest.mark.parametrize("atoms", [500, whole_sweep(2000), whole_sweep(16000)])
@pytest.mark.parametrize("name", SYMMETRIC)
def test_symmetric_start_stays_symmetric(lmp, name, atoms):
    case = SYMMETRIC[name]
    run = lmp(case.cell(atoms), ORDER_2, MINIMIZE, REPORT)
    case.check(run.last, 1e-4)
    assert run.last.modes == {"Cu_octahedral": 3, "W_crowdion": 1}[name]
    (warning,) = run.warnings
    assert "is a saddle" in warning


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [whole_sweep(1), 2])
def test_symmetric_start_stays_symmetric_in_a_clamped_shell(lmp, ranks):
    """Three tight minimisations are enough for round-off to grow into a fall off the saddle."""
    case = SYMMETRIC["Cu_octahedral"]
    command = SEQUENCE.replace("1e-6", "1e-9")
    run = lmp(CU.cell(14), case.defect((7, 7, 7)), ORDER_2, command, REPORT, ranks=ranks)
    case.check(run.last, 1e-4)
    assert run.yaml["settings"]["clamp"] == "yes"
    assert run.yaml["settings"]["center"] == pytest.approx([7.5 * CU.a] * 3)


@pytest.mark.parametrize(
    ("setting", "limits", "ranks"),
    [
        ("min_style cg", "0 1e-8", 2),
        ("min_style cg", "1e-6 0", 1),
        ("min_style sd", "1e-10 1e-4", 1),
        ("min_style hftn", "0 1e-6", 1),
        ("min_style fire", "1e-12 1e-5", 1),
        ("min_style quickmin\ntimestep 0.005", "0 1e-3", 1),
        (BOX_RELAX.format("iso 0"), "1e-12 1e-6", 2),
        (BOX_RELAX.format("aniso 0"), "0 1e-6", 1),
        ("change_box all triclinic\n" + BOX_RELAX.format("tri 0"), "0 1e-6", 1),
    ],
)
def test_cell_relaxes_exactly_as_without_the_fix(lmp, setting, limits, ranks):
    dump = "write_dump all custom atoms id x y z fx fy fz ix modify sort id format float %.17g"
    steps = setting, f"minimize {limits} 5000 5000", STATE, dump
    plain = lmp(DIVACANCY.cell(250), *steps, ranks=ranks)
    atoms = plain.dump("atoms")
    run = lmp(DIVACANCY.cell(250), ORDER_2, *steps, REPORT, ranks=ranks)
    for name in ("pe", "press", "vol", "step"):
        assert run.value(name) == plain.value(name)
    assert (run.dump("atoms") == atoms).all()
    check_tolerance(DIVACANCY, run)


@pytest.mark.parametrize("command", [SEQUENCE, SOLVE])
def test_own_command_needs_one_minimisation(lmp, command):
    run = lmp(DIVACANCY.cell(250), ORDER_2, command, REPORT)
    check_tolerance(DIVACANCY, run)
    for line in ("Minimization stats", "multipole_bc defect", "multipole_bc summary"):
        assert run.text.count(line) == 1


def test_summary_and_scalar_tell_the_cell_from_the_crystal(lmp):
    energy, _ = relax_cell(lmp, CU.cell(4, low=-1.1), DUMBBELL.defect())
    deck = CU.cell(4, low=-1.1), "run 0\nvariable e0 equal $(pe/atoms:%.17g)", DUMBBELL.defect()
    total = show("sum", "pe+f_bc-atoms*v_e0")
    run = lmp(*deck, ORDER_2, show("before", "f_bc"), MINIMIZE, total, "run 0", total, REPORT)
    assert run.value("before") == 0
    assert run.values("sum") == pytest.approx([run.last.energy] * 2, abs=1e-9)
    assert run.yaml["cell_formation_energy"] == pytest.approx(energy, abs=1e-8)
    printed, cost = map(
        float, re.search(r"In your cell += (\S+) eV, which is (\S+)", run.text).groups()
    )
    assert printed == pytest.approx(energy, abs=1e-5)
    assert cost == pytest.approx(energy - DUMBBELL.energy, rel=0.05)
    added = lmp(*deck, ORDER_2, "fix_modify bc energy yes", MINIMIZE, show("sum", "pe-atoms*v_e0"))
    assert added.value("sum") == pytest.approx(run.last.energy, abs=1e-9)


@pytest.mark.parametrize(
    "lines",
    [
        f"{ORDER_2} host relaxed",
        f"{ORDER_2}\n{BOX_RELAX.format('iso 0')}",
        f"{BOX_RELAX.format('aniso 0')}\n{ORDER_2}",
        f"{ORDER_2} host relaxed clamp yes",
    ],
)
def test_rounded_lattice_constant_with_the_relaxed_host(lmp, lines):
    cell = ROUNDED_COPPER.cell(10 if "clamp" in lines else 4)
    run = lmp(cell, remove(0, 0, 0), lines, MINIMIZE, REPORT)
    check_tolerance(COPPER_VACANCY, run)
    assert abs(np.linalg.det(run.yaml["lattice"]["vectors"])) == pytest.approx(CU.a**3 / 4)
    assert ("at its own lattice" in run.text) == lines.endswith("host relaxed")


@pytest.mark.slow
def test_rounded_lattice_constant_is_taken_as_given_and_doubted(lmp):
    run = lmp(ROUNDED_COPPER.cell(4), remove(0, 0, 0), ORDER_2, MINIMIZE, REPORT)
    (warning,) = run.warnings
    assert "under stress" in warning
    assert "host relaxed" in warning
    assert "at its own lattice" not in run.text
    energy, _ = relax_cell(lmp, ROUNDED_COPPER.cell(12), remove(0, 0, 0))
    assert run.last.energy == pytest.approx(energy, abs=1e-4)


@pytest.mark.slow
def test_stress_under_a_second_potential_is_doubted_once(lmp):
    other = "pair_coeff * * Cu_zhou.eam.alloy Cu"
    run = lmp(COPPER_VACANCY.cell(256), ORDER_2, MINIMIZE, other, MINIMIZE, MINIMIZE)
    (warning,) = run.warnings
    assert "under stress" in warning
    assert run.text.count("multipole_bc host:") == 2


def test_box_relaxed_to_a_pressure_is_doubted(lmp):
    run = lmp(COPPER_VACANCY.cell(250), ORDER_2, BOX_RELAX.format("iso 20000"), MINIMIZE)
    (warning,) = run.warnings
    assert "not relaxed to zero pressure" in warning


@pytest.mark.parametrize("pressure", [0, 20000])
def test_given_host_stays_while_the_box_relaxes(lmp, pressure):
    lines = [f"{ORDER_2} host given", BOX_RELAX.format(f"iso {pressure}")]
    run = lmp(COPPER_VACANCY.cell(250), *lines, MINIMIZE, REPORT)
    check_tolerance(COPPER_VACANCY, run)
    assert ("at its own lattice" in run.text) == (pressure != 0)


@pytest.mark.slow
def test_box_that_keeps_a_wrong_shape_is_doubted(lmp):
    case = CASES["Zr_vacancy"]
    ideal = Host(**vars(case.host) | {"lattice": "hcp"})
    deck = ideal.cell(4), remove(0, 0, 0), ORDER_2, BOX_RELAX.format("iso 0"), MINIMIZE, REPORT
    run = lmp(*deck)
    (warning,) = run.warnings
    assert "not relaxed to zero pressure" in warning
    assert "at its own lattice" in run.text
    case.check(run.last, 1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("axes", ["iso", "aniso"])
def test_shear_of_the_defect_itself_casts_no_doubt_on_the_box(lmp, axes):
    run = lmp(DUMBBELL.cell(250), ORDER_2, BOX_RELAX.format(f"{axes} 0"), MINIMIZE, REPORT)
    check_tolerance(DUMBBELL, run)


@pytest.mark.parametrize("seed", range(1, 5))
def test_shaken_cell_casts_no_doubt_on_its_basis(lmp, seed):
    case = CASES["Zr_vacancy"]
    shake = f"displace_atoms all random 0.2 0.2 0.2 {seed} units box"
    check_tolerance(case, lmp(case.cell(100), shake, ORDER_2, MINIMIZE, REPORT))


def test_primitive_cell(lmp):
    """Its edges are three face diagonals of the cube."""
    edge, height, depth = 0.5**0.5, (3 / 8) ** 0.5, (1 / 3) ** 0.5
    vectors = f"a1 {edge} 0 0 a2 {edge / 2} {height} 0 a3 {edge / 2} {height / 3} {depth}"
    lengths = " ".join(f"0 {4 * CU.a * x!r}" for x in (edge, height, depth))
    tilts = " ".join(repr(4 * CU.a * x) for x in (edge / 2, edge / 2, height / 3))
    deck = f"""
        units metal
        lattice custom {CU.a} {vectors} basis 0.01 0.01 0.01
        region box prism {lengths} {tilts} units box
        create_box 1 box
        create_atoms 1 box
        group first id 1
        delete_atoms group first"""
    run = lmp(deck, CU.potential, ORDER_2, MINIMIZE, REPORT, ranks=2)
    check_tolerance(COPPER_VACANCY, run)
    assert run.yaml["settings"]["atoms"] == 63


def test_tilted_cell_with_the_defect_across_its_corner(lmp):
    deck = W.cell(6).replace("block 0 6 0 6 0 6", "prism 0 6 0 7 0 5 2 -3 1")
    shift = "displace_atoms all move -3.2 -3.3 -3.1"
    check_tolerance(
        DIVACANCY, lmp(deck, DIVACANCY.defect((3, 3, 3)), shift, ORDER_2, MINIMIZE, REPORT)
    )


def test_fix_stands_before_the_perfect_crystal_is_relaxed(lmp):
    perfect = BOX_RELAX.format("iso 0"), "minimize 0 1e-10 1000 1000", "unfix box", REPORT
    defect = remove(0, 0, 0, "box"), MINIMIZE, REPORT
    run = lmp(ROUNDED_COPPER.cell(4), "fix bc all multipole_bc order 2", *perfect, *defect)
    assert run.reports[0].energy == run.reports[0].error == 0
    evaluations = int(re.search(r"force evaluations = \d+ (\d+)", run.text)[1])
    assert run.reports[0].evaluations <= evaluations + 2
    check_tolerance(COPPER_VACANCY, run)


@pytest.mark.slow
@pytest.mark.parametrize("ranks", [1, 2])
def test_loop_over_defects_in_one_cell(lmp, ranks):
    solute, vacancy = "set region site type 2", "delete_atoms region site"
    steps = [MINIMIZE, REPORT, solute, MINIMIZE, REPORT, vacancy, MINIMIZE, REPORT]
    steps += ["create_atoms 2 single 2 2 2", MINIMIZE, REPORT]
    steps += ["set type 2 type 1", MINIMIZE, REPORT]
    run = lmp(NI.cell(4), ORDER_2, "region site sphere 2 2 2 0.2", *steps, ranks=ranks)
    alone = lmp(NI.ball(14), remove(0, 0, 0), ORDER_2, SOLVE, REPORT).last.energy
    expected = [0, CASES["Ni_Al_substitutional"].energy, alone]
    energies = [report.energy for report in run.reports]
    assert energies == pytest.approx([*expected, expected[1], 0], abs=1e-4)
    assert not run.warnings


def test_dynamics_in_a_small_cell_is_that_without_the_fix(lmp):
    steps = MINIMIZE, "velocity all create 600 5\nfix md all npt temp 600 600 0.1 iso 0 0 1\nrun 50"
    plain = lmp(VACANCY.cell(250), *steps, STATE)
    run = lmp(VACANCY.cell(250), ORDER_2, *steps, STATE, "unfix md")
    assert run.value("pe") == pytest.approx(plain.value("pe"), abs=1e-9)
    assert run.value("vol") == pytest.approx(plain.value("vol"), abs=1e-9)


def test_cluster_with_a_free_surface_only_describes_the_defect(lmp):
    run = lmp(DIVACANCY.ball(3), f"{ORDER_2} clamp no", MINIMIZE, REPORT)
    check_tolerance(DIVACANCY, run)
    assert "cell_formation_energy" not in run.yaml


@pytest.mark.slow
def test_core_that_changes_on_the_way_is_reported(lmp):
    case = CASES["W_interstitial"]
    run = lmp(case.cell(250), ORDER_2, "minimize 0 1e-8 1 10", REPORT)
    (warning,) = run.warnings
    assert "core has changed" in warning
    assert "not converged" in run.text
    case.check(run.last, 1.1e-4)


@pytest.mark.slow
def test_symmetry_that_only_the_cell_has_forced_is_let_go(lmp):
    """A small cell pushes this interstitial to the middle of its bond, a saddle in the crystal."""
    case, crowdion = CASES["W_interstitial"], SYMMETRIC["W_crowdion"]
    swap = "group last id 251\ndelete_atoms group last", crowdion.defect()
    run = lmp(case.cell(250), ORDER_2, *[MINIMIZE, REPORT] * 2, *swap, MINIMIZE, REPORT)
    for report, expected in zip(run.reports, (case, case, crowdion), strict=True):
        expected.check(report, 1e-4)
    assert ["core has changed" in warning for warning in run.warnings] == [True, True, False]
    assert [report.modes for report in run.reports] == [0, 0, 1]


def test_atoms_held_still_in_the_cell_are_free_in_the_crystal(lmp):
    hold = "region slab block 1 2 INF INF INF INF\ngroup slab region slab"
    hold += "\nfix hold slab setforce 0 0 0"
    run = lmp(DIVACANCY.cell(250), hold, ORDER_2, MINIMIZE, REPORT)
    (warning,) = run.warnings
    assert "left out of the result" in warning
    DIVACANCY.check(run.last, 1e-4)


def test_symmetric_start_with_no_centre_of_inversion(lmp):
    case = CASES["Si_tetrahedral"]
    run = lmp(SI.cell(2), case.defect(), "fix bc all multipole_bc", MINIMIZE, REPORT)
    check_tolerance(case, run)
    assert run.last.dipole == pytest.approx(run.last.dipole[0, 0] * np.eye(3), abs=1e-6)
