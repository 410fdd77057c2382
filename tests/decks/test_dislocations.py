"""Dislocations, inserted and found, against clamped cylinders and against themselves."""

from dataclasses import replace

import numpy as np
import pytest
from cases import NI_AL, SI, W_ZHOU, ZR, W
from lines import CORE_ERROR, CU_EDGE, FE_SCREW, W_71, W_SCREW, Line, check_agree, check_core, fix
from running import BUILD, MINIMIZE, REPORT, SEQUENCE, SOLVE, show
from study import defects, dislocations
from study.cylinder import Dislocation
from study.host import measure_host
from study.runner import Runner

REFERENCES = {"screw": W_SCREW, "edge": CU_EDGE}
CLAMPED_ERRORS_AT_40 = {"screw": 1.2e-3, "edge": 1.7e-2}
CU_60 = replace(CU_EDGE.moved(period=(0, 0.5, -0.5)), energy=np.nan)
SI_60 = Line(
    SI, Dislocation((0, 0.5, -0.5), (0.5, -0.5, 0), (1, 1, 1), (0.125,) * 3), (151, 76, 56)
)
NI_AL_EDGE = Line(NI_AL, Dislocation((0, 0, 1), (1, 0, 0), (0, 1, 0), (0.25, 0.25, 0)), ())
SHAKE = "displace_atoms all random 0.01 0.01 0.01 1 units box"
HELD = """region far cylinder z 0 0 24 INF INF side out units box
    group far region far
    fix hold far setforce 0 0 0"""


def is_solved_quietly(run):
    return run.yaml["complete"] and run.last.error < 1e-4 and not run.warnings


@pytest.mark.slow
@pytest.mark.parametrize("name", REFERENCES)
def test_reference_from_a_perfect_crystal_and_from_a_cylinder(lmp, tmp_path, name):
    line = REFERENCES[name]
    inserted = lmp(line.inserted(), REPORT, show("sum", "pe+f_bc"), show("atoms", "atoms"))
    check_core(line, inserted)
    assert is_solved_quietly(inserted)
    perfect = inserted.value("atoms") * inserted.yaml["lattice"]["energy_per_atom"]
    assert inserted.value("sum") - perfect == pytest.approx(inserted.last.energy, abs=1e-10)

    found = lmp(
        line.cylinder(tmp_path, 22, seamless=False), fix("line z"), MINIMIZE, REPORT, ranks=2
    )
    check_core(line, found)
    assert is_solved_quietly(found)
    assert found.yaml["line"]["burgers"] == pytest.approx(line.burgers, abs=1e-7)
    assert np.linalg.norm(found.yaml["line"]["position"]) < 1
    check_agree(inserted.last, found.last)


@pytest.mark.slow
@pytest.mark.parametrize("name", REFERENCES)
def test_radius_40_is_ten_times_closer_than_the_clamped_cylinder(lmp, tmp_path, name):
    line, clamped = REFERENCES[name], CLAMPED_ERRORS_AT_40[name]
    check_core(line, lmp(line.inserted("radius 40 stability ignore"), REPORT), 0.1 * clamped)
    keywords = "line z radius 40 stability ignore"
    run = lmp(line.cylinder(tmp_path, 40), SHAKE, fix(keywords), SOLVE, REPORT)
    assert run.yaml["solved_on"] == "sample"
    check_core(line, run, 0.1 * clamped)
    first = run.yaml["history"][0]
    assert first["formation_energy"] - line.energy == pytest.approx(clamped, rel=0.1)
    assert clamped < first["error"] < 3 * clamped


@pytest.mark.slow
def test_mixed_dislocation_is_the_limit_of_cylinders_in_plain_lammps(lmp, tmp_path):
    """Their elastic field is Stroh's. The term in ln^2 R / R^2 leaves up to 1e-4 eV/Å."""
    runner = Runner(BUILD, tmp_path)
    line = dislocations.Line("mixed", measure_host(runner, defects.ZHOU_TUNGSTEN), W_71)
    r = np.array([30.0, 45.0, 70.0])
    clamped = [line.clamped(runner, radius).value("energy") for radius in r.tolist()]
    run = lmp(Line(W_ZHOU, W_71, ()).inserted(), REPORT)
    assert run.last.prelog == pytest.approx(line.field.prelog, rel=1e-6)
    limit = np.linalg.solve(np.stack([r**0, r**-2, np.log(r) / r**2], axis=1), clamped)[0]
    assert abs(run.last.energy - limit) < 1.5e-4 < 0.1 * (clamped[-1] - limit)


@pytest.mark.slow
def test_drift_of_a_noisy_table_is_within_the_error_bars(lmp):
    runs = [lmp(FE_SCREW.inserted(f"radius {r} stability ignore"), REPORT) for r in (30, 60, 120)]
    energies = [run.last.energy for run in runs]
    assert 5e-4 < np.ptp(energies) < min(run.last.error for run in runs) < 1e-2
    check_agree(*(run.last for run in runs))


@pytest.mark.slow
@pytest.mark.parametrize(
    "line", [CU_60, SI_60, NI_AL_EDGE, replace(W_SCREW, host=W)], ids=["60", "Si", "B2", "knot"]
)
def test_error_bars_cover_a_larger_radius(lmp, line):
    small = lmp(line.inserted("radius 26 stability ignore"), REPORT).last
    large = lmp(line.inserted("radius 55 stability ignore"), REPORT).last
    assert abs(small.energy - large.energy) < small.error < 1e-3
    assert np.abs(small.dipole - large.dipole).max() < small.dipole_error < 0.5
    assert large.error < 0.5 * small.error


def test_hexagonal_screw_has_its_closed_form(lmp):
    """About an axis of two-fold symmetry, A is b^2 sqrt(C55 C66) / 4 pi."""
    keywords = f"line x burgers {ZR.a} 0 0 center 0 0.9 1.3 stability ignore tolerance none"
    run = lmp(ZR.cell(2), fix(keywords), MINIMIZE, REPORT)
    constants = np.diag(run.yaml["elastic_constants"]) / 1.6021765e6
    assert run.last.prelog == pytest.approx(ZR.a**2 * np.sqrt(constants[4:].prod()) / (4 * np.pi))


@pytest.mark.slow
def test_silicon_is_found_in_a_cylinder(lmp, tmp_path):
    inserted = lmp(SI_60.inserted("stability ignore"), REPORT)
    found = lmp(SI_60.cylinder(tmp_path, 24), fix("line z"), SOLVE, REPORT)
    assert found.yaml["line"]["burgers"] == pytest.approx(SI_60.burgers, abs=1e-7)
    check_agree(inserted.last, found.last)


@pytest.mark.slow
def test_any_axis_box_and_number_of_ranks_give_the_same(lmp):
    first = lmp(W_SCREW.inserted(), REPORT).last
    for axis, boundary, ranks in ((0, "p p p", 2), (1, "s p s", 1)):
        deck = W_SCREW.perfect(3, boundary, axis), fix(W_SCREW.keywords(axis)), "run 0", SEQUENCE
        other = lmp(*deck, REPORT, ranks=ranks).last
        assert other.energy == pytest.approx(first.energy, abs=1e-7)
        assert np.roll(other.dipole, (2 - axis,) * 2, (0, 1)) == pytest.approx(
            first.dipole, abs=1e-3
        )


@pytest.mark.slow
@pytest.mark.parametrize(
    "keywords", ["order 2", "order auto predictor lattice", "order auto terms 5", "clamp no"]
)
def test_each_method_in_a_cylinder_of_two_periods(lmp, tmp_path, keywords):
    held = HELD if keywords == "clamp no" else ""
    cylinder = W_SCREW.cylinder(tmp_path, 16, periods=2)
    run = lmp(cylinder, held, fix(f"line z {keywords}"), SOLVE, REPORT)
    check_core(W_SCREW, run)
    assert run.last.error < 1e-4
    assert run.yaml["line"]["period"] == pytest.approx([0, 0, 2 * W_SCREW.length])


@pytest.mark.slow
def test_core_is_located_wherever_its_field_is_centred(lmp):
    """The screw falls into the middle of its triangle, and its dipole does not hold that move."""
    middle = lmp(W_SCREW.inserted(), REPORT)
    position = middle.yaml["line"]["position"]
    assert position == pytest.approx(middle.yaml["line"]["start"], abs=1e-3)
    beside = lmp(W_SCREW.moved(through=(-0.27, -0.05, 0.36)).inserted(), REPORT)
    assert np.linalg.norm(np.subtract(beside.yaml["line"]["start"], position)) > 0.1
    assert beside.yaml["line"]["position"] == pytest.approx(position, abs=2e-3)
    check_agree(middle.last, beside.last)
    across = middle.last.dipole[0, 0]
    assert middle.last.dipole[:2] == pytest.approx(across * np.eye(3)[:2], abs=1e-3)


@pytest.mark.slow
def test_dipole_is_the_slope_of_the_energy_by_a_strain_along_the_line(lmp):
    """The logarithms of the two must grow alike."""
    keywords = fix(f"{W_SCREW.keywords()} radius 30 stability ignore")
    runs = []
    for strain in (-2e-4, 0, 2e-4):
        stretch = f"change_box all z scale {1 + strain} remap"
        run = lmp(W_SCREW.perfect(), stretch, keywords, MINIMIZE, REPORT)
        runs.append((run.last, run.yaml["line"], 1 + strain))
    (low, _, shorter), (_, line, _), (high, _, longer) = runs
    prelog_slope = (high.prelog * longer - low.prelog * shorter) / 4e-4
    assert line["dipole_prelog"][2][2] == pytest.approx(-prelog_slope, rel=2e-3)


@pytest.mark.slow
def test_symmetric_screw_is_a_saddle_that_the_default_leaves(lmp, tmp_path):
    cylinder = W_SCREW.cylinder(tmp_path, 16)
    loose = "minimize/multipole 0 1e-2 1000 1000 precon yes"
    check = lmp(cylinder, fix("line z order 0 stability check"), loose, REPORT)
    assert check.last.modes > 0
    assert check.last.energy > W_SCREW.energy + 0.05
    assert any("is a saddle" in warning for warning in check.warnings)
    escape = lmp(cylinder, fix("line z order 0"), loose, REPORT)
    assert escape.last.modes == 0
    assert escape.last.energy == pytest.approx(W_SCREW.energy, abs=1e-2)


@pytest.mark.slow
def test_cylinder_that_has_relaxed_turned_and_lost_digits(lmp, tmp_path):
    positions, types = CU_60.atoms(38)
    turn = np.array([[0.8, -0.6, 0], [0.6, 0.8, 0], [0, 0, 1]])
    cylinder = CU_60.read(tmp_path, np.round(positions @ turn.T, 3), types)
    run = lmp(
        cylinder, HELD, "minimize 0 1e-3 1000 1000", "unfix hold", fix("line z"), SOLVE, REPORT
    )
    assert is_solved_quietly(run)
    assert run.yaml["line"]["burgers"] == pytest.approx(turn @ CU_60.burgers, abs=0.02)
    inserted = lmp(CU_60.inserted("stability ignore"), REPORT).last
    assert run.last.energy == pytest.approx(inserted.energy, abs=run.last.error + inserted.error)


@pytest.mark.slow
def test_square_block_with_an_isotropic_field_and_stray_atoms(lmp, tmp_path):
    sites, types = CU_EDGE.dislocation.sites(CU_EDGE.lattice, 55)
    is_inside = np.abs(sites[:, :2]).max(axis=1) < 37
    sites, types = sites[is_inside], types[is_inside]
    isotropic = replace(CU_EDGE, constants=(200, 100, 50.1))
    positions = sites + isotropic.field.at(sites)
    positions[:, :2] = (positions[:, :2] + 37.1) % 74.2 - 37.1  # as a periodic box would wrap them
    run = lmp(
        CU_EDGE.read(tmp_path, positions, types), fix("line z stability ignore"), SOLVE, REPORT
    )
    check_core(CU_EDGE, run)
    assert "starts over" not in run.text


def test_radius_that_a_cylinder_only_just_lacks_goes_to_the_own_crystal(lmp, tmp_path):
    cylinder = W_SCREW.read(tmp_path, *W_SCREW.atoms(20 + 2 * W_ZHOU.cutoff - 1))
    run = lmp(cylinder, fix("line z radius 20"), SOLVE, REPORT)
    assert (run.yaml["solved_on"], run.yaml["settings"]["radius"]) == ("own crystal", 20)
    check_core(W_SCREW, run)
    assert "too small" in lmp(cylinder, fix("line z radius 20 clamp yes"), SOLVE, fails=True).error


def test_dump_holds_one_period_with_the_whole_displacement(lmp):
    run = lmp(W_SCREW.inserted("dump core radius 20"), REPORT)
    header = (run.folder / "core").read_text().splitlines()
    assert header[4].endswith("ff ff pp")
    assert [float(x) for x in header[7].split()] == pytest.approx([0, W_SCREW.length])
    atoms = run.dump("core")
    assert (atoms[:, 9] == 0).sum() == run.yaml["settings"]["free_atoms"]
    x = atoms[:, 2:4] - run.yaml["line"]["position"][:2]
    far = atoms[:, 9] == 1
    phases = np.exp(1j * (2 * np.pi * atoms[far, 7] / W_SCREW.length - np.arctan2(*x[far].T[::-1])))
    assert abs(phases.mean()) > 0.999  # u_z grows by b on a counter-clockwise turn
    energies = atoms[:, 8] - run.yaml["lattice"]["energy_per_atom"]
    within = energies[np.linalg.norm(x, axis=1) < 30].sum() / W_SCREW.length
    assert within - W_SCREW.prelog * np.log(30 / W_SCREW.length) == pytest.approx(
        W_SCREW.energy, abs=0.02
    )


@pytest.mark.slow
@pytest.mark.parametrize("is_inserted", [True, False])
def test_restart_keeps_the_result_and_goes_on(lmp, tmp_path, is_inserted):
    line = CU_60
    deck = line.perfect() if is_inserted else line.cylinder(tmp_path, 24)
    keywords = fix(
        f"{line.keywords() if is_inserted else 'line z order 1'} radius 24 stability ignore"
    )
    first = lmp(deck, keywords, MINIMIZE, REPORT, "write_restart state", MINIMIZE, REPORT)
    again = lmp(
        "read_restart state", line.host.potential, keywords, REPORT, MINIMIZE, REPORT, ranks=2
    )
    assert again.reports[0].energy == first.reports[0].energy
    assert again.reports[0].prelog == first.reports[0].prelog > 0
    assert again.last.energy == pytest.approx(first.last.energy, abs=1e-6)
    assert "starts over" not in again.text
    assert len(again.yaml["history"]) == 2


@pytest.mark.slow
def test_energy_of_the_fix_leaves_a_minimisation_as_it_is(lmp, tmp_path):
    deck = W_SCREW.cylinder(tmp_path, 14), SHAKE, fix("line z order 0 stability ignore")
    thermo = "thermo 5\nthermo_style custom step pe f_bc f_bc[1]"
    plain = lmp(*deck, thermo, MINIMIZE, REPORT, show("sum", "pe+f_bc"))
    added = lmp(*deck, "fix_modify bc energy yes", thermo, MINIMIZE, REPORT, show("sum", "pe"))
    assert added.last.energy == pytest.approx(plain.last.energy, abs=1e-7)
    assert added.value("sum") == pytest.approx(plain.value("sum"), abs=1e-6)


@pytest.mark.slow
def test_tolerance_is_per_length(lmp):
    run = lmp(W_SCREW.inserted("tolerance 5e-6 stability ignore"), REPORT)
    assert 5e-7 < run.last.error < 5e-6
    assert run.last.energy == pytest.approx(W_SCREW.energy, abs=CORE_ERROR)
    assert run.yaml["units"]["result_energy"] == "eV/Angstrom"


@pytest.mark.slow
def test_outputs_hold_in_the_middle_of_a_minimisation(lmp, tmp_path):
    thermo = "thermo 10\nthermo_style custom step f_bc[1] f_bc[11] f_bc[23]"
    keywords = fix("line z order 1 tolerance none stability ignore")
    run = lmp(W_SCREW.cylinder(tmp_path, 14), SHAKE, keywords, MINIMIZE, thermo, MINIMIZE)
    rows = np.loadtxt(run.text.split("f_bc[23]")[-1].split("multipole_bc")[0].splitlines()[1:])
    assert len(rows) > 3
    assert (np.abs(rows[:, 1] - W_SCREW.energy) < rows[:, 2] + CORE_ERROR).all()
    assert rows[:, 3] == pytest.approx(W_SCREW.prelog, rel=1e-6)


@pytest.mark.slow
def test_cylinder_that_is_moved_starts_over(lmp, tmp_path):
    move = "displace_atoms all move 1 0 0 units box"
    run = lmp(W_SCREW.cylinder(tmp_path, 14), fix("line z"), MINIMIZE, move, MINIMIZE, REPORT)
    check_core(W_SCREW, run)
    assert run.yaml["line"]["position"] == pytest.approx([1, 0, 0], abs=0.01)


def test_cylinder_without_room_for_a_shell_only_describes_the_core(lmp, tmp_path):
    run = lmp(W_SCREW.read(tmp_path, *W_SCREW.atoms(21)), fix("line z"), MINIMIZE, REPORT)
    assert run.yaml["settings"]["clamp"] == "no"
    check_core(W_SCREW, run)


@pytest.mark.slow
def test_error_bars_cover_a_single_term_and_a_tiny_radius(lmp):
    settings = ("terms 1 radius 30", "radius 10", "radius 50")
    check_agree(*(lmp(W_SCREW.inserted(f"{s} stability ignore"), REPORT).last for s in settings))


@pytest.mark.slow
def test_dump_of_a_tilted_line_is_a_cylinder_to_start_from(lmp):

    turn = np.array([[0.8, 0, 0.6], [0, 1, 0], [-0.6, 0, 0.8]])
    period, centre = (
        turn @ [0, 0, W_SCREW.length],
        turn @ W_SCREW.dislocation.turned(W_SCREW.lattice, W_SCREW.dislocation.through),
    )
    sites, _ = W_SCREW.dislocation.sites(W_SCREW.lattice, 20)
    atoms = [
        f"create_atoms 1 single {p[0]:.12f} {p[1]:.12f} {p[2]:.12f} remap yes"
        for p in sites @ turn.T + centre
    ]
    box = f"region box prism -40 40 -40 40 0 {period[2]:.14f} 0 {period[0]:.14f} 0"
    start = "units metal", "boundary f f p", box, "create_box 1 box", W_ZHOU.potential
    burgers, through = (" ".join(map(str, v.tolist())) for v in (period, centre))
    keywords = fix(f"line z burgers {burgers} center {through} dump core")
    inserted = lmp(*start, *atoms, keywords, "minimize 0 1 0 0", REPORT)
    check_core(W_SCREW, inserted)
    again = lmp(*start, "read_dump core 0 x y z box yes add keep", fix("line z"), MINIMIZE, REPORT)
    check_core(W_SCREW, again)


@pytest.mark.slow
def test_error_covers_partials_that_are_still_parting(lmp, tmp_path):
    keywords = fix("line z radius 25 order 2 predictor lattice stability ignore")
    run = lmp(CU_EDGE.cylinder(tmp_path, 25), keywords, SOLVE, REPORT)
    assert 1e-3 < run.last.energy - CU_EDGE.energy < run.last.error < 3e-2


@pytest.mark.slow
def test_shaken_screw_leaves_its_saddle_alike_on_any_ranks(lmp, tmp_path):
    """Only the core is moved, and only before the first minimisation."""
    start = W_SCREW.cylinder(tmp_path, 14), fix("line z order 0 stability ignore shake yes")
    dump = "write_dump all custom {} id x y z modify format float %.15g"
    steps = "run 0", dump.format("a"), "minimize 0 1e9 0 0", dump.format("b")
    rest = "minimize 0 1e9 0 0", dump.format("c"), MINIMIZE, REPORT
    shakes = []
    for ranks in (1, 2):
        run = lmp(*start, *steps, *rest, ranks=ranks)
        first, shaken, again = (run.dump(name)[:, 1:] for name in "abc")
        moves = (shaken - first + W_SCREW.length / 2) % W_SCREW.length - W_SCREW.length / 2
        assert 0.005 < np.abs(moves).max() < 0.012 and again == pytest.approx(shaken, abs=1e-12)
        assert np.abs(moves[np.hypot(*first.T[:2]) > 11.5]).max() < 1e-12
        assert 0 < run.last.energy - W_SCREW.energy < 0.02
        shakes.append(moves)
    assert shakes[0] == pytest.approx(shakes[1], abs=1e-9)
