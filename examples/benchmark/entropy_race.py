"""A dumbbell's entropy against dynamical_matrix in the smallest cell that is as accurate.

The iron loop's entropy is timed too. All times are processor time, start-up included.
"""

import os
import sys
import time
from collections.abc import Sequence
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

sys.path.append(str(Path(__file__).resolve().parents[1]))

import numpy as np
from study.crystals import CASES
from study.defects import DEFECTS, DUMBBELL_HOP, Defect
from study.formation import HarmonicHost, mode_sums
from study.host import Host, measure_host
from study.output import Row, guarded, parser, print_table
from study.periodic import cell_lines
from study.phonons import dilute_limit
from study.runner import PEAK_MEMORY, Run, Runner, StudyError, report
from study.spectrum import MOVE, THZ, HostSpectrum
from study.supercell import unit_cell

_cholesky: Any = import_module("scipy.linalg").cholesky  # SciPy ships no type annotations.

TARGET = 0.01  # k_B
# Larger cells drift above the line in 1/N through these, so this limit favours the cell.
FITTED = (6, 7, 8)
LARGEST = 13  # Its matrix has 5.6 GB.
DUMBBELL = DUMBBELL_HOP.defect
OUR_CUBES = {DUMBBELL: 4, DEFECTS["loop"]: 12}
MESH = (12, 12, 12)  # It leaves less than 1e-3 k_B in the host's mean entropy.
REPEATS = 3
PARTS = ("cell", "dumbbell", "loop")


def _timed(runner: Runner, label: str, deck: Sequence[str], with_plugin: bool) -> tuple[Run, float]:
    timed = replace(runner, folder=runner.folder / "timed", timed=True)
    before = os.times()
    run = timed.run(label, deck, with_plugin=with_plugin)
    after = os.times()
    user = after.children_user - before.children_user
    return run, user + after.children_system - before.children_system


def time_ours(runner: Runner, defect: Defect, repeats: int) -> Row:
    """The small cell has not relaxed. Memory is in MB."""
    deck = [
        *cell_lines(measure_host(runner, defect.material), defect, OUR_CUBES[defect]),
        "fix bc all multipole_bc vibrations yes file result.yaml",
        "minimize 0 1e-2 10000 10000",
        *report(atoms="atoms", entropy="f_bc[25]", error="f_bc[26]"),
        PEAK_MEMORY,
    ]
    runs = [_timed(runner, f"{defect.name}-entropy", deck, True) for _ in range(repeats)]
    run, seconds = min(runs, key=lambda timed: timed[1])
    return (
        {"defect": defect.name, "atoms": int(run.value("atoms"))}
        | {"entropy": f"{run.value('entropy'):.4f}", "error bar": run.value("error")}
        | {"s": seconds, "peak MB": run.peak_megabytes}
    )


def _defective_entropy(matrix_file: Path, atoms: int) -> float:
    """This is -Σ ln(ν / THz) without the translations, for equal masses.

    Holding one atom removes the translations, and divides the determinant by the atoms cubed.
    """
    matrix = np.fromfile(matrix_file).reshape(3 * atoms, 3 * atoms)
    matrix[-3:] = matrix[:, -3:] = 0
    matrix[-3:, -3:] = np.eye(3)
    # The transpose has LAPACK's order, so it is factorised in place.
    factor = _cholesky(matrix.T, lower=True, overwrite_a=True, check_finite=False)
    logarithms = np.log(factor.diagonal()).sum() + 1.5 * np.log(atoms)
    return float(-logarithms - 3 * (atoms - 1) * np.log(THZ))


def _perfect_entropy(host: Host, cubes: int) -> float:
    """This is the perfect cell's with one more atom's mean, from a Fourier sum over four atoms."""
    crystal = CASES["Cu_dumbbell"].crystal
    crystal = replace(crystal, a=host.lattice_constant, masses=(host.material.mass,))
    spectrum = HostSpectrum(unit_cell(crystal))
    mesh = spectrum.frequencies(MESH, shifted=True)
    mean = 3 * mode_sums(mesh)[0] / len(mesh)
    return float(mode_sums(spectrum.frequencies((cubes,) * 3))[0] + mean)


def time_dense(runner: Runner, cubes: int) -> Row:
    """The matrix goes through a binary file, which is deleted afterwards."""
    host = measure_host(runner, DUMBBELL.material)
    deck = [
        "atom_modify map array",
        *cell_lines(host, DUMBBELL, cubes),
        "minimize 0 1e-4 10000 10000",
        f"neighbor {4 * MOVE} bin",  # The lists need no more skin than the moves take.
        f"dynamical_matrix all regular {MOVE} file matrix.bin binary yes",
        *report(atoms="atoms"),
    ]
    run, lammps_seconds = _timed(runner, f"{DUMBBELL.name}-dense{cubes}", deck, False)
    atoms, matrix_file = int(run.value("atoms")), run.folder / "matrix.bin"
    megabytes = matrix_file.stat().st_size / 2**20
    start = time.process_time()
    try:
        defective = _defective_entropy(matrix_file, atoms)
    finally:
        matrix_file.unlink()
    middle = time.process_time()
    entropy = defective - _perfect_entropy(host, cubes)
    parts = {"LAMMPS s": lammps_seconds, "determinant s": middle - start}
    parts["perfect cell s"] = time.process_time() - middle
    row = {"atoms": atoms, "entropy": f"{entropy:.4f}", "matrix MB": megabytes}
    return row | parts | {"s": sum(parts.values())}


def search_cells() -> tuple[list[Row], int]:
    """The ladder of cells, and the edge of the smallest that serves. Symmetry makes this quick."""
    case = CASES["Cu_dumbbell"]
    host = HarmonicHost(case.crystal)
    print("Finding the dumbbell's entropy in periodic cells", flush=True)
    entropies = {cubes: host.formation(case.states[0], cubes).fixed[0] for cubes in FITTED}
    limit, _ = dilute_limit([cubes**3 for cubes in FITTED], list(entropies.values()))
    cubes = max(FITTED)
    while abs(entropies[cubes] - limit) > TARGET:
        cubes += 1
        if cubes > LARGEST:
            raise StudyError(f"No cell has the entropy to {TARGET:g} k_B.")
        entropies[cubes] = host.formation(case.states[0], cubes).fixed[0]
    ladder = [{"cubes": n, "entropy": f"{s:.4f}", "error": s - limit} for n, s in entropies.items()]
    return [*ladder, {"cubes": "limit", "entropy": f"{limit:.4f}", "error": 0.0}], cubes


def race_entropy(runner: Runner, parts: Sequence[str] = PARTS) -> dict[str, list[Row]]:
    """The tables by name. The plugin has a speed-up if both sides have run."""
    tables: dict[str, list[Row]] = {}
    if "cell" in parts:
        tables["entropy_cells"], cubes = search_cells()
        print(f"Timing dynamical_matrix in {cubes} cubes", flush=True)
        tables["dynamical_matrix"] = [time_dense(runner, cubes)]
    if "dumbbell" in parts:
        print("Timing the dumbbell's entropy", flush=True)
        ours = time_ours(runner, DUMBBELL, REPEATS)
        if "cell" in parts:
            ours["speed-up"] = tables["dynamical_matrix"][0]["s"] / ours["s"]
        tables["entropy"] = [ours]
    if "loop" in parts:
        print("Timing the loop's entropy", flush=True)
        tables["loop_entropy"] = [time_ours(runner, DEFECTS["loop"], 1)]
    return tables


def main() -> None:
    arguments = parser("benchmark", __doc__)
    arguments.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    options = arguments.parse_args()
    runner = Runner(options.build.resolve(), options.output.resolve() / "runs")
    for rows in race_entropy(runner, options.only).values():
        print_table(rows)


if __name__ == "__main__":
    guarded(main)
