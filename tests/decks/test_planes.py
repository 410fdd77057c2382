"""Far fields of two dimensions with no Burgers vector: rows of point defects, and dimension 2."""

import numpy as np
import pytest
from cases import CU, NI_MEAM, SI, Host, remove
from lines import fix
from running import MINIMIZE, REPORT, SEQUENCE, SOLVE, show

# From periodic cells of up to 10,864 atoms.
SOLUTE_ENERGY, SOLUTE_DIPOLE = 1.063572, 26.797
BAR = 1.6021765e6  # per eV/Å^3
SOLUTE = "region site sphere 0 0 0 0.1\nset region site type 2"
TA = Host("bcc", 3.316, 4.8, "", "")
TA_SNAP = """pair_style hybrid/overlay zbl 4 4.8 snap
    pair_coeff 1 1 zbl 73 73
    pair_coeff * * snap Ta06A.snapcoeff Ta06A.snapparam Ta"""


def plane(half, boundary="p p p"):
    return f"""
        units lj
        dimension 2
        boundary {boundary}
        lattice hex 0.93064275963284
        region box block {-2 * half - 0.1} {2 * half - 0.1} {-half - 0.1} {half - 0.1} -0.1 0.1
        create_box 2 box
        create_atoms 1 box
        mass * 1
        pair_style lj/smooth/linear 3.0
        pair_coeff * * 1 1
        pair_coeff 1 2 1 1.08
        thermo_modify norm no"""


def slab(host, cubes, length, boundary="p p p"):
    block = f"block {-(cubes // 2) - 0.1} {cubes - cubes // 2 - 0.1} " * 2
    lines = host.cell(cubes, boundary).splitlines()
    region = f"region box {block.replace(' block', '')} -0.1 {length - 0.1}"
    return "\n".join(region if "region box" in line else line for line in lines)


def limit_of_cells(lmp, decks, formula):
    """Of E - N e0 and the stress times the volume, in powers of 1 / N."""
    shown = [show(name, text) for name, text in formula.items()]
    runs = [
        lmp(
            deck,
            "run 0",
            "variable e0 equal $(pe/atoms:%.17g)",
            defect,
            "minimize 0 1e-9 9999 9999",
            *shown,
            show("n", "atoms"),
        )
        for deck, defect in decks
    ]
    sizes = [1e3 / run.value("n") for run in runs]
    return {
        name: np.polyfit(sizes, [run.value(name) for run in runs], len(runs) - 1)[-1]
        for name in formula
    }


@pytest.mark.parametrize(
    ("deck", "keywords", "command", "ranks"),
    [
        (plane(3), "", MINIMIZE, 1),
        (plane(10), "", f"fix flat all enforce2d\n{SEQUENCE}", 2),
        (plane(8, "s s p"), "order auto predictor lattice", SOLVE, 1),
    ],
    ids=["small cell", "clamped cell", "flake"],
)
def test_solute_in_a_plane(lmp, deck, keywords, command, ranks):
    keywords = fix(f"tolerance 1e-5 dump plane {keywords}")
    height = "compute z all reduce maxabs z\nthermo_style custom step pe c_z"
    run = lmp(deck, SOLUTE, height, keywords, command, REPORT, show("z", "c_z"), ranks=ranks)
    outputs = run.last
    assert abs(outputs.energy - SOLUTE_ENERGY) < outputs.error + 5e-7 < 1.05e-5
    miss = np.abs(outputs.dipole - np.diag([SOLUTE_DIPOLE, SOLUTE_DIPOLE, 0])).max()
    assert miss < outputs.dipole_error + 5e-4 < 1e-3 * SOLUTE_DIPOLE
    constants = np.array(run.yaml["elastic_constants"])
    assert outputs.volume == pytest.approx(2 * SOLUTE_DIPOLE / constants[0, :2].sum(), rel=1e-3)
    assert run.yaml["lattice"]["volume_per_atom"] == pytest.approx(1 / 0.93064275963284)
    assert (outputs.modes, run.value("z"), run.warnings) == (0, 0, [])
    assert not run.dump("plane")[:, [4, 7]].any()


def test_vacancy_in_a_plane_is_the_limit_of_cells_and_restarts(lmp):
    decks = [(plane(half), remove(0, 0, 0)) for half in (6, 9, 13)]
    limit = limit_of_cells(lmp, decks, {"energy": "pe-atoms*v_e0", "dipole": "pxx*lx*ly"})
    run = lmp(
        plane(3), remove(0, 0, 0), fix("tolerance 1e-6"), MINIMIZE, REPORT, "write_restart state"
    )
    assert run.last.energy == pytest.approx(limit["energy"], abs=2e-6)
    assert run.last.dipole[0, 0] == pytest.approx(limit["dipole"], rel=2e-3)
    potential = plane(3)[plane(3).index("pair_style") :]
    again = lmp("read_restart state", potential, fix("tolerance 1e-6"), REPORT, MINIMIZE, REPORT)
    assert again.reports[0].energy == run.last.energy
    assert again.last.energy == pytest.approx(run.last.energy, abs=1e-6)


def test_line_in_a_plane_is_refused(lmp):
    assert "Leave out line" in lmp(plane(3), fix("line z"), fails=True).error


@pytest.mark.slow
@pytest.mark.parametrize(
    ("host", "defect", "length"),
    [
        (CU, remove(0, 0, 0), 1),
        (
            CU,
            f"{remove(0, 0, 0)}\ncreate_atoms 1 single 0.3 0 0\ncreate_atoms 1 single -0.3 0 0",
            3,
        ),
        (SI, remove(0, 0, 0), 1),
    ],
    ids=["vacancies", "dumbbells", "silicon"],
)
def test_row_is_the_limit_of_cells(lmp, host, defect, length):
    formula = {
        "energy": "(pe-atoms*v_e0)/lz",
        "across": f"pxx*lx*ly/{BAR}",
        "along": f"pzz*lx*ly/{BAR}",
    }
    limit = limit_of_cells(lmp, [(slab(host, n, length), defect) for n in (8, 11, 15)], formula)
    keywords = fix("line z tolerance 1e-5 stability ignore")
    run = lmp(
        slab(host, 5, length), defect, keywords, MINIMIZE, REPORT, ranks=2 if length > 1 else 1
    )
    outputs = run.last
    assert abs(outputs.energy - limit["energy"]) < outputs.error + 2e-6 < 1.2e-5
    assert outputs.dipole[0, 0] == pytest.approx(limit["across"], abs=outputs.dipole_error + 1e-3)
    assert outputs.dipole[2, 2] == pytest.approx(limit["along"], abs=outputs.dipole_error + 1e-3)
    assert outputs.prelog == 0


def test_row_in_a_clamped_wire_and_in_a_cell_agree(lmp):
    cell = lmp(slab(CU, 4, 2), remove(0, 0, 0), fix("line z"), MINIMIZE, REPORT).last
    run = lmp(slab(CU, 13, 2, "s s p"), remove(0, 0, 0), fix("line z"), SEQUENCE, REPORT)
    assert run.yaml["solved_on"] == "sample"
    assert run.last.energy == pytest.approx(cell.energy, abs=run.last.error + cell.error)
    assert run.last.error < 1e-6
    assert run.last.modes == 0


@pytest.mark.parametrize(
    ("host", "potential"), [(NI_MEAM, ""), (TA, TA_SNAP)], ids=["meam", "snap"]
)
def test_images_along_a_short_period_give_the_forces_of_the_sample(lmp, host, potential):
    """A clamped sample's result is refused unless they do. Without a shortcut, and with terms."""
    deck = slab(host, 10, 1)
    if potential:
        deck = f"{deck[: deck.index('pair_style')]}{potential}"
    keywords = fix("line z order 0 radius 5 stability ignore")
    plain = "minimize 0 1e-3 100 100"
    run = lmp(deck, remove(0, 0, 0), keywords, plain, REPORT, show("sum", "pe"), show("n", "atoms"))
    excess = run.value("sum") - run.value("n") * run.yaml["lattice"]["energy_per_atom"]
    assert run.last.energy == pytest.approx(excess / host.a, abs=1e-6 + 0.3 * run.last.error)


def test_dislocation_in_a_plane_is_refused(lmp):
    edge = """variable u atom 1.114/(2*PI)*atan2(y-0.48,x-0.2)
        displace_atoms all move v_u 0 0 units box"""
    error = lmp(plane(9, "s s p"), edge, fix(), MINIMIZE, fails=True).error
    assert "have a dislocation, and in dimension 2" in error


def test_stress_of_a_plane_is_per_area(lmp):
    squeezed = plane(3).replace("0.93064275963284", "0.94")
    run = lmp(squeezed, "run 0", show("press", "press"), SOLUTE, fix(), MINIMIZE)
    assert f"pressure is {run.value('press'):.5g} epsilon/sigma^2. " in run.warnings[0]
