"""Runs a deck in a LAMMPS process of its own.

The caller's Python then survives whatever a pair style does, from a leak to an abort. MPI also
stays out of the caller's Python, which may fork or have an MPI of its own.
"""

from __future__ import annotations

import os
import re
import subprocess
from collections.abc import Callable, Iterable, Iterator
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path
from typing import Optional, Protocol, Union

from multipole_bc import _installation
from multipole_bc._deck import Deck, new_deck
from multipole_bc._installation import find_file, search_path
from multipole_bc._output import ASK_FOR_RECORDS, Output, Record
from multipole_bc.errors import MultipoleError

# An MPI launcher gives its ranks these variables. With them, LAMMPS would try to join the caller's
# own job, or mpiexec would refuse to start. The user's own settings of Open MPI are not among them.
_RANK_VARIABLE = re.compile(
    r"PMI|HYDI_|MPI_LOCAL|PRTE_LAUNCHED|OMPI_(COMM_|WORLD_|UNIVERSE_SIZE|APP_CTX_|NUM_APP_CTX"
    r"|FIRST_RANKS|FILE_LOCATION|ARGV|COMMAND|MCA_(ess|orte|pmix|num_procs|initial_wdir))"
)
# MPI tells from these variables that it is in a job of Slurm, PBS, LSF, Grid Engine, LoadLeveler or
# Cobalt. It would start the ranks through that system, and wait for ever if the system has no
# step to spare. The ranks belong on this machine, which has the deck's temporary folder.
_BATCH_VARIABLE = re.compile(r"SLURM|PBS_|LS[BF]_|SGE_|PE_HOSTFILE|LOADL|COBALT_")
_LAUNCHER_OF_MPI = re.compile(r"mpiexec|mpirun")
# One rank needs no network. Setting one up takes two thirds of the start of the wheel's LAMMPS.
ALONE = {"UCX_TLS": "self", "UCX_MEM_EVENTS": "no"}
_GRACE = 2.0  # After an interrupt, mpiexec has so many seconds to end its ranks.

Listener = Callable[[Union[Record, str]], None]
# These are the warnings of a run, and its error.
Messages = tuple[list[Record], Optional[Record]]


class Runner(Protocol):
    """A runner gives a call the folder for its deck, and runs that deck."""

    def new_deck(self) -> AbstractContextManager[Deck]: ...

    def run(self, deck: Deck, listen: Listener) -> Messages: ...


def _inherited_environment(launcher: str | None) -> dict[str, str]:
    """Return the caller's environment, without what ties a process to the caller's own job.

    A launcher such as srun, which the user has chosen in the place of mpiexec, needs its job.
    """
    needs_job = launcher is not None and not _LAUNCHER_OF_MPI.match(os.path.basename(launcher))
    return {
        name: text
        for name, text in os.environ.items()
        if not _RANK_VARIABLE.match(name) and (needs_job or not _BATCH_VARIABLE.match(name))
    }


@dataclass(frozen=True)
class Lammps:
    """The command and the environment that start LAMMPS with the plugin."""

    command: list[str]
    environment: dict[str, str]

    @classmethod
    def find(cls, ranks: int) -> Lammps:
        """Take the LAMMPS of the wheel, unless the environment names another."""
        wheel, mpi = _installation.lammps_folder(), _installation.mpi_library()
        plugin = _installation.plugin_file()
        program = find_file(
            "MULTIPOLE_BC_LMP",
            wheel and wheel / "lmp",
            "LAMMPS is missing. Install the lammps[mpi] that multipole_bc requires",
            code="lammps_missing",
        )
        command, is_wheel = [program], not os.environ.get("MULTIPOLE_BC_LMP")
        launcher = None
        if ranks > 1:
            of_wheel = _installation.wheel_file("mpich", "bin/mpiexec") if is_wheel else None
            launcher = find_file(
                "MULTIPOLE_BC_MPIEXEC",
                of_wheel or Path("mpiexec"),
                "mpiexec is missing. Leave out ranks",
                code="mpiexec_missing",
            )
            command = [launcher, "-n", str(ranks), program]

        kept = _inherited_environment(launcher)
        environment = {"OMP_NUM_THREADS": "1", **kept, **(ALONE if ranks == 1 else {})}
        environment |= {**ASK_FOR_RECORDS, "LAMMPS_POTENTIALS": _installation.potentials_path()}
        first_folders = {"LAMMPS_PLUGIN_PATH": Path(plugin).absolute().parent}
        if is_wheel and mpi is not None:
            first_folders["LD_LIBRARY_PATH"] = mpi.parent
        for name, folder in first_folders.items():
            environment[name] = search_path(folder, environment.get(name))
        return cls(command, environment)

    def new_deck(self) -> AbstractContextManager[Deck]:
        return new_deck()

    def run(self, deck: Deck, listen: Listener) -> Messages:
        """Run the deck in a process that ends with it."""
        with self.start(deck.script()) as process:
            try:
                return messages_in(lines_from(process), listen, process.wait)
            finally:
                end(process)

    def start(self, script: Path | None) -> subprocess.Popen[str]:
        """Start LAMMPS on a script. Without one, it waits for commands on its standard input.

        LAMMPS runs in the caller's working folder, because potential files may lie there.
        """
        source = [] if script is None else ["-in", str(script)]
        try:
            return subprocess.Popen(
                [*self.command, *source, "-log", "none", "-echo", "screen", "-nocite", "-nonbuf"],
                env=self.environment,
                stdin=subprocess.PIPE if script is None else subprocess.DEVNULL,
                stdout=subprocess.PIPE,
                stderr=subprocess.STDOUT,
                encoding="utf-8",
                errors="replace",
            )
        except OSError as error:
            raise MultipoleError(
                f"Cannot start {self.command[0]}: {error.strerror}.",
                code="lammps_not_started",
                values={"file": self.command[0], "reason": error.strerror},
            ) from None


def lines_from(process: subprocess.Popen[str]) -> Iterator[str]:
    return (line.rstrip() for line in process.stdout or ())


def messages_in(lines: Iterable[str], listen: Listener, status: Callable[[], int]) -> Messages:
    """Read all that a deck prints. `status` then gives the exit status, or 0 if LAMMPS goes on."""
    output = Output()
    for line in lines:
        if (item := output.read(line)) is not None:
            listen(item)
    return output.warnings, output.error(status())


def end(process: subprocess.Popen[str]) -> None:
    """End a process, whether it is at work or not."""
    process.terminate()
    try:
        process.wait(_GRACE)
    except subprocess.TimeoutExpired:
        process.kill()
        process.wait()
