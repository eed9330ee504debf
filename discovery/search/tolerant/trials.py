"""Annealing runs: how long they are, and what Optuna chooses of one."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from discovery.search.archive import Archive
from discovery.search.kernels.structure import Structure
from discovery.search.kernels.tolerant.annealing import Schedule
from discovery.search.kernels.tolerant.moves import MOVES, Mix, mix_of
from discovery.search.kernels.tolerant.state import Walks
from discovery.search.space import PLACE, Outcome
from discovery.search.tolerant.worker import Worker

if TYPE_CHECKING:
    from optuna.distributions import FloatDistribution

# At the end a trial keeps a loss of a tenth of a unit's price once in thirty times: nearly greedy.
_FINAL_HEAT = 0.03
# At the lower heat a trial polishes its map; at the higher, it takes it apart and rebuilds it.
_HEAT = (0.08, 0.8)
# A run wanders about a node with its two arcs from its target, and further on a larger map.
_LEAST_SLACK, _SLACK_SHARE = 3, 0.05
# Where a map has nothing left to gain, the price would fall until rounding errors decided.
_LEAST_PRICE = 0.01
# Places are raised to this power: the small sizes are those where a unit makes the most difference.
_SMALL_BIAS = 1.3
# Sizes that have lately gained this share of their bits get a trial's whole effort, and settled
# ones enough to take up what their neighbours find. By this many trials, all get the whole.
_GOOD_GAIN, _LEAST_SHARE, _LONG_RUN = 0.002, 0.3, 1000
# A larger map has more to try, so a run's steps grow with the root of its size against this one.
_USUAL_SIZE = 100
# A run's steps at that size: some for any log, and more with the root of its prefixes.
# A tiny log has few maps, so it gets no more than `_MOST_STEPS` for each prefix.
_BASE_STEPS, _ROOT_STEPS, _MOST_STEPS = 250e3, 2.7e3, 2e3


@dataclass(frozen=True)
class LocalSearch:
    """A bounded annealing run from a map in the archive."""

    seed: int
    start: Structure
    to_beat: NDArray[np.float64]
    mix: Mix
    schedule: Schedule

    def __call__(self, worker: Worker) -> Outcome | None:
        """Run it, unless the search has been stopped."""
        if worker.stopped():
            return None
        worker.begin(self.seed, self.to_beat)
        worker.improve(self.start, self.mix, self.schedule)
        traces = int(worker.walks.occurrences[-1])
        return Outcome(worker.size, worker.bits / traces, worker.finds())


def effort(walks: Walks, budget: int) -> int:
    """The steps of a run at the usual size. A move costs more on a larger log.

    A larger budget spreads the trials over more sizes, so each gets a little longer.
    """
    prefixes = len(walks.prefixes)
    steps = min(_BASE_STEPS + _ROOT_STEPS * math.sqrt(prefixes), _MOST_STEPS * prefixes)
    return int(steps * (budget / (2 * _USUAL_SIZE)) ** 0.25)


def usual_mix(*, split: bool, reshape: float = 1.0) -> Mix:
    """The moves at their own weights, with those for split nodes scaled or left out."""
    scale = reshape if split else 0.0
    return mix_of({move: move.weight * (scale if move.reshapes else 1.0) for move in MOVES})


def schedule_for(target: int, price: float, heat: float, work: int) -> Schedule:
    """A run around this size that cools from this heat, given the `effort` at the usual size."""
    work = int(work * math.sqrt(target / _USUAL_SIZE)) + 1
    slack = _LEAST_SLACK + _SLACK_SHARE * target
    return Schedule(float(target), max(price, _LEAST_PRICE), slack, float(heat), _FINAL_HEAT, work)


def search_space(*, split: bool) -> "dict[str, FloatDistribution]":
    """What a trial chooses: a target size, a starting map, the heat, and the mix of moves."""
    from optuna.distributions import FloatDistribution

    space = {
        # Places run a little past the end, for the largest size is the one that most users take.
        PLACE: FloatDistribution(0, 1.05),
        "start": FloatDistribution(0.8, 1.3, log=True),
        "heat": FloatDistribution(*_HEAT, log=True),
    }
    return space | {"reshape": FloatDistribution(0.5, 2.0, log=True)} if split else space


def local_search(
    chosen: Mapping[str, float], number: int, seed: int, archive: Archive, sizes: range, work: int
) -> LocalSearch:
    """The search of the trial with this number, given its choices from `search_space`."""
    target = sizes[min(int(chosen[PLACE] ** _SMALL_BIAS * len(sizes)), len(sizes) - 1)]
    share = max(archive.recent_gain(target) / _GOOD_GAIN, _LEAST_SHARE, number / _LONG_RUN)
    return LocalSearch(
        seed,
        archive.best_within(target * chosen["start"]).structure,
        archive.bits.copy(),
        usual_mix(split="reshape" in chosen, reshape=chosen.get("reshape", 1.0)),
        schedule_for(target, archive.price(target), chosen["heat"], int(min(share, 1) * work)),
    )
