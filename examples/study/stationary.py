"""Minima and saddles of a periodic cell. Only forces steer, since large cells round the energy."""

from collections import deque
from dataclasses import dataclass, replace

import numpy as np

from study.defects import Point
from study.forces import Forces
from study.runner import StudyError
from study.supercell import VOIGT, Array, Supercell, deformation

TOLERANCE = 1e-8  # This two-norm, in eV/Å, is about 1000 times the round-off of the forces.
_LONGEST_STEP = 0.05  # This length in Å keeps an atom in its valley.
_STIFFNESS = 20.0  # This guess in eV/Å² only sets the first step.
_MEMORY = 20
_MAX_STEPS = 2000


@dataclass(frozen=True)
class Stationary:
    """`dipole` is -dE/dε, in Voigt's order."""

    cell: Supercell
    energy: float
    dipole: Array


def relax(cell: Supercell, along: Point | None = None, strain: Array | None = None) -> Stationary:
    """The cell is strained first. With `along`, its last atom is dragged that way to a saddle."""
    strain = np.zeros(6) if strain is None else strain
    cell = cell.strained(strain)
    with Forces(cell) as forces:
        held = np.zeros_like(cell.positions)
        if along is None:
            moves = _minimize(forces, np.zeros_like(held), held)
        else:
            held[-1] = np.array(along) @ cell.crystal.vectors
            held -= held.mean(axis=0)
            moves = _drag(forces, held / np.linalg.norm(held))
        slope = forces.virial @ np.linalg.inv(deformation(strain))
        relaxed = replace(cell, positions=cell.positions + moves)
        return Stationary(relaxed, forces.energy, (slope + slope.T)[VOIGT] / 2)


def _drag(forces: Forces, held: Array) -> Array:
    """The secant method finds where the force along the hop vanishes."""
    moves = np.zeros_like(held)
    step, last = _LONGEST_STEP / 5, None
    for _ in range(50):
        moves = _minimize(forces, moves, held)
        force = float(np.vdot(forces.at(moves), held))
        if abs(force) < 10 * TOLERANCE:
            return moves
        if last is not None:
            step = float(np.clip(step * force / (last - force), -_LONGEST_STEP, _LONGEST_STEP))
        moves, last = moves + step * held, force
    raise StudyError("The force along the hop does not vanish.")


def _minimize(forces: Forces, moves: Array, held: Array) -> Array:
    """L-BFGS without a line search, at right angles to `held`."""

    def free_force(moves: Array) -> Array:
        force = forces.at(moves)
        return np.asarray(force - np.vdot(force, held) * held)

    history: deque[tuple[Array, Array]] = deque(maxlen=_MEMORY)
    force = free_force(moves)
    for _ in range(_MAX_STEPS):
        if np.linalg.norm(force) < TOLERANCE:
            return moves
        step = _newton_step(force, history)
        step *= min(1.0, _LONGEST_STEP / np.abs(step).max())
        moves, last = moves + step, force
        force = free_force(moves)
        if np.vdot(step, last - force) > 0:
            history.append((step, last - force))
        else:
            history.clear()
    raise StudyError(f"A cell of {len(moves)} atoms stalled at {np.linalg.norm(force):.1e} eV/Å.")


def _newton_step(force: Array, history: deque[tuple[Array, Array]]) -> Array:
    if not history:
        return force / _STIFFNESS
    step, weights = force.copy(), []
    for move, change in reversed(history):
        weights.append(np.vdot(move, step) / np.vdot(move, change))
        step -= weights[-1] * change
    move, change = history[-1]
    step *= np.vdot(move, change) / np.vdot(change, change)
    for (move, change), weight in zip(history, reversed(weights)):
        step += (weight - np.vdot(change, step) / np.vdot(move, change)) * move
    return step
