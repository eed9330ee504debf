"""Learning all the rules of a forecast from one log."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from erel.cases import Kind
from erel.errors import LogError
from erel.log import EventLog, has_times
from erel.prediction.columns import chosen_attributes, column_name, steps_at
from erel.prediction.estimates import (
    Estimate,
    RemainingTime,
    learn_next,
    learn_outcome,
    learn_remaining,
)
from erel.prediction.moments import moments_of, recency
from erel.readers.labels import matching
from erel.rules.learning import learn_trees
from erel.rules.trees import Trees
from erel.running.context import DATE
from erel.running.endings import Endings, learn_endings
from erel.running.timeline import Floats, Timeline
from erel.wording import counted, nearest, quoted, share

_FEWEST_CASES, _OLD_AND_RUNNING = 20, 0.15
# The rules for every step are learnt from a sample of cases with about this many events.
_MOST_STEPS = 300_000


@dataclass(frozen=True)
class Request:
    """What to learn: the keywords of `erel.learn_predictor`, and whether to cover every step."""

    outcomes: Sequence[str] = ()
    use: Sequence[str] = ()
    leave_out: Sequence[str] = ()
    every_step: bool = False


@dataclass(frozen=True, eq=False)
class Learned:
    """The rules of a forecast. `endings` and `remaining` are None for a log without times.

    cases, as_of, preparation: of the log that they were learnt from.
    attributes: those that some rule asks about, with their kinds.
    next, remaining, outcomes: for a case that is running.
    steps: for the symbol after an event, which may be the end; None if it was not asked for.
    """

    cases: int
    as_of: float | None
    preparation: Mapping[str, Any]
    attributes: Mapping[str, Kind]
    endings: Endings | None
    next: Estimate
    remaining: RemainingTime | None
    outcomes: Mapping[str, Estimate]
    steps: Trees | None


def learn(log: EventLog, request: Request) -> tuple[Learned, Floats, list[str]]:
    """The rules, the probability that each of the log's cases is running, and notes for the user.

    Raises `LogError` for an outcome or column that the log lacks, and for too few cases.
    """
    timeline, timed = Timeline(log), has_times(log)
    for outcome in request.outcomes:
        if not matching(outcome, log.activities):
            raise LogError(
                f"--outcome {quoted(outcome)} matches no activity; "
                + nearest(outcome, log.activities)
            )
    endings, marks = None, timeline.cases.running
    probability = np.zeros(log.traces) if marks is None else marks.astype(np.float64)
    if timed:
        endings, probability = learn_endings(timeline)
    running = (np.random.default_rng(0).random(log.traces) < probability) & (timeline.lengths > 0)
    if (finished := int((~running & (timeline.lengths > 1)).sum())) < _FEWEST_CASES:
        raise LogError(
            f"the log has {counted(finished, 'finished case')} with more than one event, and a "
            f"forecast needs {_FEWEST_CASES}; export a longer period, or give one to --learn-from"
        )
    kinds, notes = chosen_attributes(timeline, probability > 0.5, request.use, request.leave_out)
    notes += _too_short(timeline, probability) if timed else []
    moments, outcomes = moments_of(timeline, running, kinds), {}
    for outcome in request.outcomes:
        position = timeline.first_position(outcome)
        reached = position < timeline.lengths
        still_open = moments.steps.positions <= position[moments.cases]
        outcomes[outcome] = learn_outcome(moments, reached, still_open)
    has_lengths = (moments.elapsed[~running[moments.cases]] > 0).any()
    remaining = None
    if has_lengths:
        remaining = learn_remaining(moments, timeline.as_of - float(np.nanmin(timeline.began)))
    steps = _learn_steps(timeline, probability, kinds) if request.every_step else None
    following = learn_next(moments)
    estimates = [following, remaining, *outcomes.values()]
    every = [steps, *(estimate.trees for estimate in estimates if estimate)]
    asked = {q.subject for trees in every if trees for q in trees.questions if q.is_context}
    learned = Learned(
        log.traces,
        timeline.as_of if timed else None,
        dict(log.preparation),
        {name: kind for name, kind in kinds.items() if column_name(name, kind) in asked},
        endings,
        following,
        remaining,
        outcomes,
        steps,
    )
    return learned, probability, notes


def _too_short(timeline: Timeline, running: Floats) -> list[str]:
    """No rule can know of a case that takes longer than the log's period."""
    oldest = running[timeline.began <= np.nanquantile(timeline.began, 0.1)]
    if oldest.mean() < _OLD_AND_RUNNING:
        return []
    return [
        f"Of the tenth of the cases that began first, {share(oldest.mean())} are still running. "
        "The log cannot show how such cases end, so do not rely on the times and chances; export "
        "a longer period, or give one to --learn-from."
    ]


def _learn_steps(timeline: Timeline, running: Floats, kinds: Mapping[str, Kind]) -> Trees:
    """As for any model, a trace ends where it stops unless the log was read to censor it."""
    sampled = np.random.default_rng(0).random(len(running)) * timeline.log.events < _MOST_STEPS
    events = np.flatnonzero(sampled[timeline.case_of])
    cases = timeline.case_of[events]
    positions = events - timeline.firsts[cases] + 1
    steps, weights = steps_at(timeline, cases, positions, kinds), recency(timeline.times[events])
    context = steps.context
    if (censored := timeline.cases.running) is not None:
        weights[censored[cases] & (positions == timeline.lengths[cases])] = 0
    elif running.any():
        # Rules would learn that cases end near the export, and say so of every later step.
        context = tuple(column for column in context if column.name != DATE)
    return learn_trees(replace(steps, weights=weights, context=context))
