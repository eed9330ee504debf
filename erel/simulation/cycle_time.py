"""A model's mean cycle time, from the mean time of each of its steps in a log."""

import warnings
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from erel.errors import LogError
from erel.log import EventLog
from erel.measure.clock import Indices, clock_of
from erel.measure.replay import replay
from erel.models.chain import Chain


def expected_cycle_time(log: EventLog, chain: Chain) -> float:
    """Seconds a case: each step's expected uses times its mean time in the cases that fit.

    For a model that is tuned to the log, that is the mean cycle time of those cases. A step that
    none of them takes borrows, with a warning, from the same two activities anywhere in the log,
    or else from all that leads to its activity, or else from all steps.
    Raises `LogError` if no case has two timestamps in a row.
    """
    clock, graph, paths = clock_of(log), chain.model.drawn(), replay(log, chain.model)
    symbols, code = clock.symbols, {name: symbol for symbol, name in enumerate(log.activities)}
    is_event = symbols < len(code)
    is_first, before = ~np.roll(is_event, 1), np.roll(symbols, 1)
    fitting = np.flatnonzero(np.repeat(paths.fits, log.lengths + 1))
    fitting = fitting[paths.steps[fitting].argsort(kind="stable")]
    bounds = paths.steps[fitting].searchsorted(np.arange(len(graph.steps) + 1))

    def examples(index: int) -> Iterator[Indices]:
        source, label, _, _ = graph.steps[index]
        yield fitting[bounds[index] : bounds[index + 1]]
        placed: NDArray[np.bool_] = is_event & (is_first == (source == graph.start))
        named = placed & (symbols == code.get(label or "", -1))
        yield np.flatnonzero(named & (before == code.get(graph.label(source) or "", -1)))
        yield np.flatnonzero(named)
        yield np.flatnonzero(placed)

    total, borrowers = 0.0, 0
    moves = zip(chain.origins[chain.moves].tolist(), chain.flow()[chain.moves], strict=True)
    for index, uses in moves:
        # A case's first step takes time only if the log tells when its work began.
        opens = graph.steps[index].source == graph.start
        for looseness, steps in enumerate(examples(index)):
            count, _, seconds = clock.between(None if opens else steps - 1, steps, with_work=True)
            if count:
                total += float(uses) * seconds / count
                borrowers += looseness > 0 and not opens
                break
        else:
            raise LogError("no case of the log to learn times from has two timestamps in a row")
    if borrowers:
        warnings.warn(
            f"The log gives no delays for {borrowers} of the "
            f"{(chain.moves & (chain.sources != 0)).sum()} arcs between activities, as no case "
            "that fits the model takes them; they borrow the delays of similar steps.",
            stacklevel=3,
        )
    return total
