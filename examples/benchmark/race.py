"""The cheapest settings with which each method reaches a given error. Nothing here is timed."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, partial

from study.ball import Ball, relax_from_cell
from study.defects import Defect
from study.host import Host
from study.periodic import MINIMISERS, Cell, converged_cell, ladder, relax_cell
from study.runner import Runner, StudyError

REFERENCE_RADIUS = 40.0

Entrant = Callable[[Runner], Ball | Cell]


@dataclass(frozen=True)
class Race:
    runner: Runner
    host: Host
    defect: Defect
    target: float

    def meets(self, energy: float) -> bool:
        return abs(energy - _reference(self.runner, self.host, self.defect)) <= self.target

    def ball(self) -> Entrant:
        least = int(self.defect.extent * self.host.lattice_constant + self.host.material.cutoff) + 1
        place = self.host, self.defect
        radius = _smallest(
            range(least, 41, 2),
            lambda r: self.meets(relax_from_cell(self.runner, *place, r).energy),
        )
        # A tolerance lets the solver stop earlier, but may ask for a larger ball.
        choices = ["", *(f"tolerance {share * self.target:g}" for share in (1, 10, 100))]
        balls = {words: relax_from_cell(self.runner, *place, radius, words) for words in choices}
        keywords = min(
            (words for words, ball in balls.items() if self.meets(ball.energy)),
            key=lambda words: balls[words].atoms_evaluated,
        )
        return lambda runner: relax_from_cell(runner, *place, radius, keywords)

    def cell(self) -> tuple[str, Entrant]:
        """With the minimiser that needs the fewest force evaluations."""
        place = self.host, self.defect
        cubes = _smallest(
            ladder(self.defect),
            lambda n: self.meets(converged_cell(self.runner, *place, n).corrected),
        )
        best: tuple[float, int, str, float] | None = None
        # Round-off can stall cg just short of the target, which one more cube makes up for.
        for size, name in [*((cubes, name) for name in MINIMISERS), (cubes + 1, "cg")]:
            if size > cubes and best and best[2].startswith("cg"):
                continue
            most = int(best[0] / size**3) if best else 5000
            relax = partial(relax_cell, self.runner, *place, size, minimiser=name)
            if tolerance := self._loosest_tolerance(relax(max_evaluations=most, every_step=True)):
                cell = relax(tolerance=tolerance)
                if self.meets(cell.corrected) and cell.evaluations < most:
                    best = cell.evaluations * size**3, size, name, tolerance
        if not best:
            raise StudyError(f"No minimiser relaxes {self.defect.name} in {cubes} cubes.")
        _, size, name, tolerance = best
        return name, lambda runner: relax_cell(
            runner, *place, size, minimiser=name, tolerance=tolerance
        )

    def _loosest_tolerance(self, trace: Cell) -> float | None:
        """A tolerance stops at the first step that undercuts it."""
        least = float("inf")
        for iterate in trace.iterates:
            if iterate.force_norm < least / 1.01 and self.meets(iterate.corrected):
                return 1.005 * iterate.force_norm
            least = min(least, iterate.force_norm)
        return None


@cache
def _reference(runner: Runner, host: Host, defect: Defect) -> float:
    return relax_from_cell(runner, host, defect, REFERENCE_RADIUS).energy


def _smallest(sizes: Sequence[int], serves: Callable[[int], bool]) -> int:
    """The next of `sizes` must serve too, so that an error that changes sign does not count."""
    for n, (size, following) in enumerate(zip(sizes, sizes[1:])):
        if serves(size) and serves(following):
            while n > 0 and size - 1 > sizes[n - 1] and serves(size - 1):
                size -= 1
            return size
    raise StudyError("No size reaches the target.")
