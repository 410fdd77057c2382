"""Vibrational frequencies in THz, from central differences of forces.

An imaginary frequency is given as a negative one, and the three translations are left out.
"""

from collections import defaultdict
from importlib import import_module
from math import ceil, pi
from typing import Any

import numpy as np
from ase import units

from study.forces import Forces
from study.supercell import Array, Supercell
from study.symmetry import PointGroup, lattice_rotations

_block_diag: Any = import_module("scipy.sparse").block_diag  # SciPy ships no type annotations.

MOVE = 5e-3  # This length in Å spans several knots of a potential's table.
# This is the frequency of one atomic mass unit on a spring of 1 eV/Å².
THZ = 1000 * units.fs / (2 * pi)


def _frequencies(eigenvalues: Array, translations: int = 3) -> Array:
    kept = np.sort(eigenvalues[np.argsort(np.abs(eigenvalues))[translations:]])
    return np.asarray(THZ * np.sign(kept) * np.sqrt(np.abs(kept)))


def _moves(cell: Supercell, length: float) -> Array:
    """The set has the lattice's symmetry, so that a turned row has the bias of a measured one."""
    lines: list[Array] = []
    for line in lattice_rotations(cell.crystal)[:, (0, 2)].reshape(-1, 3):
        if all(abs(line @ other) < 0.99 for other in lines):
            lines.append(line)
    return length * np.array(lines)


def _rows(forces: Forces, masses: Array, atom: int, moves: Array) -> Array:
    """The atom's rows of the dynamical matrix, with the shape (3, atoms, 3)."""
    displacements = np.zeros((len(masses), 3))
    responses = []
    for move in moves:
        displacements[atom] = move
        responses.append((forces.at(-displacements) - forces.at(displacements)) / 2)
    stiffness = np.tensordot(np.linalg.pinv(moves), responses, 1)
    return np.asarray(stiffness / np.sqrt(masses[atom] * masses)[:, None])


def cell_frequencies(cell: Supercell, move: float = MOVE) -> Array:
    """One atom of each orbit is moved, and each block of the symmetry is diagonalised alone."""
    group = PointGroup(cell)
    orbits = group.orbits()
    order = np.concatenate([orbit.atoms for orbit in orbits])
    bases = {
        block: _block_diag(
            [orbit.basis[:, orbit.blocks == block].T for orbit in orbits], format="csr"
        )
        for block in np.unique(np.concatenate([orbit.blocks for orbit in orbits]))
    }
    sources = np.argsort(group.images, axis=1)[:, order]
    moves, masses = _moves(cell, move), cell.masses
    panels = defaultdict(list)
    with Forces(cell) as forces:
        for orbit in orbits:
            first = _rows(forces, masses, orbit.atoms[0], moves)
            rows = [
                group.rotations[g].T @ (first[:, sources[g]] @ group.rotations[g]).reshape(3, -1)
                for g in orbit.operations
            ]
            adapted = orbit.basis.T @ np.vstack(rows)
            for block, basis in bases.items():
                panels[block].append(basis @ adapted[orbit.blocks == block].T)
    matrices = (np.hstack(panels.pop(block)) for block in bases)
    return _frequencies(np.concatenate([np.linalg.eigvalsh((m + m.T) / 2) for m in matrices]))


class HostSpectrum:
    """The perfect crystal's frequencies follow from the rows of one unit cell's atoms."""

    def __init__(self, unit: Supercell, move: float = MOVE) -> None:
        # A move is felt up to twice the cut-off away.
        planes = 2 * unit.crystal.cutoff * np.linalg.norm(np.linalg.inv(unit.vectors), axis=0)
        self._reach = [ceil(count) for count in planes]
        repeats = tuple(2 * reach + 1 for reach in self._reach)
        cell = unit.repeated(repeats)
        middle = (len(cell) - len(unit)) // 2
        with Forces(cell) as forces:
            moves = _moves(cell, move)
            rows = [_rows(forces, cell.masses, middle + n, moves) for n in range(len(unit))]
        self._constants = np.reshape(rows, (3 * len(unit), *repeats, 3 * len(unit)))

    def frequencies(self, repeats: tuple[int, ...], *, shifted: bool = False) -> Array:
        """Those of a periodic cell. A mesh that is `shifted` by half a step has no translations."""
        phases = [
            np.exp(2j * pi * np.outer(np.arange(n) + shifted / 2, np.arange(-reach, reach + 1)) / n)
            for n, reach in zip(repeats, self._reach)
        ]
        matrices = np.einsum("aijkb,xi,yj,zk->xyzab", self._constants, *phases, optimize=True)
        eigenvalues = np.linalg.eigvalsh((matrices + matrices.conj().swapaxes(-1, -2)) / 2)
        return _frequencies(eigenvalues.ravel(), 0 if shifted else 3)
