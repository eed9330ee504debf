"""One trial: what Optuna chooses, and the local search that follows from it."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import optuna
from numpy.typing import NDArray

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


def suggest(
    trial: optuna.Trial, archive: Archive, sizes: range, *, split: bool, work: int, seed: int
) -> LocalSearch:
    """Let the trial choose a target among the sizes, a starting graph, the heat and the moves."""
    # Left to itself a sampler crowds some sizes and starves others, so the trial's number gives a
    # place among the sizes, by the golden ratio's evenly spread multiples, to choose near.
    # Places run a little past the end, for the largest size is the one that most users take.
    place = 1.04 * (trial.number * _GOLDEN_RATIO % 1) + trial.suggest_float("shift", -0.02, 0.02)
    target = sizes[max(0, min(int(place * len(sizes)), len(sizes) - 1))]
    start = archive.best_within(target * trial.suggest_float("start", 0.8, 1.25))
    heat = trial.suggest_float("heat", 0.08, 0.8, log=True)
    weights = {
        moves.ADMIT: trial.suggest_float("admit", 0.5, 2.0, log=True),
        moves.DROP_ARC: 1.0,
        moves.DROP_NODE: 0.15,
    }
    if split:
        reshape = trial.suggest_float("reshape", 0.5, 2.0, log=True)
        shares = {moves.SPLIT: 0.3, moves.SPLIT_CHAIN: 0.3, moves.REDIRECT: 1.0, moves.MERGE: 0.3}
        weights |= {move: reshape * share for move, share in shares.items()}
    return LocalSearch(
        seed,
        start.structure,
        archive.bits.copy(),
        moves.mix_of(weights, split=split),
        Schedule(float(target), archive.price(target), 3 + 0.05 * target, heat, _FINAL_HEAT, work),
    )
