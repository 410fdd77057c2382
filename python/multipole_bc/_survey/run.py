"""`survey` checks its arguments, relaxes the host, and runs the tasks."""

from __future__ import annotations

import os
import warnings
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, closing, contextmanager
from dataclasses import asdict

from ase import Atoms

from multipole_bc._checks import illegal_value, whole_number
from multipole_bc._crystal.perfect import PerfectCrystal
from multipole_bc._files import FileName
from multipole_bc._kept import KeptLammps
from multipole_bc._potential import Potential
from multipole_bc._survey import host
from multipole_bc._survey.folder import Folder
from multipole_bc._survey.jobs import Jobs
from multipole_bc._survey.portable import PortablePotential
from multipole_bc._survey.potentials import Choice, Reservoirs
from multipole_bc._survey.progress import Progress
from multipole_bc._survey.references import Reference, reference_of
from multipole_bc._survey.request import PARTS, Scope, Settings
from multipole_bc._survey.tasks import Tasks
from multipole_bc.errors import MultipoleWarning
from multipole_bc.surveys import Survey


def survey(
    atoms: Atoms,
    pair_style: str,
    pair_coeff: str | Iterable[str],
    solutes: Iterable[str] = (),
    *,
    folder: FileName | None = None,
    name: str | None = None,
    chemical_potentials: Choice = None,
    parts: Iterable[str] = PARTS,
    shells: int = 4,
    mobile: Iterable[str] = (),
    search: bool = True,
    vibrations: bool = True,
    progress: bool | Callable[[str], object] = False,
    workers: int | None = None,
    executor: Executor | None = None,
    ranks: int = 1,
    elements: Iterable[str] | None = None,
    masses: Mapping[str, float] | None = None,
    commands: str | Iterable[str] = (),
    tolerance: float | None = None,
    entropy_tolerance: float | None = None,
    maxatoms: int | None = None,
    seed: int = 1,
    trials: int | None = None,
) -> Survey:
    """Find the point defects of a perfect crystal, with their pairs, jumps and diffusivities.

    `atoms` is any periodic cell of the crystal, which is relaxed first. `pair_style` and
    `pair_coeff` are as for `solve`. Each of the `solutes` is put on each site, and between them.

    - `folder` gets the tables, the page and each result. A stopped survey goes on from there.
      Without a folder nothing is written.
    - `name` names the potential in the tables. By default it is the name of its file.
    - `chemical_potentials` maps some elements to eV, or is a limit such as `"Ga-rich"`.
    - `parts` chooses from `"vacancies"`, `"antisites"`, `"interstitials"`, `"pairs"`, `"jumps"`.
    - `shells` is the number of neighbour shells of each pair.
    - `mobile` names solutes whose interstitials get jumps and pairs, however high their energy.
    - `search=False` leaves out the search for lower states, and `vibrations=False` the entropies,
      the attempt frequencies and the diffusivities.
    - `progress=True` prints a line for each calculation. A function is called with those lines.
    - `workers` calculations run at once, by default one for each core. Any `concurrent.futures`
      `executor` may run them instead.
    - `masses` maps elements to the masses of their isotopes.

    The other keywords are those of `solve`. A defect that fails becomes a row with its cause, and
    a result's warnings stay in its row.
    """
    scope = Scope.of(parts, solutes, mobile, shells, search, vibrations)
    given = PerfectCrystal(atoms)
    scope.check_solutes(given.elements)
    is_list = isinstance(pair_coeff, Iterable) and not isinstance(pair_coeff, str)
    lines = tuple(pair_coeff) if is_list else (str(pair_coeff),)
    parsed = Potential.parse(pair_style, lines, elements, [*given.elements, *scope.solutes])
    parsed.check_ranks(whole_number(ranks, "ranks"))
    potential = PortablePotential.of(parsed)
    if elements is None:
        host.check_files_fit_elements(potential)
    settings = Settings.of(
        atoms,
        potential.elements,
        tolerance=tolerance,
        entropy_tolerance=entropy_tolerance,
        maxatoms=maxatoms,
        seed=seed,
        trials=trials,
        commands=commands,
        masses=masses,
    )
    _reservoirs(chemical_potentials, given, potential.elements, scope)
    identity = {"potential": potential.identity(), "elements": list(potential.elements)}
    files = None if folder is None else Folder(folder, identity | asdict(settings))
    keywords = {**settings.of_each_job, "ranks": ranks}
    shown = Progress(progress)

    with ExitStack() as stack:
        pool = stack.enter_context(_executor(executor, workers, ranks))
        shown.say(f"Relaxing {given.atoms.symbols.formula:reduce}, {given.space_group}.")
        perfect = host.relaxed_host(given, Jobs(pool, potential, keywords), potential)
        if files is not None:
            stack.enter_context(files.claimed())
            perfect, scope = files.continued(perfect, scope)
        crystal = PerfectCrystal(host.atoms_of(perfect.host))
        reservoirs = _reservoirs(chemical_potentials, crystal, potential.elements, scope)
        ground_states = _ground_states(reservoirs, potential, settings, pool)
        potentials = reservoirs.settle(perfect.host.energy_per_atom, ground_states)
        table = Survey(
            name=potential.name if name is None else str(name),
            pair_style=pair_style,
            pair_coeff=lines,
            crystal=crystal,
            host=perfect.host,
            chemical_potentials=potentials.values,
            references=potentials.references,
            diagnostics=(*host.doubts_about(perfect), *potentials.diagnostics),
            complete=False,
        )
        jobs = Jobs(
            pool,
            potential,
            {**keywords, "vibrations": scope.vibrations},
            masses=settings.masses,
            store=None if files is None else files.results,
            show=shown.of_job,
        )
        if files is not None:
            files.keep(table, scope, perfect)
        tables = stack.enter_context(closing(Tasks(table, scope, settings, jobs).tables()))
        for table in tables:
            if files is not None:
                files.keep(table, scope, perfect)
    for diagnostic in table.diagnostics:
        if diagnostic.severity == "warning":
            warnings.warn(MultipoleWarning._of(diagnostic), stacklevel=2)
    return table


def _reservoirs(
    choice: Choice, crystal: PerfectCrystal, known: Sequence[str], scope: Scope
) -> Reservoirs:
    counts = Counter(crystal.atoms.symbols)
    ordered = {element: counts[element] for element in known if element in counts}
    if isinstance(choice, Mapping):  # One set of potentials may serve surveys with other solutes.
        unused = set(known) - {*counts, *scope.solutes}
        choice = {element: mu for element, mu in choice.items() if element not in unused}
    return Reservoirs.of(choice, ordered, scope.solutes)


def _ground_states(
    reservoirs: Reservoirs, potential: PortablePotential, settings: Settings, executor: Executor
) -> dict[str, Reference]:
    futures = {
        element: executor.submit(
            reference_of, element, potential.with_contents(), settings.commands
        )
        for element in reservoirs.elements_with_reference
    }
    return {element: future.result() for element, future in futures.items()}


@contextmanager
def _executor(given: Executor | None, workers: int | None, ranks: int) -> Iterator[Executor]:
    """Give the user's executor, or threads whose LAMMPS processes end with the survey."""
    if given is not None:
        if not callable(getattr(given, "submit", None)) or hasattr(given, "get_executor"):
            wanted = "a concurrent.futures executor, such as Dask's client.get_executor()"
            raise illegal_value(type(given).__name__, "executor", wanted)
        if workers is not None:
            raise illegal_value(workers, "workers", "either workers or an executor")
        try:
            yield given
        finally:
            KeptLammps.close_all()
        return
    count = max(_cores() // ranks, 1) if workers is None else whole_number(workers, "workers")
    kept: list[KeptLammps] = []
    threads = ThreadPoolExecutor(
        count, "multipole_bc-worker", lambda: kept.append(KeptLammps.of_this_thread())
    )
    try:
        yield threads
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for lammps in kept:
            lammps.close()
        threads.shutdown()


def _cores() -> int:
    """A batch job may use only some of its machine's cores."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
