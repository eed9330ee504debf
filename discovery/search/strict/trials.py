"""One trial: what Optuna chooses, and the local search that follows from it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from discovery.search.archive import Archive
from discovery.search.kernels.strict import moves
from discovery.search.kernels.strict.annealing import Schedule
from discovery.search.kernels.structure import Structure
from discovery.search.kernels.tree import Problem
from discovery.search.space import PLACE, Outcome
from discovery.search.strict.worker import Worker

if TYPE_CHECKING:
    from optuna.distributions import FloatDistribution

# At the end a trial keeps a loss of a fifth of a unit's price once in 28 times: nearly greedy.
_FINAL_HEAT = 0.06
# A trial wanders about a node with three arcs from its target, and further on a larger graph.
_LEAST_SLACK, _SLACK_SHARE = 4, 0.065
# A whole trial's steps for each unit of its size, and more for each unit of √prefixes, since a move
# costs more on a larger log. A tiny log has few graphs to try.
_STEPS, _STEPS_A_ROOT, _MOST_STEPS_A_PREFIX = 6500, 50, 2000
# Sizes that have lately gained this share of their bits get a trial's whole effort. Settled ones
# get enough to take up what their neighbours find.
_GOOD_GAIN, _LEAST_SHARE = 0.002, 0.2
# Where 1% more size saves this many percent of the bits, a better graph is worth much, and a pause
# in the gains says little.
_STEEP = 0.5
# Whoever runs this many trials wants the last gains too, and only whole trials find those.
_LONG_RUN = 1000
# On a tiny log no move is dear, and skipping those that lose would only keep a trial from roaming.
_FEW_PREFIXES = 200
# On a larger log a trial makes too few moves to recover from the whole heat.
_MANY_PREFIXES = 8000
# Drawing a trial takes about as long as this many steps, so a shorter one would save nothing.
_LEAST_WORK = 30_000
_MIXES = {
    split: moves.mix_of({m: m.weight for m in moves.MOVES if split or not m.reshapes}, split=split)
    for split in (False, True)
}


@dataclass(frozen=True)
class LocalSearch:
    """A bounded annealing run from a graph in the archive."""

    seed: int
    start: Structure
    to_beat: NDArray[np.float64]
    mix: moves.Mix
    schedule: Schedule

    def __call__(self, worker: Worker) -> Outcome | None:
        """Run it, unless the search has been stopped."""
        if worker.stopped():
            return None
        worker.begin(self.seed, self.to_beat)
        worker.load(self.start)
        worker.anneal(self.mix, _adapted(self.schedule, len(worker.problem.prefixes)))
        return Outcome(worker.size, worker.bits / worker.problem.tree.traces, worker.finds())


def _adapted(schedule: Schedule, prefixes: int) -> Schedule:
    """The schedule for a log of this size."""
    return schedule._replace(
        heat=schedule.heat * min(_MANY_PREFIXES / prefixes, 1) ** 0.2,
        patience=schedule.patience * (prefixes >= _FEW_PREFIXES),
    )


def search_space() -> "dict[str, FloatDistribution]":
    """What a trial chooses: its place among the sizes, the size that it starts at, and the heat."""
    from optuna.distributions import FloatDistribution

    return {
        # Places run a little past the end, for the largest size is the one that most users take.
        PLACE: FloatDistribution(0, 1.04),
        "start": FloatDistribution(0.8, 1.25),
        "heat": FloatDistribution(0.12, 1.25, log=True),
    }


def target_size(chosen: Mapping[str, float], sizes: range) -> int:
    """The size that a trial with these choices stays near."""
    return sizes[min(int(chosen[PLACE] * len(sizes)), len(sizes) - 1)]


def effort(problem: Problem, archive: Archive, size: int, number: int) -> float:
    """The steps for the trial with this number: more where the frontier may still improve."""
    gaining = min(max(archive.recent_gain(size) / _GOOD_GAIN, _LEAST_SHARE, number / _LONG_RUN), 1)
    elasticity = archive.price(size) * size / max(archive.best_within(size).bits, 1)
    prefixes = len(problem.prefixes)
    steps = _STEPS * max(gaining, min(elasticity / _STEEP, 1))
    steps += _STEPS_A_ROOT * math.sqrt(prefixes) * gaining
    return min(steps * max(size, 20), _MOST_STEPS_A_PREFIX * prefixes)


def local_search(
    chosen: Mapping[str, float], seed: int, archive: Archive, target: int, work: int, *, split: bool
) -> LocalSearch:
    """The search of a trial with these choices from `search_space`."""
    price, slack = archive.price(target), _LEAST_SLACK + _SLACK_SHARE * target
    return LocalSearch(
        seed,
        archive.best_within(target * chosen["start"]).structure,
        archive.bits.copy(),
        _MIXES[split],
        Schedule(float(target), price, slack, chosen["heat"], _FINAL_HEAT, max(work, _LEAST_WORK)),
    )
