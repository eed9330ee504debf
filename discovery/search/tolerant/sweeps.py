"""Sweeps that anneal one map through many sizes."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

from discovery.search.kernels.structure import Structure
from discovery.search.kernels.tolerant.moves import Mix
from discovery.search.space import Curve, Sweep
from discovery.search.tolerant.trials import schedule_for
from discovery.search.tolerant.worker import TolerantWorker, structure_of

# A stride changes the size by this share, and at least by a node with two arcs.
_STRIDE, _LEAST_STRIDE = 0.12, 3
# Early choices must stay open to change as a map grows, so a stride ends warmer than a trial.
_TEMPERATURE, _FINAL_TEMPERATURE = 0.55, 0.15
# A first guess, which the first stride corrects: size times penalty is this share of the bits.
_PENALTY_SHARE = 0.1
# Split maps that are grown apart end up in different shapes, and the trials go on from the best.
_SPLIT_GROWTHS = 4
# Of a folder's many models over the budget, only this many of the smallest are cut down.
_MOST_SHRUNK = 4


@dataclass(frozen=True)
class Sweeps:
    """Makes the sweeps of one stage, which anneal with this mix, and a trial's work a stride."""

    mix: Mix
    work: int

    def growing(
        self, smallest: Structure, size: int, *, split: bool
    ) -> list[Sweep[TolerantWorker]]:
        """Sweeps that grow the smallest map to this size, and shrink it again."""
        numbers = range(_SPLIT_GROWTHS if split else 1)
        return [Sweep("growing", partial(self._grow, smallest, size, n)) for n in numbers]

    def warm(self, starts: Sequence[Structure], within: int) -> list[Sweep[TolerantWorker]]:
        """Sweeps from the user's models, given by rising size with so many within the budget."""
        used = starts[: within + _MOST_SHRUNK]
        return [Sweep("warm start", partial(self._shrink, start)) for start in used]

    def _grow(self, start: Structure, size: int, number: int, worker: TolerantWorker) -> Curve:
        worker.branch(number)
        worker.load(start)
        least = worker.size
        penalty = self._glide(worker, max(size, least))
        # Copies that pay only together are found in a large map, and last as it shrinks.
        self._glide(worker, min(least, worker.size), penalty)
        return []

    def _shrink(self, start: Structure, worker: TolerantWorker) -> Curve:
        worker.load(start)
        self._glide(worker, min(worker.budget, worker.size))
        return []

    def _glide(self, worker: TolerantWorker, goal: int, penalty: float = 0.0) -> float:
        """Anneal towards a size, stride by stride, and return the penalty there."""
        size, penalty = worker.size, penalty or _PENALTY_SHARE * worker.bits / worker.size
        while size != goal and not worker.stopped():
            stride = max(round(_STRIDE * size), _LEAST_STRIDE)
            size = min(size + stride, goal) if size < goal else max(size - stride, goal)
            schedule = schedule_for(size, penalty, _TEMPERATURE, self.work)._replace(
                final_temperature=_FINAL_TEMPERATURE
            )
            penalty = worker.improve(structure_of(worker.state), self.mix, schedule)
        return penalty
