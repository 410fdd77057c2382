"""Running a deck in a LAMMPS process of its own.

Whatever a pair style does there, from a leak to an abort, the caller's Python goes on. It also
keeps MPI out of that Python, which may fork or have an MPI of its own.
"""

from __future__ import annotations

import os
import re
import shutil
import signal
import subprocess
import tempfile
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from multipole_bc import _installation
from multipole_bc._installation import search_path
from multipole_bc._words import Deck, is_quotable
from multipole_bc.errors import MultipoleError

# What a launcher gives its ranks. With these, LAMMPS would try to join the caller's own job.
_OF_A_RANK = re.compile(r"PMI|HYDI_|MPI_LOCAL|OMPI_(COMM_|MCA_(ess|orte|pmix))")
# One rank needs no network, whose set-up takes two thirds of the start of the wheel's LAMMPS.
ALONE = {"UCX_TLS": "self", "UCX_MEM_EVENTS": "no"}
_MESSAGE = re.compile(r"(ERROR|WARNING)(?: on proc \d+)?: (?:multipole_bc: )?(.*)")
_SOURCE_LINE = re.compile(r" ?\((?:[^()\s]*/)?[\w-]+\.(?:cpp|h):\d+\)$")
_END_OF_ERROR = re.compile(r"Last (command|input line)|Abort\(|application called|=====|$")
# The cell is as reduced as its line allows, a lost atom would be an error, and the package's own
# plugin is loaded first.
_HARMLESS = re.compile(
    r"Triclinic box skew is large|Proc sub-domain size < |Ignoring load of \w+ style \S*multipole"
)
_GRACE = 2.0  # seconds in which mpiexec ends its ranks


def _found(variable: str, default: Path | None, remedy: str) -> str:
    name = os.environ.get(variable) or default
    if name is None or not (os.path.isfile(name) or shutil.which(name)):
        raise MultipoleError(f"{remedy}, or name the file in {variable}. Tried: {name}.")
    return str(name)


@dataclass(frozen=True)
class Lammps:
    command: list[str]
    environment: dict[str, str]

    @classmethod
    def find(cls, ranks: int) -> Lammps:
        """That of the wheel, unless the environment names another."""
        wheel, mpi = _installation.lammps_folder(), _installation.mpi_library()
        plugin = _found(
            "MULTIPOLE_BC_PLUGIN",
            _installation.PLUGINS / "multipolebcplugin.so",
            "The plugin is missing. Install multipole_bc with pip",
        )
        remedy = "LAMMPS is missing. Install the lammps[mpi] that multipole_bc requires"
        command = [_found("MULTIPOLE_BC_LMP", wheel and wheel / "lmp", remedy)]
        is_wheel = not os.environ.get("MULTIPOLE_BC_LMP")
        if ranks > 1:
            launcher = _installation.wheel_file("mpich", "bin/mpiexec") if is_wheel else None
            remedy = "mpiexec is missing. Leave out ranks"
            launcher = launcher or Path("mpiexec")
            command = [_found("MULTIPOLE_BC_MPIEXEC", launcher, remedy), "-n", str(ranks), *command]

        inherited = {name: text for name, text in os.environ.items() if not _OF_A_RANK.match(name)}
        environment = {"OMP_NUM_THREADS": "1", **inherited, **(ALONE if ranks == 1 else {})}
        environment["LAMMPS_POTENTIALS"] = _installation.potentials_path()
        firsts = {"LAMMPS_PLUGIN_PATH": Path(plugin).absolute().parent}
        if is_wheel and mpi is not None:
            firsts["LD_LIBRARY_PATH"] = mpi.parent
        for name, folder in firsts.items():
            environment[name] = search_path(folder, environment.get(name))
        return cls(command, environment)

    def run(
        self, deck: Deck, listen: Callable[[str], None], reword: Callable[[str], str]
    ) -> list[str]:
        """Return the warnings. It runs in the working folder, where potentials may lie."""
        script = deck.write("in.lammps", "\n".join(deck.lines) + "\n")
        options = ["-in", str(script), "-log", "none", "-echo", "screen", "-nocite", "-nonbuf"]
        output = _Output()
        with _started([*self.command, *options], self.environment) as process:
            for line in process.stdout or ():
                output.read(line.rstrip())
                listen(line.rstrip())
            status = process.wait()

        def worded(message: str) -> str:
            for link, name in deck.links.items():
                message = message.replace(link, name)
            return reword(message)

        if status != 0 or output.error:
            raise MultipoleError(worded(output.cause(status)))
        return [worded(warning) for warning in output.warnings]


@contextmanager
def _started(command: list[str], environment: dict[str, str]) -> Iterator[subprocess.Popen[str]]:
    """It is ended if the caller is interrupted."""
    try:
        process = subprocess.Popen(
            command,
            env=environment,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            encoding="utf-8",
            errors="replace",
        )
    except OSError as error:
        raise MultipoleError(f"Cannot start {command[0]}: {error.strerror}.") from None
    with process:
        try:
            yield process
        finally:
            process.terminate()
            try:
                process.wait(_GRACE)
            except subprocess.TimeoutExpired:
                process.kill()


class _Output:
    def __init__(self) -> None:
        self.warnings: dict[str, None] = {}
        self.error: list[str] = []
        self._is_in_error = False
        self._tail: deque[str] = deque(maxlen=10)

    def read(self, line: str) -> None:
        self._tail.append(line)
        match = _MESSAGE.match(line)
        text = _SOURCE_LINE.sub("", match[2] if match else line)
        if match and match[1] == "WARNING":
            if not _HARMLESS.match(text):
                self.warnings[text] = None
        elif match:
            self._is_in_error = not self.error  # each rank may have one
        elif line.startswith("Last ") and self._is_in_error and "pair_" in line:
            self.error.append(line)
        if not match and _END_OF_ERROR.match(line):
            self._is_in_error = False
        if self._is_in_error:
            self.error.append(text)

    def cause(self, status: int) -> str:
        if self.error:
            return "\n".join(self.error)
        end = (
            f"with status {status}" if status > 0 else f"by the signal {signal.strsignal(-status)}"
        )
        return "\n".join([f"LAMMPS ended {end}. Its last lines were:", *self._tail])


@contextmanager
def new_deck() -> Iterator[Deck]:
    """Its folder goes when the call ends."""
    parent = tempfile.gettempdir()
    with tempfile.TemporaryDirectory(
        "", "multipole_bc-", parent if is_quotable(parent) else "/tmp"
    ) as folder:
        yield Deck(Path(folder))
