"""A model's mean cycle time, from the mean time of each of its steps in a log."""

import warnings
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from erel.errors import LogError
from erel.log import EventLog
from erel.measure.clock import Indices, clock_of
from erel.measure.replay import replay
from erel.measure.waits import steps_by_arc
from erel.models.chain import Chain
from erel.models.model import Model
from erel.models.tolerant import TolerantMap

Pairs = tuple[Indices | None, Indices]


def expected_cycle_time(log: EventLog, model: Model, chain: Chain) -> float:
    """Seconds a case: each drawn arc's expected uses times its mean time in the log.

    The means of a strict model are over the cases that fit, so if it is tuned to the log, the
    result is their mean cycle time. Those of a tolerant map are over all cases, as its counts are.
    An arc without times borrows, with a warning, from the same two activities anywhere in the log,
    or else from all that leads to its activity, or else from all steps.
    Raises `LogError` if no case has two timestamps in a row.
    """
    clock, graph, is_tolerant = clock_of(log), model.drawn(), isinstance(model, TolerantMap)
    symbols, code = clock.symbols, {name: symbol for symbol, name in enumerate(log.activities)}
    is_event, before = symbols < len(code), np.roll(symbols, 1)
    is_later = is_event & np.roll(is_event, 1)
    own = list(steps_by_arc(clock, model))
    if not is_tolerant:
        fitting = np.repeat(replay(log, graph).fits, log.lengths + 1)
        own = [(a if a is None else a[fitting[b]], b[fitting[b]]) for a, b in own]
    arcs = [pair for pair in zip(graph.arcs, own, strict=True) if pair[0].frequency > 0]

    def similar(source: str, target: str) -> Iterator[Pairs]:
        named: NDArray[np.bool_] = is_later & (symbols == code.get(target, -1))
        for chosen in (named & (before == code.get(source, -1)), named, is_later):
            yield np.flatnonzero(chosen) - 1, np.flatnonzero(chosen)

    total, borrowers, between = 0.0, 0, 0
    for index, uses in zip(chain.origins.tolist(), chain.flow().tolist(), strict=True):
        arc, pairs = arcs[index]
        count, _, seconds = clock.between(*pairs, with_work=True)
        source, target = graph.label(arc.source), graph.label(arc.target)
        # The arcs of the start and the end take time only by a first event's work, or hidden ones.
        if source is not None and target is not None:
            between, borrowers = between + 1, borrowers + (not count)
            lent = (clock.between(*each, with_work=True) for each in similar(source, target))
            while not count:
                if (figures := next(lent, None)) is None:
                    raise LogError(
                        "no case of the log to learn times from has two timestamps in a row"
                    )
                count, _, seconds = figures
        total += uses * seconds / max(count, 1)
    if borrowers:
        warnings.warn(
            f"The log gives no delays for {borrowers} of the {between} arcs between activities, as "
            f"no case {'' if is_tolerant else 'that fits the model '}takes them; they borrow the "
            "delays of similar steps.",
            stacklevel=3,
        )
    return total
