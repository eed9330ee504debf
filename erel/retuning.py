"""Giving a model the probabilities that encode a log best."""

from collections import Counter
from fractions import Fraction
from typing import overload

import numpy as np

from erel.errors import ModelError
from erel.graph import ActionGraph, Arc
from erel.log import EventLog
from erel.model import Model, Step
from erel.replay import Replay, replay
from erel.sdfa import SDFA, Transition


@overload
def retune(log: EventLog, model: ActionGraph) -> ActionGraph: ...
@overload
def retune(log: EventLog, model: SDFA) -> SDFA: ...
@overload
def retune(log: EventLog, model: Model) -> Model: ...
def retune(log: EventLog, model: Model) -> Model:
    """The model with its frequencies counted over the traces that fit it.

    No other frequencies give those traces fewer bits. What no fitting trace uses is dropped, so
    the result is sound and no larger. Raises `ModelError` if no trace fits.
    """
    return retuned(log, model, replay(log, model))


def retuned(log: EventLog, model: Model, paths: Replay) -> Model:
    """The retuned model, given the log's paths through it. Steps that remain keep their order."""
    if not paths.fits.any():
        raise ModelError(
            "no trace of the log fits the model, so there is nothing to tune it to; "
            "check that both use the same activity names"
        )
    fitting = log.counts * paths.fits
    counts = np.zeros(len(model.steps), np.int64)
    np.add.at(counts, paths.steps, np.repeat(fitting, np.diff(paths.offsets)))
    used = {step: count for step, count in zip(model.steps, counts.tolist(), strict=True) if count}
    if isinstance(model, ActionGraph):
        return _graph_of(model, used, coverage=int(fitting.sum()) / log.traces)
    return _sdfa_of(model, used)


def _graph_of(graph: ActionGraph, used: dict[Step, int], coverage: float) -> ActionGraph:
    kept = sorted({step.source for step in used} | {graph.end})
    number = {node: index for index, node in enumerate(kept)}
    return ActionGraph(
        tuple(graph.labels[node - 1] for node in kept[1:-1]),
        tuple(Arc(number[step.source], number[step.target], n) for step, n in used.items()),
        coverage,
    )


def _sdfa_of(model: Model, used: dict[Step, int]) -> SDFA:
    visits: Counter[int] = Counter()
    for step, count in used.items():
        visits[step.source] += count
    transitions = (
        Transition(source, label, target, Fraction(count, visits[source]))
        for (source, label, target, _), count in used.items()
        if label is not None
    )
    return SDFA(model.start, tuple(transitions))
