"""saddle/multipole finds the barrier of the infinite crystal."""

import re

import numpy as np
import pytest
from cases import CASES, CU, FE, NI, SYMMETRIC, ZR, Case
from hops import CU_HOP, DUMBBELL_HOP, FE_HOP, FIX, ORIGIN, SADDLE, Hop
from periodic import extrapolate
from running import MINIMIZE, REPORT, SOLVE, show

SWEEP = pytest.mark.sweep
HOPS = {"Cu": CU_HOP, "Fe": FE_HOP}
POSITIONS = "write_dump all custom {} id xu yu zu modify sort id format float %.17g"


def energies_of(hop, kind):
    return [point["energy"] for point in hop["path"] if point["kind"] == kind]


def halfway(host, start, fraction, aside=0.0):
    """An atom on its way into a vacancy at the origin."""
    place = np.multiply(start, fraction) + (0, 0, aside)
    return Case(host, (ORIGIN, start), ((1, *place),), 0.0, ())


@pytest.mark.parametrize(
    ("name", "atoms", "tolerance", "ranks"),
    [
        ("Cu", 2000, 1e-5, 1),
        *(
            pytest.param(name, atoms, tolerance, ranks, marks=SWEEP)
            for name in HOPS
            for atoms in (250, 2000)
            for tolerance, ranks in ((None, 1), (1e-5, 2))
        ),
    ],
)
def test_vacancies_have_their_reference_barriers(lmp, name, atoms, tolerance, ranks):
    hop = HOPS[name]
    fix = FIX + (f" tolerance {tolerance}" if tolerance else "")
    run = lmp(hop.cell(atoms), fix, hop.command, REPORT, ranks=ranks)
    hop.check(run.last, tolerance or 1e-4)
    hop.case.check(run.last)
    assert len(run.warnings) == (name == "Fe")


def test_iron_has_two_humps_and_a_minimum_between_them(lmp):
    run = lmp(FE_HOP.cell(), FIX, FE_HOP.command, REPORT)
    FE_HOP.check(run.last)
    (warning,) = run.warnings
    assert "has a minimum on the way: at 0.5" in warning
    hop = run.yaml["hop"]
    assert energies_of(hop, "saddle") == pytest.approx([FE_HOP.barrier] * 2, abs=1e-4)
    (atom,) = hop["moving_atoms"]
    fraction = 1 - atom["saddle"][0] / (FE.a / 2)
    assert fraction == pytest.approx(0.351, abs=1e-3)

    up, down = hop["steps"]
    assert set(up) == set(down) == set(hop) - {"steps"}
    assert [up["barrier"], down["reverse_barrier"]] == pytest.approx([FE_HOP.barrier] * 2, abs=1e-5)
    assert up["jump_vector"] + down["jump_vector"] == pytest.approx([FE.a / 4] * 6, abs=1e-6)
    # The minimum between the steps is the split vacancy, which is solved here by itself.
    split = lmp(halfway(FE, (0.5, 0.5, 0.5), 0.5).cell(250), FIX, MINIMIZE, REPORT).last
    middle = down["start"]
    assert abs(middle["formation_energy"] - split.energy) < middle["error"] + split.error < 2e-4


@pytest.mark.slow
def test_file_and_dump_describe_the_whole_jump(lmp, tmp_path):
    deck = CU_HOP.cell(), f"{FIX} dump path.dump", CU_HOP.command, REPORT, show("id", "v_id0")
    run = lmp(*deck, "write_restart saved", ranks=2)
    result = run.yaml
    hop = result["hop"]
    assert hop["complete"] and hop["ends_as_asked"] and hop["minima_on_the_way"] == 0
    assert (hop["barrier"], hop["error"]) == (run.last.barrier, run.last.barrier_error)
    assert hop["reverse_barrier"] == pytest.approx(CU_HOP.barrier, abs=1e-5)
    assert hop["start"]["formation_energy"] == result["formation_energy"] == run.last.energy
    assert [hop[at]["unstable_modes"] for at in ("start", "saddle", "end")] == [0, 1, 0]
    assert hop["jump_vector"] == pytest.approx([CU.a / 2, CU.a / 2, 0], abs=1e-9)
    (atom,) = hop["moving_atoms"]
    assert atom["id"] == run.value("id")
    assert atom["saddle"] == pytest.approx([CU.a / 4, CU.a / 4, 0], abs=1e-9)
    constants = np.array(result["elastic_constants"]) / 1.6021765e6
    volume = np.trace(run.last.saddle_dipole) / constants[0, :3].sum()
    assert hop["saddle"]["relaxation_volume"] == pytest.approx(volume, rel=1e-6)

    energies = [point["energy"] for point in hop["path"]]
    top = np.argmax(energies)
    assert (energies[0], energies[top]) == (0, hop["barrier"])
    assert np.all(np.diff(energies[: top + 1]) > 0) and np.all(np.diff(energies[top:]) < 0)
    frames = (tmp_path / "path.dump").read_text().split("ITEM: TIMESTEP")[1:]
    tables = np.array([np.loadtxt(frame.splitlines()[9:]) for frame in frames])
    sums = tables[:, :, 8].sum(axis=1)
    assert sums - sums[0] == pytest.approx(energies, abs=0.05)
    moves = np.linalg.norm(tables[-1, :, 2:5] - tables[0, :, 2:5], axis=1)
    assert np.sort(moves)[-2] < 0.2 < 2.4 < moves.max()

    again = lmp("read_restart saved", CU.potential, FIX, REPORT, MINIMIZE, REPORT)
    CU_HOP.check(again.reports[0])
    assert again.reports[0].saddle_dipole_error == hop["saddle"]["dipole_error"] > 0
    assert again.last.barrier == again.last.saddle_dipole_error == 0


@pytest.mark.slow
def test_atoms_end_where_a_plain_minimisation_leaves_them(lmp):
    deck = CU_HOP.cell(), FIX, MINIMIZE, REPORT, POSITIONS.format("before")
    run = lmp(
        *deck, CU_HOP.command, POSITIONS.format("after"), "run 0", REPORT, show("f", "f_bc+pe")
    )
    assert np.array_equal(run.dump("before"), run.dump("after"))
    assert run.text.count("Minimization stats") == 1
    assert run.reports[0].energy == run.last.energy
    assert run.value("f") - 255 * run.yaml["lattice"]["energy_per_atom"] == pytest.approx(
        run.last.energy
    )
    CU_HOP.check(run.last)
    lmp(CU_HOP.cell(), FIX, CU_HOP.command, POSITIONS.format("after"))
    assert np.array_equal(run.dump("before"), run.dump("after"))


@pytest.mark.slow
def test_clamped_ball_with_the_papers_method(lmp):
    run = lmp(CU_HOP.case.ball(11), CU_HOP.ids, f"{FIX} order 2", CU_HOP.command, "run 0", REPORT)
    CU_HOP.check(run.last)
    assert not run.warnings


@pytest.mark.slow
def test_final_file_of_a_relaxed_cell_across_the_boundary(lmp, tmp_path):
    """The dumbbell lies at a corner of the box, and the file lists every atom."""
    cell = f"{CU.cell(4, low=-0.1)}\n{DUMBBELL_HOP.case.defect()}".replace(
        "-0.3 0.0 0.0", "3.7 0 0"
    )
    hop = Hop(
        DUMBBELL_HOP.case, (DUMBBELL_HOP.moves[0], ((3.7, 0, 0), (4, 0, 0)), DUMBBELL_HOP.moves[2])
    )
    moves = [
        f"set atom ${{id{n}}} x $({x}*xlat) y $({y}*ylat)"
        for n, (_, (x, y, _)) in enumerate(hop.moves)
    ]
    end = lmp(cell, hop.ids, *moves, MINIMIZE, "write_dump all custom end id x y z", ranks=2).dump(
        "end"
    )
    lines = [f"{int(atom)} {x} {y} {z}" for atom, x, y, z in end]
    text = "\r\n".join(["\ufeff# The end", "", f"{len(lines)}", *lines, "", "# no more"])
    (tmp_path / "my end").write_text(text, encoding="utf-8", newline="")
    run = lmp(cell, FIX, f'{SADDLE} final "my end"', REPORT, ranks=2)
    DUMBBELL_HOP.check(run.last)
    assert not run.warnings
    # The end is the start, turned.
    start, end = (np.diag(run.yaml["hop"][at]["dipole"]) for at in ("start", "end"))
    assert end == pytest.approx(start[[1, 0, 2]])
    # One rank numbers the atoms otherwise.
    assert "no hop of one defect" in lmp(cell, FIX, f'{SADDLE} final "my end"', fails=True).error


@pytest.mark.parametrize("atoms", [250, pytest.param(6000, marks=SWEEP)])
def test_atoms_near_a_saddle_stay_and_count_from_the_lower_minimum(lmp, atoms):
    deck = (
        halfway(FE, (0.5, 0.5, 0.5), 0.34, 0.005).cell(atoms),
        FIX,
        "run 0",
        POSITIONS.format("before"),
    )
    run = lmp(*deck, SADDLE, REPORT, POSITIONS.format("after"))
    assert np.array_equal(run.dump("before"), run.dump("after"))
    FE_HOP.check(run.last)
    FE_HOP.case.check(run.last)
    assert run.yaml["hop"]["reverse_barrier"] < 0.1
    assert not run.warnings


@pytest.mark.slow
@pytest.mark.parametrize("clamps", [False, pytest.param(True, marks=SWEEP)])
def test_crowdion_is_the_saddle_between_two_interstitials(lmp, clamps):
    """In so small a cell it is a minimum."""
    crowdion = SYMMETRIC["W_crowdion"]
    sample = crowdion.ball(16) if clamps else crowdion.cell(250)
    run = lmp(sample, f"{FIX} stability ignore", SOLVE, SADDLE, REPORT)
    Hop(crowdion, (), crowdion.energy - CASES["W_interstitial"].energy).check(run.last)


@pytest.mark.slow
def test_turning_dumbbell_in_iron_passes_beside_two_flat_ridges(lmp):
    """On the symmetric path, a periodic cell's whole Hessian has two negative eigenvalues."""
    dumbbell = Case(FE, (ORIGIN,), ((1, 0.26, 0.26, 0), (1, -0.26, -0.26, 0)), 0.0, ())
    hop = Hop(
        dumbbell, (((0.26, 0.26, 0), (0.26, 0, 0.26)), ((-0.26, -0.26, 0), (-0.26, 0, -0.26)))
    )
    run = lmp(hop.cell(), FIX, hop.command, REPORT)
    assert "symmetric path has a saddle with 2 unstable modes" in run.text
    assert run.yaml["hop"]["complete"]
    assert run.last.barrier < 0.42485 - 1e-4  # that of the ridge


@SWEEP
def test_hcp_vacancy_agrees_with_neb_in_periodic_cells(lmp, tmp_path):
    """Out of the basal plane, where the path is not straight."""
    hop = Hop(CASES["Zr_vacancy"], (((0, 1 / 3, 0.5), ORIGIN),))
    barriers = []
    for cubes in (4, 6, 8):
        cell = "atom_modify map array", hop.cell(4 * cubes**3), MINIMIZE
        lmp(
            *cell,
            "write_data start nocoeff",
            "set atom ${id0} x 0 y 0 z 0",
            MINIMIZE,
            POSITIONS.format("end"),
        )
        rows = (tmp_path / "end").read_text().splitlines()[9:]
        (tmp_path / "final").write_text("\n".join([str(len(rows)), *rows, ""]))
        start = "units metal\natom_modify map array\nread_data start", ZR.potential
        shake = "displace_atoms all random 0.01 0.01 0.01 7 units box"
        band = "fix band all neb 1\nmin_style fire\ntimestep 0.008\nneb 0 1e-4 1 5000 1 final final"
        run = lmp(*start, shake, band, ranks=3, arguments=("-partition", "3x1"))
        rows = re.findall(r"^ +\d+ .*", run.text.partition("Climbing replica")[2], re.M)
        barriers.append(float(rows[-1].split()[6]))
    ours = lmp(hop.cell(500), FIX, hop.command, REPORT).last.barrier
    assert ours == pytest.approx(extrapolate((4, 6, 8), barriers), abs=5e-5)


@SWEEP
def test_path_leaves_a_ridge_for_a_saddle_with_one_mode(lmp):
    """Straight through the octahedral site, two turning hops are lower."""
    hop = Hop(
        DUMBBELL_HOP.case,
        (((0.3, 0, 0), (0.7, 0, 0)), ((-0.3, 0, 0), ORIGIN), ((1, 0, 0), (1.3, 0, 0))),
    )
    run = lmp(hop.cell(), FIX, hop.command, REPORT)
    DUMBBELL_HOP.check(run.last)
    assert "symmetric path has a saddle with 3 unstable modes" in run.text
    assert run.yaml["hop"]["saddle"]["unstable_modes"] == 1


def test_hop_that_leads_elsewhere_says_so(lmp):
    hop = Hop(CU_HOP.case, (((0.5, 0.5, 0), (0.25, 0.25, 0)),))
    run = lmp(hop.cell(), FIX, hop.command, REPORT)
    (warning,) = run.warnings
    assert "leads elsewhere than asked" in warning
    assert not run.yaml["hop"]["ends_as_asked"]
    CU_HOP.check(run.last)


@pytest.mark.slow
def test_solute_hop_and_its_reverse_agree(lmp):
    """Hydrogen in nickel, between an octahedral and a tetrahedral site."""
    sites = (0.5, 0, 0), (0.25, 0.25, 0.25)
    found = []
    for start, end in (sites, sites[::-1]):
        hop = Hop(Case(NI, (), ((3, *start),), 0.0, ()), ((start, end),))
        result = lmp(hop.cell(108), FIX, hop.command).yaml
        found.append((result["formation_energy"], result["hop"]))
    (low, there), (high, back) = found
    assert there["barrier"] == pytest.approx(back["reverse_barrier"], abs=1e-6)
    assert there["barrier"] - back["barrier"] == pytest.approx(high - low, abs=1e-6)
    assert there["moving_atoms"][0]["type"] == 3


@pytest.mark.slow
def test_free_cluster_has_the_barrier_of_the_infinite_crystal(lmp):
    run = lmp(CU_HOP.case.ball(4), CU_HOP.ids, f"{FIX} clamp no", CU_HOP.command, REPORT)
    CU_HOP.check(run.last)


def test_timeout_leaves_no_barrier(lmp):
    run = lmp(CU_HOP.cell(), FIX, MINIMIZE, "timer timeout 0 every 1", CU_HOP.command)
    assert "hop" not in run.yaml
