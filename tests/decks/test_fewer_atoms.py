"""Evaluating only some of the atoms gives the answer of evaluating them all."""

from dataclasses import replace

import pytest
from cases import CASES, NI, SYMMETRIC, Case, Host, remove
from running import EXACT, REPORT, SOLVE

SWEEP = pytest.mark.sweep
FIX = EXACT + " radius {} stability ignore"
# It adds nothing, but has no shortcut, so that a hybrid with it is evaluated plainly.
IDLE = "gauss/cut 1.0"
ZBL_SNAP = ("zbl 4 4.8", "snap")
TA = Host("bcc", 3.31626377108, 4.8, "zero 1", "")
W_HE = Host("bcc", 3.18045964647, 5.0, "zero 1", "", 2)
TA_SNAP = ZBL_SNAP, ["1 1 zbl 73 73", "* * snap Ta06A.snapcoeff Ta06A.snapparam Ta"]
MLIAP = "mliap model linear Ta06A.mliap.model descriptor sna Ta06A.mliap.descriptor"
ROTATED = "orient x 1 1 1 orient y 1 -1 0 orient z 1 1 -2"


def own_style(host):
    return [host.style], [f"* * {host.style} {host.coefficients}"]


def in_cell(host, defect, cubes=4):
    return f"{host.cell(cubes, low=-2.1)}\n{defect}"


def cell_of(case: Case, saving):
    return in_cell(case.host, case.defect()), own_style(case.host), saving


HYDROGEN = replace(CASES["Cu_vacancy"], host=NI, removed=(), added=((3, 0.5, 0, 0),))
VACANT = remove(0, 0, 0)
# The deck, the sub-styles with their coefficients, and how many times fewer atoms are evaluated.
DECKS = {
    "eam": cell_of(SYMMETRIC["W_crowdion"], 3),
    "hcp": cell_of(CASES["Zr_vacancy"], 1.8),  # most are the probes' and the deck's own
    "guest": cell_of(HYDROGEN, 3),
    "rotated": (
        CASES["Cu_vacancy"].host.ball(7, options=ROTATED) + f"\n{VACANT}",
        own_style(CASES["Cu_vacancy"].host),
        1.2,
    ),
    "hybrid": (
        in_cell(NI, HYDROGEN.defect()),
        (
            ["eam/alloy", "morse 4.0"],
            ["* * eam/alloy NiAlH_jea.eam.alloy Ni Al NULL", "* 3 morse 0.1 1.5 1.9"],
        ),
        3,
    ),
    "sw": cell_of(CASES["Si_tetrahedral"], 1),
    "meam": cell_of(CASES["Ni_meam_vacancy"], 1),
    "snap": (in_cell(TA, VACANT, 3), TA_SNAP, 10),
    "mliap": (
        in_cell(TA, VACANT, 3),
        ([ZBL_SNAP[0], MLIAP], ["1 1 zbl 73 73", "* * mliap Ta"]),
        5,
    ),
    "pod": (
        in_cell(replace(TA, a=3.30010620043), VACANT, 3),
        (["pod"], ["* * pod Ta_param.pod Ta_coeff.pod Ta"]),
        5,
    ),
    "snap and tables": (
        in_cell(W_HE, "create_atoms 2 single 0.5 0.25 0", 3),
        (
            [*ZBL_SNAP, "table spline 10000"],
            [
                "1 1 zbl 74 74",
                "* * snap W_2940_2017_2.snapcoeff W_2940_2017_2.snapparam W NULL",
                "2 2 table He_He_JW2013.table HeHe",
                "1 2 table W_He_JW2013.table WHe",
            ],
        ),
        5,
    ),
}
QUICK = {(name, 1) for name in ("eam", "hcp", "rotated", "sw", "meam")} | {
    ("guest", 2),
    ("snap", 2),
}


def solve(lmp, name, *more_styles, **options):
    atoms, (styles, coefficients), _ = DECKS[name]
    lines = [f"pair_style hybrid/overlay {' '.join([*styles, *more_styles])}"]
    lines += [f"pair_coeff {line}" for line in coefficients]
    lines += ["pair_coeff * * gauss/cut 0 1 1"] * len(more_styles)
    run = lmp(atoms, *lines, FIX.format(7), SOLVE, REPORT, **options)
    return run.last, run.yaml["atoms_evaluated"]


def check_against_plain(lmp, name, **options):
    plain, all_atoms = solve(lmp, name, IDLE, **options)
    found, atoms = solve(lmp, name, **options)
    # Where sites by the surface are skipped, so is their anharmonic energy.
    assert found.energy == pytest.approx(plain.energy, abs=1e-8 + 1e-2 * plain.error)
    assert found.dipole == pytest.approx(plain.dipole, abs=1e-4)
    assert atoms * DECKS[name][2] <= all_atoms


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "ranks"),
    [
        (name, ranks) if (name, ranks) in QUICK else pytest.param(name, ranks, marks=SWEEP)
        for name in DECKS
        for ranks in (1, 2)
    ],
)
def test_same_answer_as_from_all_atoms(lmp, name, ranks):
    check_against_plain(lmp, name, ranks=ranks)


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments", [("-sf", "opt"), ("-sf", "omp", "-pk", "omp", "2")], ids=["opt", "omp"]
)
@pytest.mark.parametrize("name", ["hybrid", pytest.param("snap", marks=SWEEP)])
def test_accelerated_variants(lmp, name, arguments):
    check_against_plain(lmp, name, arguments=arguments)
