"""A vacancy with each potential that comes with LAMMPS. Those not in QUICK run with `-m sweep`."""

import fnmatch
import re

import numpy as np
import pytest
from cases import remove
from periodic import relax_cell
from running import BUILD, REPORT, SOURCE, show

from potentials import NO_BULK_CRYSTAL, NOT_IN_THIS_LAMMPS, POTENTIALS

VACANCY = remove(0, 0, 0, "box")
QUICK = {
    *("Au_u3.eam", "CuTa.eam.alloy", "FeCr.cdeam", "PdHHe.eam.he", "SiC.meam", "Bi.meam"),
    *("CdTe.sw", "Si.tersoff.modc", "SiC_1994.tersoff", "BN.extep", "CdTe.bop.table"),
    *("Al_prb.agni", "BNCH.ILP", "ffield.comb", "ffield.reax.AuO"),
}
CAUSES = {
    "agni": "gives forces but no energy",
    "ilp/.*|drip|kolmogorov/crespi/full": "by molecule IDs",
    "reaxff|comb3?|coul/.*": "its charges are equilibrated",
}
# Its planes are tied to the z axis and compressed, so that a long ripple lowers the energy.
BUCKLES = "CC.KC"
UNSTABLE = {"Bi.meam", "HGa.msmeam", "TlBr_msw.poly", "library.meam", "CuZr_mm.eam.fs"}
# Their cells are on a line in 1/N only from this many repeats on.
SLOW_TO_SETTLE = {"SiO.1997.vashishta": 4} | dict.fromkeys(
    ["Ti.meam.spline", "TiO.meam.spline", "Ti.meam.sw.spline", "MoS.rebomos", "CC.Lebedeva"], 2
)
DEAR_STYLES = "snap|mliap|pod|airebo.*|rebomos|.*/z|eim|vashishta"


def each(potentials):
    parameters = [
        pytest.param(one, id=one.name, marks=[] if one.name in QUICK else pytest.mark.sweep)
        for one in potentials
    ]
    return pytest.mark.parametrize("potential", parameters)


def cause_for(potential):
    causes = (text for styles, text in CAUSES.items() if re.fullmatch(styles, potential.style))
    return "mechanically unstable" if potential.name in {*UNSTABLE, BUCKLES} else next(causes, None)


def solve(lmp, potential, **options):
    fix = "fix bc all multipole_bc clamp no tolerance 1e-3 file result.yaml dump solved.dump"
    return lmp(potential.cell(200), VACANCY, fix, "minimize 0 1e-4 1000 1000", REPORT, **options)


def core_of(run):
    """Lines that put the solved core into a cell, since a defect may have several minima."""
    radius = 2.37 * run.yaml["lattice"]["volume_per_atom"] ** (1 / 3)
    lines = [f"region core sphere 0 0 0 {radius} units box\ndelete_atoms region core"]
    for _, kind, x, y, z, *u in run.dump("solved.dump")[:, :8]:
        if np.linalg.norm(np.subtract((x, y, z), u)) < radius:
            lines.append(f"create_atoms {kind:.0f} single {x} {y} {z} units box")
    return "\n".join(lines)


def cell_sizes(potential):
    """Two cells of one shape, each as its atoms and how often that is repeated along an edge."""
    if not potential.is_cubic:
        first = SLOW_TO_SETTLE.get(potential.name, 1)
        return (200, first), (200, first + 1)
    if re.fullmatch(DEAR_STYLES, potential.style):
        return (250, 1), (800, 1)
    return (800, 1), (2500, 1)


@pytest.mark.slow
@each(one for one in POTENTIALS if not cause_for(one))
def test_vacancy_is_the_limit_of_periodic_cells(lmp, potential):
    """The cells' limit in 1/N is good to what it adds to the larger one."""
    run = solve(lmp, potential)
    assert run.yaml["complete"]
    assert not any("under stress" in warning for warning in run.warnings)
    core = core_of(run)
    sizes = cell_sizes(potential)
    small, large = (np.array(relax_cell(lmp, potential.cell(*n), core, 1e-4)) for n in sizes)
    few, many = (np.prod(potential.repeats(n)) * times**3 for n, times in sizes)
    rest = (large - small) * few / (many - few)
    (energy, dipole), (energy_error, dipole_error) = large + rest, np.abs(rest)
    assert abs(run.last.energy - energy) <= run.last.error + energy_error + 1e-6
    if any("may be far off" in warning for warning in run.warnings):
        return
    share = 0.02 + run.yaml["elastic_spread"]
    assert abs(run.last.dipole[0, 0] - dipole) <= dipole_error + share * max(1, abs(dipole))


@each(filter(cause_for, POTENTIALS))
def test_refused_with_the_true_cause(lmp, potential):
    assert cause_for(potential) in solve(lmp, potential, fails=True).error
    if potential.name not in UNSTABLE:
        return
    shaken = lmp(
        potential.cell(400),
        "run 0",
        show("energy", "pe/atoms"),
        "change_box all triclinic\ndisplace_atoms all random 0.01 0.01 0.01 7 units box",
        "fix box all box/relax tri 0 vmax 1e-3\nminimize 0 1e-6 600 1200",
        show("energy", "pe/atoms"),
    )
    perfect, fallen = shaken.values("energy")
    assert fallen < perfect - 1e-6


@each(one for one in POTENTIALS if one.name == BUCKLES)
def test_ripple_lowers_the_energy(lmp, potential):
    box = "region box block -0.1 99.9 -0.1 0.9 -0.1 0.9"
    run = lmp(
        re.sub("region box block.*", box, potential.cell(200)),
        "run 0",
        show("energy", "pe"),
        "variable ripple atom 0.03*sin(2*PI*x/lx)",
        "displace_atoms all move 0 0 v_ripple units box\nrun 0",
        show("energy", "pe"),
    )
    flat, rippled = run.values("energy")
    assert rippled < flat - 1e-5


def test_every_file_of_lammps_is_accounted_for():
    folders = BUILD.glob("deps/venv/lib/*/site-packages/lammps/share/lammps/potentials")
    folder = next(folders, None) or pytest.skip("the list is that of the LAMMPS wheel")
    patterns = [name for one in POTENTIALS for name in one.files] + list(NOT_IN_THIS_LAMMPS)
    patterns += [name for names in NO_BULK_CRYSTAL.values() for name in names]
    names = {path.name for path in folder.glob("[!.]*")}
    assert not {name for name in names if not any(fnmatch.fnmatch(name, p) for p in patterns)}


def test_manual_lists_every_style():
    page = (SOURCE / "docs/pair_styles.md").read_text()
    assert not {one.style for one in POTENTIALS if f"`{one.style}`" not in page}
