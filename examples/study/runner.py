"""Running LAMMPS decks. Each has a folder of its own, and a finished one is not run twice."""

import hashlib
import os
import re
import shutil
import subprocess
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

# A deck starts its clock once LAMMPS is up and has read the potential.
START_CLOCK = "variable started timer"
STOP_CLOCK = "variable stopped timer"
SECONDS = "v_stopped-v_started"
PEAK_MEMORY = "info memory out log"


class StudyError(Exception):
    """A failure that is reported in a line or two, without a traceback."""


def report(**formulas: str) -> list[str]:
    """Deck lines that print LAMMPS formulas for `Run.value` to read."""
    return [f'print "result {name} $({formula}:%.17g)"' for name, formula in formulas.items()]


@dataclass(frozen=True)
class Run:
    """A finished deck."""

    folder: Path

    @cached_property
    def log(self) -> str:
        return (self.folder / "log.lammps").read_text()

    def find(self, pattern: str) -> str:
        """The group of the pattern's last match in the log."""
        matches: list[str] = re.findall(pattern, self.log, re.MULTILINE)
        if not matches:
            raise StudyError(f"Nothing matches '{pattern}' in {self.folder / 'log.lammps'}.")
        return matches[-1]

    def value(self, name: str) -> float:
        return float(self.find(rf"^result {name} (\S+)"))

    @property
    def peak_megabytes(self) -> float:
        """That of the first rank, where the deck has the line `PEAK_MEMORY`."""
        return float(self.find(r"Maximum resident set size: (\S+)"))


@dataclass(frozen=True)
class Runner:
    """Runs decks with the LAMMPS and the plugin of one build directory."""

    build: Path
    folder: Path
    ranks: int = 1
    replicas: int = 1
    timed: bool = False
    """Timed runs are never taken from an earlier one."""

    @property
    def plugin(self) -> Path:
        return self.build / "multipolebcplugin.so"

    def run(self, label: str, deck: Sequence[str], *, with_plugin: bool = False) -> Run:
        text = "\n".join(deck) + "\n"
        identity = hashlib.sha256(text.encode())
        if with_plugin:
            # Results of an older plugin must not mix with those of this one.
            identity.update(_required(self.plugin).read_bytes())
            text = f'plugin load "{self.plugin}"\n{text}'
        folder = self.folder / f"{label}-{identity.hexdigest()[:10]}"
        finished = folder / "finished"
        if self.timed or not finished.exists():
            shutil.rmtree(folder, ignore_errors=True)
            folder.mkdir(parents=True)
            (folder / "in.lammps").write_text(text)
            self._execute(folder)
            finished.touch()
        return Run(folder)

    def _execute(self, folder: Path) -> None:
        command = [str(_required(self.build / "bin" / "lmp")), "-in", "in.lammps"]
        command += ["-echo", "none", "-nocite"]
        if self.replicas > 1:
            command += ["-partition", f"{self.replicas}x{self.ranks // self.replicas}"]
        # A direct child of Python would inherit its peak memory; a child of mpiexec does not.
        if self.ranks > 1 or self.timed:
            launcher = _required(self.build / "bin" / "mpiexec")
            command = [str(launcher), "-n", str(self.ranks), *command]
        process = subprocess.run(
            command,
            cwd=folder,
            env=os.environ | {"OMP_NUM_THREADS": "1"},
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            check=False,
        )
        if process.returncode != 0:
            errors = [line for line in process.stdout.splitlines() if line.startswith("ERROR")]
            reason = errors[0] if errors else f"exit status {process.returncode}"
            raise StudyError(f"LAMMPS failed on {folder / 'in.lammps'}:\n{reason}")


def _required(path: Path) -> Path:
    if not path.exists():
        raise StudyError(f"{path} is missing. Run 'cmake --workflow --preset example' first.")
    return path
