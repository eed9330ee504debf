"""One trial: what Optuna chooses, and the local search that follows from it."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from optuna.distributions import FloatDistribution

from discovery.archive import Archive, Find
from discovery.kernels import moves
from discovery.kernels.search import Schedule
from discovery.kernels.shelf import Structure
from discovery.kernels.tree import Problem
from discovery.worker import Worker

_FINAL_HEAT = 0.04
_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2


class Outcome(NamedTuple):
    """The size and bits per trace at which a local search ended, and what it found on the way."""

    size: int
    bits: float
    finds: list[Find]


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
    weights = {moves.ADMIT: chosen["admit"], moves.DROP_ARC: 1.0, moves.DROP_NODE: 0.15}
    if split := "reshape" in chosen:
        shares = {moves.SPLIT: 0.3, moves.SPLIT_CHAIN: 0.3, moves.REDIRECT: 1.0, moves.MERGE: 0.3}
        weights |= {move: chosen["reshape"] * share for move, share in shares.items()}
    price, slack = archive.price(target), 3 + 0.05 * target
    return LocalSearch(
        seed,
        archive.best_within(target * chosen["start"]).structure,
        archive.bits.copy(),
        moves.mix_of(weights, split=split),
        Schedule(float(target), price, slack, chosen["heat"], _FINAL_HEAT, work),
    )
