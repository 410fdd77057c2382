"""Entropies, attempt frequencies and polarisabilities from periodic cells, without the plugin.

The spread beside a limit covers the cells' sizes only. To see the noise of a potential's table,
repeat the run with another --move and --strain.
"""

import argparse
import sys
from collections.abc import Sequence
from itertools import combinations_with_replacement, product
from pathlib import Path

import numpy as np

sys.path.append(str(Path(__file__).resolve().parents[1]))

from study.crystals import CASES, State
from study.elastic_response import SMALL_STRAIN, polarizability, stress_free
from study.formation import STRAIN, SUMS, Formation, HarmonicHost
from study.output import guarded, print_table
from study.spectrum import MOVE
from study.supercell import Array, Supercell

_HIGHEST = 6
_NEGLIGIBLE = 1e-2  # Forces of 1e-8 eV/Å leave less than this in a polarisability, in eV.


def dilute_limit(sites: Sequence[int], values: Sequence[float]) -> tuple[float, float]:
    """The line in 1/N through the two largest cells, and its largest distance from other fits.

    Those are the line without the largest cell, and a fit to all cells that also has N^(-5/3).
    """
    inverse = sites[0] / np.array(sites)

    def fit(cells: slice, powers: tuple[float, ...]) -> float:
        terms = np.power.outer(inverse[cells], powers)
        return float(np.linalg.lstsq(terms, np.array(values)[cells], rcond=None)[0][0])

    limit = fit(slice(-2, None), (0, 1))
    others = fit(slice(-3, -1), (0, 1)), fit(slice(None), (0, 1, 5 / 3))
    return limit, max(abs(other - limit) for other in others)


def _print_limits(title: str, sites: Sequence[int], cells: Sequence[dict[str, float]]) -> None:
    rows = []
    for name in cells[0]:
        values = [cell[name] for cell in cells]
        row = {title: name} | {f"N = {n}": f"{value:.6f}" for n, value in zip(sites, values)}
        if len(sites) >= 3:
            limit, spread = dilute_limit(sites, values)
            row |= {"limit": f"{limit:.6f}", "spread": f"{spread:.1e}"}
        rows.append(row)
    print_table(rows)


def _both(fixed: Array, zero_pressure: Array) -> dict[str, float]:
    relaxed = (f"{name}, zero pressure" for name in SUMS)
    return dict(zip(SUMS, fixed)) | dict(zip(relaxed, zero_pressure))


def _of_state(cell: Formation) -> dict[str, float]:
    dipole = {f"P{n} (eV)": part for n, part in enumerate(cell.dipole, 1)}
    return {"E - N e0 (eV)": cell.energy} | dipole | _both(cell.fixed, cell.zero_pressure)


def _of_hop(start: Formation, saddle: Formation) -> dict[str, float]:
    fixed, relaxed = saddle.fixed - start.fixed, saddle.zero_pressure - start.zero_pressure
    return {
        "barrier (eV)": saddle.energy - start.energy,
        "imaginary frequency (THz)": -saddle.frequencies[0],
        "Vineyard (THz)": np.exp(fixed[0]),
        "Vineyard (THz), zero pressure": np.exp(relaxed[0]),
    } | _both(fixed, relaxed)


def print_vibrations(
    host: HarmonicHost, states: Sequence[State], sizes: Sequence[int], relax_cell: bool
) -> None:
    print(f"Unit cell: {host.unit.vectors.round(9).tolist()} Å, e0 = {host.energy:.9f} eV")
    print(f"Basis: {host.unit.positions.round(7).tolist()} Å")
    for name, mean, slopes in zip(SUMS, host.mean, host.slopes.T):
        print(f"{name} per atom: {mean:.6f}, and by the normal strains {slopes.round(6)}")
    print(f"Highest frequency: {host.spectrum.frequencies((12, 12, 12))[-1]:.4f} THz", flush=True)
    found = {}
    for state in states:
        cells = found[state] = [host.formation(state, n, relax_cell=relax_cell) for n in sizes]
        sites = [cell.sites for cell in cells]
        _print_limits(state.name, sites, [_of_state(cell) for cell in cells])
        print(f"Highest in the largest cell: {cells[-1].frequencies[-_HIGHEST:].round(4)} THz")
    for start, saddle in product(states, repeat=2):
        if saddle.along and not start.along:
            hops = [_of_hop(*pair) for pair in zip(found[start], found[saddle])]
            _print_limits(f"{saddle.name} less {start.name}", sites, hops)


def print_polarizability(
    unit: Supercell, state: State, sizes: Sequence[int], strain: float
) -> None:
    tensors = [polarizability(unit, state, size, strain) for size in sizes]
    pairs = combinations_with_replacement(range(6), 2)
    shown = [pair for pair in pairs if abs(tensors[-1][pair]) > _NEGLIGIBLE]
    _print_limits(
        state.name,
        [len(unit) * int(np.prod(unit.crystal.repeats(size))) for size in sizes],
        [{f"α{i + 1}{j + 1} (eV)": tensor[i, j] for i, j in shown} for tensor in tensors],
    )


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("case", choices=CASES)
    arguments.add_argument("--sizes", nargs="+", type=int, help="unit cells along the last edge")
    arguments.add_argument("--move", type=float, default=MOVE, help="of an atom, in Å")
    arguments.add_argument("--strain", type=float, help="for derivatives by it")
    arguments.add_argument("--relax-cell", action="store_true", help="for zero pressure")
    arguments.add_argument("--polarizability", action="store_true", help="instead of vibrations")
    options = arguments.parse_args()
    case = CASES[options.case]
    sizes = sorted(set(options.sizes or case.sizes))
    if sizes[0] < 2 or options.move <= 0:
        arguments.error("Each size must be at least 2, and the move must be positive.")
    if options.polarizability:
        unit = stress_free(case.crystal).cell
        for state in case.states:
            print_polarizability(unit, state, sizes, options.strain or SMALL_STRAIN)
    else:
        host = HarmonicHost(case.crystal, options.move, options.strain or STRAIN)
        print_vibrations(host, case.states, sizes, options.relax_cell)


if __name__ == "__main__":
    guarded(main)
