"""Running a deck in the LAMMPS of the build, and reading what it printed."""

import fcntl
import os
import re
import subprocess
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import yaml

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ["MULTIPOLE_BC_BUILD"])
PLUGIN = BUILD / "multipolebcplugin.so"
MOCK_STYLES = BUILD / "tests/mock_styles/mockplugin.so"
LOAD = f'plugin load "{PLUGIN}"'

REPORT = 'print "outputs ' + " ".join(f"$(f_bc[{n}]:%.17g)" for n in range(1, 25)) + '"'
ORDER_2 = "fix bc all multipole_bc order 2 file result.yaml"
EXACT = "fix bc all multipole_bc order auto predictor lattice file result.yaml"
MINIMIZE = "minimize 0 1e-6 10000 10000"
SEQUENCE = "minimize/multipole 0 1e-6 10000 10000"
SOLVE = f"{SEQUENCE} precon yes"


def show(name, formula):
    return f'print "value {name} $({formula}:%.17g)"'


def tensor(six):
    xx, yy, zz, xy, xz, yz = six
    return np.array([[xx, xy, xz], [xy, yy, yz], [xz, yz, zz]])


class Outputs:
    def __init__(self, numbers):
        self.energy = numbers[0]
        self.dipole = tensor(numbers[1:7])
        self.volume, self.updates, self.force, self.error, self.evaluations = numbers[7:12]
        self.modes, self.dipole_error, self.barrier, self.barrier_error = numbers[12:16]
        self.saddle_dipole = tensor(numbers[16:22])
        self.prelog = numbers[22]
        self.saddle_dipole_error = numbers[23]


@dataclass
class Run:
    folder: Path
    text: str

    @property
    def reports(self):
        lines = re.findall(r"^outputs (.*)", self.text, re.MULTILINE)
        return [Outputs([float(word) for word in line.split()]) for line in lines]

    @property
    def last(self):
        return self.reports[-1]

    @property
    def warnings(self):
        return re.findall(r"^WARNING: multipole_bc: (.*)", self.text, re.MULTILINE)

    @property
    def error(self):
        """Only errors that all ranks raise together begin like this."""
        (message,) = re.findall(r"^ERROR: (.*)", self.text, re.MULTILINE)
        return message

    @property
    def stages(self):
        """The energy and its error estimate after each minimisation."""
        pattern = r"^multipole_bc order .* formation energy (\S+) \+/- (\S+)"
        return [tuple(map(float, pair)) for pair in re.findall(pattern, self.text, re.MULTILINE)]

    @property
    def yaml(self):
        return yaml.safe_load((self.folder / "result.yaml").read_text())

    def values(self, name):
        return [float(x) for x in re.findall(rf"^value {name} (\S+)", self.text, re.MULTILINE)]

    def value(self, name):
        return self.values(name)[-1]

    def dump(self, name):
        """The rows of the file's last snapshot, sorted by the first column."""
        rows = (self.folder / name).read_text().split("ITEM: ATOMS")[-1].splitlines()[1:]
        table = np.loadtxt(rows, ndmin=2)
        return table[np.argsort(table[:, 0], kind="stable")]


def run_command(folder, *command, fails=False):
    process = subprocess.run(
        [str(word) for word in command],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        timeout=1800,
    )
    assert process.returncode == (1 if fails else 0), process.stdout[-4000:]
    return Run(folder, process.stdout)


def run_deck(folder, name, deck, ranks=1, fails=False, arguments=()):
    (folder / name).write_text(f"{LOAD}\n{deck}\n")
    launcher = [BUILD / "bin/mpiexec", "-n", ranks] if ranks > 1 else []
    command = [*launcher, BUILD / "bin/lmp", "-in", name, "-log", f"log.{name}", *arguments]
    # MPI ranks wait busily, so they crawl when other tests take their cores.
    is_crowded = ranks * int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", 1)) > os.cpu_count()
    with open(BUILD / "decks.lock", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX if ranks > 1 and is_crowded else fcntl.LOCK_SH)
        return run_command(folder, *command, fails=fails)
