"""One trial: what Optuna chooses, and the local search that follows from it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from optuna.distributions import FloatDistribution

from discovery.search.archive import Archive
from discovery.search.kernels.strict import moves
from discovery.search.kernels.strict.annealing import Schedule
from discovery.search.kernels.structure import Structure
from discovery.search.kernels.tree import Problem
from discovery.search.space import Outcome
from discovery.search.strict.worker import Worker

# At the end a trial keeps a loss of a tenth of a unit's price once in twelve times: nearly greedy.
_FINAL_HEAT = 0.04
# A trial wanders about a node with its two arcs from its target, and further on a larger graph.
_LEAST_SLACK, _SLACK_SHARE = 3, 0.05
_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2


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
        worker.anneal(self.mix, self.schedule)
        return Outcome(worker.size, worker.bits / worker.problem.tree.traces, worker.finds())


def effort(problem: Problem, budget: int) -> int:
    """A trial's work in steps. A move costs more on a larger log, and a larger graph needs more."""
    prefixes = len(problem.prefixes)
    steps = min(0.7e6 + 12e3 * math.sqrt(prefixes), 2e3 * prefixes)
    return int(steps * (max(budget, 20) / 200) ** 0.75)


def search_space(*, split: bool) -> dict[str, FloatDistribution]:
    """What a trial chooses: a target size, a starting graph, the heat, and the mix of moves."""
    space = {
        "shift": FloatDistribution(-0.02, 0.02),
        "start": FloatDistribution(0.8, 1.25),
        "heat": FloatDistribution(0.08, 0.8, log=True),
        "admit": FloatDistribution(0.5, 2.0, log=True),
    }
    return space | {"reshape": FloatDistribution(0.5, 2.0, log=True)} if split else space


def local_search(
    chosen: Mapping[str, float], number: int, seed: int, archive: Archive, sizes: range, work: int
) -> LocalSearch:
    """The search of the trial with this number, given its choices from `search_space`."""
    # Left to itself a sampler crowds some sizes and starves others, so the trial's number gives a
    # place among the sizes, by the golden ratio's evenly spread multiples, to choose near.
    # Places run a little past the end, for the largest size is the one that most users take.
    place = 1.04 * (number * _GOLDEN_RATIO % 1) + chosen["shift"]
    target = sizes[max(0, min(int(place * len(sizes)), len(sizes) - 1))]
    split = "reshape" in chosen
    weights = {
        move: move.weight * (chosen[move.dial] if move.dial else 1)
        for move in moves.MOVES
        if split or not move.reshapes
    }
    price, slack = archive.price(target), _LEAST_SLACK + _SLACK_SHARE * target
    return LocalSearch(
        seed,
        archive.best_within(target * chosen["start"]).structure,
        archive.bits.copy(),
        moves.mix_of(weights, split=split),
        Schedule(float(target), price, slack, chosen["heat"], _FINAL_HEAT, work),
    )
