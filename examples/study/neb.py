"""A hop in a cubic periodic cell, by LAMMPS's climbing-image neb. Nothing here uses the plugin."""

import re
from dataclasses import dataclass, replace

from study.defects import Hop
from study.host import Host
from study.runner import SECONDS, START_CLOCK, STOP_CLOCK, Run, Runner, StudyError, report

_FIRE = ("min_style fire", "timestep 0.006")
_NO_LIMIT = 5000


@dataclass(frozen=True)
class Band:
    """`barriers` has the barrier after each step."""

    cubes: int
    atoms: int
    replicas: int
    barriers: tuple[float, ...]
    start: str  # the data file


def cell_lines(host: Host, cubes: int) -> list[str]:
    low = -(cubes // 2) - 0.1
    return [
        "units metal",
        "atom_modify map array",
        host.lattice_line,
        "region cell block" + f" {low} {low + cubes}" * 3,
        "create_box 1 cell",
        *host.material.potential_lines(),
        START_CLOCK,
        "create_atoms 1 box",
    ]


def _from_data(host: Host, data: str) -> list[str]:
    lines = ["units metal", "atom_modify map array", f'read_data "{data}"']
    return lines + host.material.potential_lines()


def _relax_ends(runner: Runner, host: Host, hop: Hop, cubes: int, tolerance: float) -> Run:
    minimize = f"minimize 0 {tolerance:g} {_NO_LIMIT} {_NO_LIMIT}"
    deck = [*cell_lines(host, cubes), *hop.lines(), minimize, STOP_CLOCK, *report(start=SECONDS)]
    deck += ["write_data start.data nocoeff", START_CLOCK]
    for number, (x, y, z) in enumerate(hop.targets(host.lattice_constant)):
        deck.append(f"set atom ${{mover{number}}} x {x!r} y {y!r} z {z!r}")
    deck += [minimize, STOP_CLOCK, *report(end=SECONDS)]
    deck.append("write_dump all custom end.dump id x y z modify format float %.15g")
    return runner.run(f"{hop.name}-ends{cubes}", deck)


def run_band(
    runner: Runner, host: Host, hop: Hop, cubes: int, replicas: int, tolerance: float
) -> Band:
    """Both ends are relaxed first. `tolerance` is on the two-norm of the forces."""
    ends = _relax_ends(runner, host, hop, cubes, tolerance)
    atoms = (ends.folder / "end.dump").read_text().splitlines()[9:]
    final = ends.folder / "end.final"
    final.write_text("\n".join([str(len(atoms)), *atoms, ""]))

    start = str(ends.folder / "start.data")
    deck = [*_from_data(host, start), "fix band all neb 1.0", *_FIRE]
    # The image climbs from the second step on. With no plain step at all, neb crashes.
    deck.append(f'neb 0 {tolerance:g} 1 {_NO_LIMIT} 1 final "{final}"')
    parallel = replace(runner, ranks=replicas, replicas=replicas)
    table = parallel.run(f"{hop.name}-neb{cubes}x{replicas}", deck).log.partition(
        "Climbing replica"
    )[2]
    rows = [line.split() for line in table.splitlines() if re.match(r" *\d+ ", line)]
    if not rows or int(rows[-1][0]) >= _NO_LIMIT:
        raise StudyError(f"neb did not converge for {hop.name} in {cubes} cubes.")
    return Band(cubes, len(atoms), replicas, tuple(float(row[6]) for row in rows), start)


def seconds_of_band(
    runner: Runner, host: Host, hop: Hop, band: Band, steps: int, tolerance: float
) -> float:
    """Relaxing the ends, and then so many steps of each replica.

    The steps are timed on a replica alone, so that no time goes into waiting for the others.
    """
    ends = _relax_ends(runner, host, hop, band.cubes, tolerance)
    deck = [*_from_data(host, band.start), *_FIRE, START_CLOCK]
    deck += [f"minimize 0 0 {steps} {_NO_LIMIT}", STOP_CLOCK, *report(seconds=SECONDS)]
    replica = runner.run("neb-steps", deck)
    return ends.value("start") + ends.value("end") + band.replicas * replica.value("seconds")
