"""`solve` and `barrier` write a deck, run it, and bring its result into the user's axes."""

from __future__ import annotations

import warnings
from collections.abc import Iterable, Mapping
from numbers import Integral
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from ase import Atoms
from numpy.typing import ArrayLike

from multipole_bc._arrays import Array
from multipole_bc._checks import illegal_value, vector_of
from multipole_bc._deck import Deck
from multipole_bc._document import Document, document_text, points_of, read_document
from multipole_bc._dump import dump_text, read_dump
from multipole_bc._files import replace_file
from multipole_bc._isotopes import AtomTypes
from multipole_bc._options import Keywords, Options
from multipole_bc._output import Record
from multipole_bc._placement import Placement, moved_document
from multipole_bc._potential import Potential
from multipole_bc._process import Lammps, Runner
from multipole_bc._progress import THERMO, listener
from multipole_bc._reader import result_of
from multipole_bc._sample import Sample
from multipole_bc._stored_diagnostics import keys_for
from multipole_bc._wording import ERRORS_WITH_RESULT, Wording, exception_for
from multipole_bc.diagnostics import Diagnostic
from multipole_bc.errors import InputError, MultipoleError, MultipoleWarning
from multipole_bc.results import Defect, Frame, Hop

if TYPE_CHECKING:
    from typing_extensions import Unpack

_Result = TypeVar("_Result", Defect, Hop)


def solve(
    atoms: Atoms, pair_style: str, pair_coeff: str | Iterable[str], **keywords: Unpack[Keywords]
) -> Defect:
    """Relax the defect in `atoms`, in the infinite crystal. `atoms` is not changed.

    `pair_style` and `pair_coeff` are as in LAMMPS with `units metal`. `pair_coeff` is one line or
    a list of lines. All vectors that you give or get are in the axes of `atoms`.

    The keywords are those of `fix multipole_bc`, such as `tolerance=1e-5`, `host="relaxed"`,
    `stability="escape"`, `line="z"`, `burgers`, `center`, `file` and `dump`. `vibrations=True`
    gives the entropy, with the masses of `atoms`, and `temperatures=[...]` its quantum free
    energies. `polarizability=True` gives the elastic polarisability. Python adds these keywords:

    - `elements` gives the chemical symbol of each atom type, if `pair_coeff` does not name them.
    - `dimension` is 2 for a plane crystal.
    - `ftol`, `maxiter` and `maxeval` limit the relaxation of `atoms`.
    - `commands` are further lines for LAMMPS, such as `"pair_modify shift yes"` or `"newton off"`.
    - `ranks` is the number of MPI processes.
    - `progress=True` prints the progress. If it is a function, it is called with each line.
    - `log` names a file for all that LAMMPS prints.

    A call that fails raises `MultipoleError`. A doubtful result gives a `MultipoleWarning`, and
    keeps it in `diagnostics`. Each error and each warning has a `code`.
    """
    call = Call(atoms, pair_style, pair_coeff, keywords)
    return with_warnings(call.solve(Lammps.find(call.options.ranks)))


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

    There are three ways to say which hop is meant:

    - `moves` maps indices of `atoms` to the rough positions where those atoms end.
    - `final` holds the same atoms at the end of the hop, as the last image of a NEB does.
    - If you give neither, `atoms` must be near a saddle already.

    With `images=True` or a `dump`, the result keeps the atoms along the path. The call then takes
    half as long again.

    The other arguments are those of `solve`. `ftol`, `maxiter` and `maxeval` also limit the search
    for the saddle. With `vibrations=True` the hop has its attempt frequencies and jump rates.
    """
    call = Call(atoms, pair_style, pair_coeff, keywords)
    targets = targets_of(atoms, moves, final)
    return with_warnings(call.barrier(Lammps.find(call.options.ranks), targets, images))


def with_warnings(result: _Result) -> _Result:
    """Issue the result's warnings, at the line that has called the caller."""
    for diagnostic in result.diagnostics:
        warnings.warn(MultipoleWarning._of(diagnostic), stacklevel=3)
    return result


def targets_of(
    atoms: Atoms, moves: Mapping[Any, ArrayLike] | None, final: Atoms | None
) -> dict[int, Array]:
    """Map the index of each atom that has a target to that target, in the user's axes."""
    if final is not None:
        is_alike = isinstance(final, Atoms) and np.array_equal(final.numbers, atoms.numbers)
        if moves is not None or not is_alike or not np.allclose(final.cell, atoms.cell):
            raise InputError(
                "Give as final the same atoms in the same order and cell, or moves.",
                code="final_does_not_match",
            )
        moves = dict(enumerate(final.positions))
    if moves is None:
        return {}
    if not isinstance(moves, Mapping) or not moves:
        raise illegal_value(moves, "moves", "{index: (x, y, z), ...}")
    targets: dict[int, Array] = {}
    for index, place in moves.items():
        if not isinstance(index, Integral) or not -len(atoms) <= int(index) < len(atoms):
            raise InputError(
                f"moves has no atom {index!r}. Give an index below {len(atoms)}.",
                code="unknown_atom",
                values={"atom": index},
            )
        atom = int(index) % len(atoms)
        if atom in targets:
            raise InputError(
                f"moves gives atom {index} two targets. Give each atom once.",
                code="two_targets",
                values={"atom": atom},
            )
        targets[atom] = vector_of(place, f"the target of atom {index}")
    return targets


class Call:
    """A call holds the checked arguments of `solve` or `barrier`."""

    def __init__(
        self, atoms: Atoms, pair_style: str, pair_coeff: str | Iterable[str], keywords: Keywords
    ) -> None:
        self.options = options = Options.of(keywords)
        self.sample = Sample.of(atoms, options)
        potential = Potential.parse(pair_style, pair_coeff, options.elements, self.sample.elements)
        potential.check_ranks(options.ranks)
        assign = AtomTypes.by_isotope if options.has_vibrations else AtomTypes.by_element
        self.types = assign(atoms, potential)
        self.potential = self.types.potential
        center = None if options.center is None else vector_of(options.center, "center")
        self.placement = Placement(self.sample, center)

    def solve(self, lammps: Runner) -> Defect:
        result = self._run(lammps, None, needs_atoms=True)
        assert isinstance(result, Defect)
        return result

    def barrier(self, lammps: Runner, targets: Mapping[int, Array], images: bool) -> Hop:
        result = self._run(lammps, targets, needs_atoms=images or self.options.dump is not None)
        assert isinstance(result, Hop)
        return result

    def _run(
        self, lammps: Runner, targets: Mapping[int, Array] | None, needs_atoms: bool
    ) -> Defect | Hop:
        """`targets` is None if no hop is wanted. It is empty if the atoms are near a saddle."""
        options = self.options
        with lammps.new_deck() as deck:
            file, dump = deck.folder / "result.yaml", deck.folder / "result.dump"
            self.write_atoms(deck)
            files = ["file", file, *(["dump", dump] if needs_atoms else [])]
            words = options.words_of_the_fix(self.sample.box)
            deck.add("fix", "bc", "all", "multipole_bc", *words, *files)
            self._write_search(deck, targets)
            wording = Wording(self.placement, deck.links)
            with listener(
                options.progress, options.log, self._log_heading(), wording.diagnostic
            ) as listen:
                records, error = lammps.run(deck, listen)
            if error is not None:
                failure = exception_for(wording.diagnostic(error))
                if error.code in ERRORS_WITH_RESULT and file.exists():
                    frames = read_dump(dump) if dump.exists() else []
                    failure.result = self._result(read_document(file), frames, records, wording)
                raise failure
            document = read_document(file) if file.exists() else None
            if document is None or (targets is not None and "hop" not in document):
                raise _no_result(map(wording.diagnostic, records))
            frames = read_dump(dump) if needs_atoms else []
        return self._result(document, frames, records, wording)

    def write_atoms(self, deck: Deck) -> None:
        """Add all that comes before the fix: the atoms, the potential and the user's commands."""
        options, sample = self.options, self.sample
        for words in (*self.potential.preparations, *options.extra_commands(before_atoms=True)):
            deck.add(*words)
        sample.write_to(deck, self.types, options.dimension)
        deck.add("pair_style", *self.potential.style)
        for words in self.potential.coefficients:
            deck.add("pair_coeff", *words)
        for kind, mass in self.types.masses.items():
            deck.add("mass", kind, mass)
        for command in (*THERMO, *options.extra_commands(before_atoms=False)):
            deck.add(*command)
        # Without a clamped shell, a free surface would draw a dislocation out of the atoms.
        if options.is_unclamped and sample.box.line is not None and (held := sample.fixed_atoms()):
            deck.add("group", "held", "id", *(index + 1 for index in held))
            deck.add("fix", "held", "held", "setforce", 0, 0, 0)

    def _write_search(self, deck: Deck, targets: Mapping[int, Array] | None) -> None:
        options, sample = self.options, self.sample
        if targets is None:
            deck.add("minimize/multipole", 0, *options.limits, "precon", "yes")
            return
        places = ([index + 1, *sample.box.place(x).tolist()] for index, x in targets.items())
        lines = [f"{len(targets)}\n", *(" ".join(map(repr, row)) + "\n" for row in places)]
        final = ["final", deck.write("final.neb", "".join(lines))] if targets else []
        deck.add("saddle/multipole", *options.limits, *final)

    def _log_heading(self) -> str:
        axes = self.sample.box.rotation.round(12).tolist()
        return f"# IDs are indices plus one. In the axes of the atoms, x, y and z here are {axes}."

    def _result(
        self, document: Document, frames: list[Frame], records: list[Record], wording: Wording
    ) -> Defect | Hop:
        """Bring the plugin's files and warnings into the user's axes, and write the files."""
        options = self.options
        motion = self.placement.of_result(document)
        document, frames = moved_document(document, motion), list(map(motion.frame, frames))
        diagnostics = [
            *self.potential.diagnostics,
            *self.sample.warnings_on_constraints(options.line is not None),
            *(wording.diagnostic(record, motion) for record in records),
            *self._warnings_on_perfect_crystal(document),
        ]
        document |= {"elements": list(self.potential.elements), **keys_for(diagnostics)}
        result = result_of(document, frames, "The result")
        if options.file is not None:
            replace_file(options.file, document_text(document))
        if options.dump is not None and frames:
            replace_file(options.dump, dump_text(frames))
        return result

    def _warnings_on_perfect_crystal(self, document: Document) -> list[Diagnostic]:
        """A deck may relax a perfect crystal on purpose, so the plugin itself does not warn."""
        is_dislocation = "prelog" in document.get("line", {})
        if points_of(document) or is_dislocation or "hop" in document or "states" in document:
            return []
        count = len(document["lattice"]["basis"])
        warning = Diagnostic(
            code="no_defect",
            severity="warning",
            message=f"The atoms were read as a perfect crystal with {count} in each cell of the "
            f"host, so there is no defect.{self.sample.remark_on_size()}",
            values={"atoms_per_cell": count},
        )
        return [warning]


def _no_result(warnings_of_run: Iterable[Diagnostic]) -> MultipoleError:
    """Make the error for a run that has stopped early. Its warnings say why."""
    causes = list(warnings_of_run)
    return MultipoleError(
        " ".join(["The run has given no result.", *(cause.message for cause in causes)]),
        code="no_result",
        values={"warnings": [cause.code for cause in causes]},
    )
