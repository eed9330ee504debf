"""A model's mean cycle time, from the mean time of each of its steps in a log."""

import warnings
from functools import cache

import numpy as np

from erel.errors import LogError
from erel.log import EventLog
from erel.measure.prefix_times import Gaps, prefix_times_of
from erel.measure.replay import replay
from erel.measure.waits import steps_by_arc
from erel.models.chain import Chain
from erel.models.model import Model
from erel.models.tolerant import TolerantMap
from erel.wording import share


def expected_cycle_time(log: EventLog, model: Model, chain: Chain) -> float:
    """Seconds a case: each drawn arc's expected uses times its mean time in the log.

    The means of a strict model are over the cases that fit, so if it is tuned to the log, the
    result is their mean cycle time. Those of a tolerant map are over all cases, as its counts are.
    An arc without times borrows, with a warning, from the same two activities anywhere in the log,
    or else from all that leads to its activity, or else from all steps.
    Raises `LogError` if no case has two timestamps in a row.
    """
    clock, graph, is_tolerant = prefix_times_of(log), model.drawn(), isinstance(model, TolerantMap)
    tree, code = clock.prefixes, {name: symbol for symbol, name in enumerate(log.activities)}
    symbols, before = tree.symbols, tree.symbols[tree.parents]
    is_later = (symbols < len(code)) & (tree.parents > 0)
    fitting = None
    if not is_tolerant:
        fitting = np.repeat(replay(log, graph).fits[tree.variants], log.counts[tree.variants])
    _, *by_arc = steps_by_arc(clock, model)
    pairs = zip(graph.arcs, by_arc, strict=True)
    arcs = [(arc, steps) for arc, steps in pairs if arc.frequency > 0]

    @cache
    def borrowed(source: str | None, target: str | None) -> Gaps:
        named = is_later if target is None else is_later & (symbols == code.get(target, -1))
        later = np.flatnonzero(
            named if source is None else named & (before == code.get(source, -1))
        )
        if (gaps := clock.delays(tree.parents[later], later)).steps:
            return gaps
        if target is None:
            raise LogError("no case of the log to learn times from has two timestamps in a row")
        return borrowed(None, None if source is None else target)

    total, borrowers, between, borrowed_uses, all_uses = 0.0, 0, 0, 0.0, 0.0
    for index, uses in zip(chain.origins.tolist(), chain.flow().tolist(), strict=True):
        arc, (earlier, later) = arcs[index]
        gaps = clock.delays(earlier, later, fitting)
        ends = graph.label(arc.source), graph.label(arc.target)
        # The arcs of the start and the end take time only by a first event's work, or hidden ones.
        if None not in ends:
            between, borrowers = between + 1, borrowers + (not gaps.steps)
            all_uses, borrowed_uses = all_uses + uses, borrowed_uses + uses * (not gaps.steps)
            gaps = gaps if gaps.steps else borrowed(*ends)
        total += uses * gaps.total / max(gaps.steps, 1)
    if borrowers:
        part = share(borrowed_uses / (all_uses or 1))
        warnings.warn(
            f"The log gives no delays for {borrowers:,} of the {between:,} arcs between "
            f"activities, as no case {'' if is_tolerant else 'that fits the model '}takes them; "
            f"they borrow the delays of similar steps, and are {part} of the model's steps.",
            stacklevel=3,
        )
    return total
