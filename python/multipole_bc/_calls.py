"""`solve` and `barrier`: write a deck, run it, and bring the result back."""

from __future__ import annotations

import re
import warnings
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import TYPE_CHECKING, Any

import numpy as np
from ase import Atoms
from numpy.typing import ArrayLike

from multipole_bc._arrays import Array, vector_of
from multipole_bc._document import Document, document_text, points_of, read_document
from multipole_bc._dump import dump_text, read_dump
from multipole_bc._files import replace_file
from multipole_bc._loading import result_of
from multipole_bc._options import OF_THE_PACKAGE, Keywords, Options
from multipole_bc._potential import Potential
from multipole_bc._process import Lammps, new_deck
from multipole_bc._progress import THERMO, listener
from multipole_bc._sample import Sample
from multipole_bc._words import Deck
from multipole_bc.errors import InputError, MultipoleError, MultipoleWarning
from multipole_bc.results import Defect, Frame, Hop

if TYPE_CHECKING:
    from typing_extensions import Unpack

_LATTICE_COMMAND = "a lattice command that matches the atoms"
_ATOM_ID = re.compile(r"(?<=\batom )\d+\b")


def solve(
    atoms: Atoms, pair_style: str, pair_coeff: str | Iterable[str], **keywords: Unpack[Keywords]
) -> Defect:
    """Relax the defect in `atoms`, in the infinite crystal. `atoms` is not changed.

    `pair_style` and `pair_coeff`, which is one line or a list of them, are as in LAMMPS with
    `units metal`. Vectors, given and returned, are in the axes of `atoms`.

    The keywords are those of fix multipole_bc, such as `tolerance=1e-5`, `host="relaxed"`,
    `stability="escape"`, `line="z"`, `burgers`, `center`, `file` and `dump`, and:

    elements: the chemical symbol of each atom type, if `pair_coeff` does not name them
    dimension: 2 for a plane crystal
    ftol, maxiter, maxeval: the limits of the relaxation of `atoms`
    commands: lines such as "pair_modify shift yes"
    ranks: the number of MPI processes
    progress: True prints it, and a function is called with each line
    log: a file for all that LAMMPS prints

    Raises `MultipoleError`. A doubtful result gives a `MultipoleWarning`.
    """
    call = _Call(atoms, pair_style, pair_coeff, keywords)
    result = call.run(None, needs_atoms=True)
    assert isinstance(result, Defect)
    return result


def barrier(
    atoms: Atoms,
    pair_style: str,
    pair_coeff: str | Iterable[str],
    moves: Mapping[Any, ArrayLike] | None = None,
    *,
    final: Atoms | None = None,
    images: bool = False,
    **keywords: Unpack[Keywords],
) -> Hop:
    """Find the highest saddle of a hop, in the infinite crystal.

    `moves` maps indices of `atoms` to roughly where those atoms end. `final` gives the same as
    the last image of a NEB does. With neither, `atoms` must be near a saddle already.
    `images`, or a `dump`, keeps the atoms along the path, which takes half as long again.

    The other arguments are those of `solve`. Its limits hold for the saddle's search too.
    """
    call = _Call(atoms, pair_style, pair_coeff, keywords)
    result = call.run(_targets(atoms, moves, final), images or call.options.dump is not None)
    assert isinstance(result, Hop)
    return result


def _targets(
    atoms: Atoms, moves: Mapping[Any, ArrayLike] | None, final: Atoms | None
) -> dict[int, Array]:
    if final is not None:
        is_alike = isinstance(final, Atoms) and np.array_equal(final.numbers, atoms.numbers)
        if moves is not None or not is_alike or not np.allclose(final.cell, atoms.cell):
            raise InputError("Give as final the same atoms in the same order and cell, or moves.")
        moves = dict(enumerate(final.positions))
    if moves is None:
        return {}
    if not isinstance(moves, Mapping) or not moves:
        raise InputError(f"Illegal value {moves!r} for moves. Give {{index: (x, y, z), ...}}.")
    targets: dict[int, Array] = {}
    for index, place in moves.items():
        if not isinstance(index, Integral) or not -len(atoms) <= int(index) < len(atoms):
            raise InputError(f"moves has no atom {index!r}. Give an index below {len(atoms)}.")
        if int(index) % len(atoms) in targets:
            raise InputError(f"moves gives atom {index} two targets. Give each atom once.")
        targets[int(index) % len(atoms)] = vector_of(place, f"the target of atom {index}")
    return targets


class _Call:
    def __init__(
        self, atoms: Atoms, pair_style: str, pair_coeff: str | Iterable[str], keywords: Keywords
    ) -> None:
        self.options = options = Options.of(keywords)
        self.sample = Sample.of(atoms, options)
        self.potential = Potential.parse(
            pair_style, pair_coeff, options.elements, self.sample.elements
        )

    def run(self, targets: Mapping[int, Array] | None, needs_atoms: bool) -> Defect | Hop:
        """`targets` is None for no hop, and empty for atoms that are by its saddle."""
        options = self.options
        lammps = Lammps.find(options.ranks)
        with new_deck() as deck:
            file, dump = deck.folder / "result.yaml", deck.folder / "result.dump"
            self._write_atoms_and_fix(
                deck, ["file", file, *(["dump", dump] if needs_atoms else [])]
            )
            self._write_search(deck, targets)
            with listener(options.progress, options.log, self._heading(), self._reword) as listen:
                doubts = lammps.run(deck, listen, self._reword)
            if not file.exists():
                raise MultipoleError(" ".join(["The run has given no result.", *doubts]))
            document = read_document(file)
            frames = read_dump(dump) if needs_atoms else []
        result = self._brought_back(document, frames, doubts)
        for warning in result.warnings:
            warnings.warn(warning, MultipoleWarning, stacklevel=3)
        return result

    def _write_atoms_and_fix(self, deck: Deck, files: list[object]) -> None:
        options, sample = self.options, self.sample
        sample.write_to(deck, self.potential.elements, options.dimension)
        deck.add("pair_style", *self.potential.style)
        for words in self.potential.coefficients:
            deck.add("pair_coeff", *words)
        for command in (*THERMO, *options.extra_commands()):
            deck.add(*command)
        # With no shell, a free surface would draw a dislocation out.
        if options.is_unclamped and sample.box.line is not None and (held := sample.fixed_atoms()):
            deck.add("group", "held", "id", *(index + 1 for index in held))
            deck.add("fix", "held", "held", "setforce", 0, 0, 0)
        deck.add("fix", "bc", "all", "multipole_bc", *options.words_of_the_fix(sample.box), *files)

    def _write_search(self, deck: Deck, targets: Mapping[int, Array] | None) -> None:
        options, sample = self.options, self.sample
        if targets is None:
            deck.add("minimize/multipole", 0, *options.limits, "precon", "yes")
            return
        places = ([index + 1, *sample.box.place(x).tolist()] for index, x in targets.items())
        lines = [f"{len(targets)}\n", *(" ".join(map(repr, row)) + "\n" for row in places)]
        final = ["final", deck.write("final.neb", "".join(lines))] if targets else []
        deck.add("saddle/multipole", *options.limits, *final)

    def _heading(self) -> str:
        axes = self.sample.box.rotation.round(12).tolist()
        return f"# IDs are indices plus one. In the axes of the atoms, x, y and z here are {axes}."

    def _reword(self, message: str) -> str:
        """In the user's axes, with indices for IDs, and with remedies that a call has."""
        message = self.sample.turn().message(message).replace(_LATTICE_COMMAND, "host relaxed")
        if message.startswith("Unknown keyword"):
            message += f" Python adds {', '.join(OF_THE_PACKAGE)}."
        elif "host crystal is mechanically unstable" in message:
            message += self.sample.remark()
        return _ATOM_ID.sub(lambda id: str(int(id[0]) - 1), message)

    def _brought_back(
        self, document: Document, frames: list[Frame], doubts: list[str]
    ) -> Defect | Hop:
        options, sample = self.options, self.sample
        centre = None if options.center is None else vector_of(options.center, "center")
        motion = sample.way_back(document, centre)
        document, frames = motion.document(document), list(map(motion.frame, frames))

        doubts = [*self.potential.doubts, *sample.doubts(options.line is not None), *doubts]
        is_dislocation = "prelog" in document.get("line", {})
        if not (points_of(document) or is_dislocation or "hop" in document):
            basis = len(document["lattice"]["basis"])
            doubts.append(
                f"The atoms were read as a perfect crystal with {basis} in each cell of the host, "
                f"so there is no defect.{sample.remark()}"
            )
        document |= {"elements": list(self.potential.elements), "warnings": doubts}
        result = result_of(document, frames, "The result")
        if options.file is not None:
            replace_file(options.file, document_text(document))
        if options.dump is not None:
            replace_file(options.dump, dump_text(frames))
        return result
