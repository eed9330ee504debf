"""Annealing runs: how long they are, and what Optuna chooses of one."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

from discovery.search.archive import Archive
from discovery.search.kernels.schedule import Schedule
from discovery.search.kernels.tolerant.moves import MOVES, Mix, mix_of
from discovery.search.kernels.tolerant.state import PrefixTree
from discovery.search.trial import PLACE, START, TEMPERATURE, LocalSearch, effort_share, size_at

if TYPE_CHECKING:
    from optuna.distributions import FloatDistribution

# At the end a trial keeps a loss of a tenth of the size penalty once in 30 times: nearly greedy.
_FINAL_TEMPERATURE = 0.03
# At the lower temperature a trial polishes its map; at the higher, it rebuilds it.
_TEMPERATURES = (0.08, 0.8)
# A run wanders about a node with its two arcs from its target, and further on a larger map.
_LEAST_SLACK, _SLACK_SHARE = 3, 0.05
# Where a map has nothing left to gain, the penalty would fall until rounding errors decided.
_LEAST_PENALTY = 0.01
# Places are raised to this power: the small sizes are those where a unit makes the most difference.
_SMALL_BIAS = 1.3
# Settled sizes get this share of a trial's effort.
_LEAST_SHARE = 0.3
# A larger map has more to try, so a run's steps grow with the root of its size against this one.
_USUAL_SIZE = 100
# A run's steps at that size: some for any log, and more with the root of its prefixes.
# A tiny log has few maps, so it gets no more than `_MOST_STEPS` for each prefix.
_BASE_STEPS, _ROOT_STEPS, _MOST_STEPS = 250e3, 2.7e3, 2e3


def effort(tree: PrefixTree, budget: int) -> int:
    """The steps of a run at the usual size. A move costs more on a larger log.

    A larger budget spreads the trials over more sizes, so each gets a little longer.
    """
    prefixes = len(tree.prefixes)
    steps = min(_BASE_STEPS + _ROOT_STEPS * math.sqrt(prefixes), _MOST_STEPS * prefixes)
    return int(steps * (budget / (2 * _USUAL_SIZE)) ** 0.25)


def usual_mix(*, split: bool, reshape: float = 1.0) -> Mix:
    """The moves at their own weights, with those for split nodes scaled or left out."""
    scale = reshape if split else 0.0
    return mix_of({move: move.weight * (scale if move.reshapes else 1.0) for move in MOVES})


def schedule_for(target: int, penalty: float, temperature: float, work: int) -> Schedule:
    """A run near this size, from this temperature, given the `effort` at the usual size."""
    work = int(work * math.sqrt(target / _USUAL_SIZE)) + 1
    slack = _LEAST_SLACK + _SLACK_SHARE * target
    return Schedule(
        float(target),
        max(penalty, _LEAST_PENALTY),
        slack,
        float(temperature),
        _FINAL_TEMPERATURE,
        work,
    )


def search_space(*, split: bool) -> "dict[str, FloatDistribution]":
    """What a trial chooses: a target size, a first map, the temperature and the mix of moves."""
    from optuna.distributions import FloatDistribution

    space = {
        # Places run a little past the end, for the largest size is the one that most users take.
        PLACE: FloatDistribution(0, 1.05),
        START: FloatDistribution(0.8, 1.3, log=True),
        TEMPERATURE: FloatDistribution(*_TEMPERATURES, log=True),
    }
    return space | {"reshape": FloatDistribution(0.5, 2.0, log=True)} if split else space


def local_search(
    chosen: Mapping[str, float], number: int, seed: int, archive: Archive, sizes: range, work: int
) -> LocalSearch:
    """The search of the trial with this number, given its choices from `search_space`."""
    target = size_at(chosen[PLACE] ** _SMALL_BIAS, sizes)
    work = int(effort_share(archive, target, number, _LEAST_SHARE) * work)
    schedule = schedule_for(target, archive.size_penalty(target), chosen[TEMPERATURE], work)
    mix = usual_mix(split="reshape" in chosen, reshape=chosen.get("reshape", 1.0))
    return LocalSearch(chosen, seed, archive, mix, schedule)
