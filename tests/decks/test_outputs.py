"""What the fix reports, and what it leaves alone."""

import numpy as np
import pytest
from cases import CASES, CRACK, VACANCY, W_ENERGY_PER_ATOM, W, remove
from running import EXACT, MINIMIZE, ORDER_2, REPORT, SEQUENCE, SOLVE, show

SMALL = CRACK.ball(13)
BAR_PER_GPA = 1e4


@pytest.mark.slow
@pytest.mark.parametrize("command", [SEQUENCE, SOLVE])
@pytest.mark.parametrize("fix", [ORDER_2, EXACT], ids=["order_2", "exact"])
def test_scalar_turns_pe_into_the_formation_energy(lmp, fix, command):
    excess = f"pe-atoms*({W_ENERGY_PER_ATOM})"
    without = lmp(SMALL, fix, command, REPORT, show("sum", f"{excess}+f_bc"))
    assert without.value("sum") == pytest.approx(without.last.energy, abs=1e-7)
    added = lmp(SMALL, fix, "fix_modify bc energy yes", command, REPORT, show("sum", excess))
    assert added.value("sum") == pytest.approx(without.last.energy, abs=1e-7)


def test_forecast_is_the_estimate_at_twice_the_radius(lmp):
    """A clamped ball's error falls as the third power."""
    keywords = "fix bc all multipole_bc file result.yaml order 0 stability ignore radius"
    small, large = (lmp(CRACK.cell(1500), f"{keywords} {r}", MINIMIZE).yaml for r in (14, 28))
    now, *_, doubled = small["error_forecast"]
    parts = small["error_parts"]
    assert now["error"] == pytest.approx(parts["boundary"] + parts["anharmonic"])
    assert doubled["radius"] == 28
    assert doubled["error"] == pytest.approx(large["error"], rel=0.3)


@pytest.mark.slow
def test_outputs_are_totals_and_reading_them_does_not_disturb(lmp):
    quiet = lmp(SMALL, ORDER_2, SEQUENCE, REPORT)
    thermo = "thermo 7\nthermo_style custom step f_bc f_bc[*] press"
    thermo += "\nthermo_modify norm yes format float %.12g"
    loud = lmp(SMALL, ORDER_2, thermo, SEQUENCE, REPORT, "run 0", REPORT, ranks=2)
    for report in loud.reports:
        assert report.energy == pytest.approx(quiet.last.energy, abs=1e-8)
    assert f" {loud.last.energy:.12g}"[:-3] in loud.text.split("Step")[-1].split("Loop")[0]


def test_pressure_and_per_atom_computes_are_those_of_the_sample(lmp):
    setup = "compute site all pe/atom\ncompute sum all reduce sum c_site"
    setup += "\nthermo_style custom step pe press c_sum"
    values = [show(name, name) for name in ("pe", "press", "c_sum")]
    run = lmp(SMALL, ORDER_2, setup, SEQUENCE, *values, "unfix bc\nrun 0", *values)
    for name in ("pe", "press", "c_sum"):
        assert run.values(name)[0] == pytest.approx(run.values(name)[1], rel=1e-4)


def test_per_atom_columns(lmp):
    dump = "write_dump all custom atoms id x y z f_bc[*] modify format float %.12g"
    run = lmp(SMALL, f"{ORDER_2} radius 12", SOLVE, dump, ranks=2)
    table = run.dump("atoms")
    sites = table[:, 1:4] - table[:, 4:7]
    assert sites / (W.a / 2) == pytest.approx(np.round(sites / (W.a / 2)), abs=1e-9)
    assert list(table[:, 7]) == list(np.linalg.norm(sites, axis=1) > 12)
    assert np.linalg.norm(table[:, 4:7], axis=1).min() > 1e-6


@pytest.mark.slow
def test_corrector_is_what_the_far_field_leaves(lmp):
    dump = "write_dump all custom atoms id x y z f_bc[*] modify format float %.12g"
    whole, corrector = (
        lmp(VACANCY.ball(20), f"{ORDER_2} peratom {kind}", SOLVE, dump).dump("atoms")
        for kind in ("displacement", "corrector")
    )
    clamped = whole[:, 7] == 1
    outer = ~clamped & (np.linalg.norm(whole[:, 1:4], axis=1) > 15)
    assert np.abs(corrector[clamped, 4:7]).max() < 1e-10
    assert 0 < np.linalg.norm(corrector[outer, 4:7]) < 0.1 * np.linalg.norm(whole[outer, 4:7])


@pytest.mark.parametrize("ranks", [1, 2])
def test_probing_leaves_atoms_and_dumps_as_they_were(lmp, ranks):
    columns = "id type x y z vx vy vz ix iy iz q"
    steps = f"dump d all custom 1 {{}} {columns}\ndump_modify d format float %.17g sort id\nrun 0"
    deck = [
        "atom_style charge",
        W.cell(14),
        remove(0, 0, 0),
        "create_atoms 1 single 1.25 1.25 1.25",
    ]
    deck += ["velocity all create 300 5\nset group all image 1 -2 3 charge 0.25"]
    plain = lmp(*deck, steps.format("plain"), ranks=ranks)
    lmp(*deck, ORDER_2, steps.format("ours"), ranks=ranks)
    assert (plain.folder / "ours").read_text() == (plain.folder / "plain").read_text()


def test_yaml_file(lmp):
    run = lmp(CRACK.ball(20), ORDER_2, SOLVE, REPORT)
    result, outputs = run.yaml, run.last
    assert (result["format_version"], result["complete"]) == (1, True)
    assert (result["formation_energy"], result["error"]) == (outputs.energy, outputs.error)
    assert np.array(result["dipole"]) == pytest.approx(outputs.dipole, abs=1e-12)
    assert result["lattice"]["energy_per_atom"] == pytest.approx(W_ENERGY_PER_ATOM, abs=1e-10)
    assert abs(np.linalg.det(result["lattice"]["vectors"])) == pytest.approx(W.a**3 / 2)
    assert result["defect"]["atoms_added"] == {1: -5}
    sites = sorted(site["position"] for site in result["defect"]["vacant_sites"])
    assert np.array(sites) == pytest.approx(W.a * np.array(CRACK.removed), abs=1e-9)
    assert [stage["order"] for stage in result["history"]] == [0, 1, 2]

    # matscipy's tests give these for the same potential.
    constants = np.array(result["elastic_constants"]) / BAR_PER_GPA
    assert constants[[0, 0, 3], [0, 1, 3]] == pytest.approx([523.03, 202.18, 160.88], abs=0.02)
    strain = np.linalg.solve(constants[:3, :3], 160.21765 * np.diag(outputs.dipole))
    assert np.diag(result["relaxation_volume_tensor"]) == pytest.approx(strain)
    assert outputs.volume == pytest.approx(strain.sum())


def test_relaxation_volume_of_the_copper_vacancy(lmp):
    """OpenKIM gives 3.518 Å³ of contraction for this potential."""
    run = lmp(CASES["Cu_vacancy"].ball(15), ORDER_2, SOLVE, REPORT)
    assert run.last.volume == pytest.approx(-3.518, rel=5e-3)


def test_second_moment_vanishes_only_about_a_centre_of_inversion(lmp):
    copper = CASES["Cu_dumbbell100"]
    fix = f"{EXACT} center 0 0 0 radius 13"
    symmetric = lmp(copper.ball(14), fix, SOLVE).yaml
    scale = np.abs(symmetric["third_moment"]).max()
    assert np.abs(symmetric["second_moment"]).max() < 1e-4 * scale
    moved = lmp(copper.ball(14), fix.replace("center 0", "center 0.5"), SOLVE).yaml
    assert np.abs(moved["second_moment"]).max() > 1
    assert np.array(moved["dipole"]) == pytest.approx(np.array(symmetric["dipole"]), abs=0.02)


def test_file_name_is_only_text(lmp):
    name = "a {b} %s: c.yaml"
    run = lmp(VACANCY.ball(8), f"fix bc all multipole/bc order 0 file '{name}'", MINIMIZE)
    assert "format_version: 1" in (run.folder / name).read_text()
    assert not list(run.folder.glob(".multipole*"))
