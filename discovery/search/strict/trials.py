"""One trial: what Optuna chooses, and the local search that follows from it."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING

from discovery.outcome.stages import Stage
from discovery.search.archive import Archive
from discovery.search.kernels.schedule import Schedule
from discovery.search.kernels.strict import moves
from discovery.search.kernels.tree import Problem
from discovery.search.trial import PLACE, START, TEMPERATURE, LocalSearch, effort_share, size_at

if TYPE_CHECKING:
    from optuna.distributions import FloatDistribution

# At the end a trial keeps a loss of a fifth of the size penalty once in 28 times: nearly greedy.
_FINAL_TEMPERATURE = 0.06
# A trial wanders about a node with three arcs from its target, and further on a larger graph.
_LEAST_SLACK, _SLACK_SHARE = 4, 0.065
# A whole trial's steps for each unit of its size, and more for each unit of √prefixes, since a move
# costs more on a larger log. A tiny log has few graphs to try.
_STEPS, _STEPS_A_ROOT, _MOST_STEPS_A_PREFIX = 6500, 50, 2000
# Settled sizes get this share of a trial's effort.
_LEAST_SHARE = 0.2
# Where 1% more size saves this many percent of the bits, a better graph is worth much, and a pause
# in the gains says little.
_STEEP = 0.5
# On a tiny log no move is dear, and skipping those that lose would only keep a trial from roaming.
_FEW_PREFIXES = 200
# On a larger log a trial makes too few moves to recover from a hot start.
_MANY_PREFIXES = 8000
# Drawing a trial takes about as long as this many steps, so a shorter one would save nothing.
_LEAST_WORK = 30_000
_MIXES = {
    split: moves.mix_of({m: m.weight for m in moves.MOVES if split or not m.reshapes}, split=split)
    for split in (False, True)
}


def search_space() -> "dict[str, FloatDistribution]":
    """What a trial chooses: its place among the sizes, its first size and its temperature."""
    from optuna.distributions import FloatDistribution

    return {
        # Places run a little past the end, for the largest size is the one that most users take.
        PLACE: FloatDistribution(0, 1.04),
        START: FloatDistribution(0.8, 1.25),
        TEMPERATURE: FloatDistribution(0.12, 1.25, log=True),
    }


def effort(problem: Problem, archive: Archive, size: int, number: int) -> float:
    """The steps for the trial with this number: more where the frontier may still improve."""
    gaining = effort_share(archive, size, number, _LEAST_SHARE)
    elasticity = archive.size_penalty(size) * size / max(archive.best_within(size).bits, 1)
    prefixes = len(problem.prefixes)
    steps = _STEPS * max(gaining, min(elasticity / _STEEP, 1))
    steps += _STEPS_A_ROOT * math.sqrt(prefixes) * gaining
    return min(steps * max(size, 20), _MOST_STEPS_A_PREFIX * prefixes)


def local_search(
    problem: Problem,
    stage: Stage,
    sizes: range,
    chosen: Mapping[str, float],
    number: int,
    seed: int,
    archive: Archive,
) -> LocalSearch:
    """The search of the trial with this number, given its choices from `search_space`."""
    prefixes, target = len(problem.prefixes), size_at(chosen[PLACE], sizes)
    schedule = Schedule(
        target=float(target),
        size_penalty=archive.size_penalty(target),
        slack=_LEAST_SLACK + _SLACK_SHARE * target,
        temperature=chosen[TEMPERATURE] * min(_MANY_PREFIXES / prefixes, 1) ** 0.2,
        final_temperature=_FINAL_TEMPERATURE,
        work=max(int(effort(problem, archive, target, number) * stage.effort), _LEAST_WORK),
    )
    mix = _MIXES[stage.split]
    if prefixes < _FEW_PREFIXES:
        mix = mix._replace(patience=0.0)
    return LocalSearch(chosen, seed, archive, mix, schedule)
