"""Exact answers about a model, by linear algebra rather than sampling."""

import heapq
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import count
from numbers import Real

import numpy as np

from erel.errors import ErelError, LogError, ModelError
from erel.log import EventLog, Trace, has_times
from erel.measure.log_statistics import LogStatistics, observe
from erel.measure.overlap import require_overlap
from erel.measure.prefix_times import read_timed
from erel.measure.waits import Waits, waits
from erel.models.chain import Chain, chain_of
from erel.models.model import Model, require_model
from erel.models.tolerant import TolerantMap
from erel.readers import read_log
from erel.readers.preparation import preparation_notes
from erel.simulation.cycle_time import expected_cycle_time
from erel.simulation.differences import Difference, by_activity, is_large
from erel.wording import share


@dataclass(frozen=True)
class Analysis:
    """What the traces of a model are like. In a notebook it shows as tables.

    expected_length: events in a trace, on average.
    entropy: of the trace distribution, in bits per trace.
    visits: how often a trace has each activity, on average; the most frequent first.
    reach: the probability that a trace has the activity at least once.
    likeliest: the most likely traces with their probabilities, in falling order.
    expected_cycle_time: seconds from first to last event, on average, if times were given.
    observed: the log's own figures, if one was given.
    waits: where the log's cases spend their time, if it has timestamps.
    notes: what the figures leave out or assume, in sentences.
    """

    expected_length: float
    entropy: float
    visits: dict[str, float]
    reach: dict[str, float]
    likeliest: tuple[tuple[Trace, float], ...]
    expected_cycle_time: float | None = None
    observed: LogStatistics | None = field(default=None, repr=False)
    waits: Waits | None = field(default=None, repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False, compare=False)

    @property
    def differences(self) -> tuple[Difference, ...]:
        """The figures that are far from the log's, the furthest first; none without a log."""
        if (seen := self.observed) is None:
            return ()
        found = [Difference("length", None, self.expected_length, seen.length)]
        if self.expected_cycle_time is not None and seen.cycle_time is not None:
            found.append(Difference("cycle_time", None, self.expected_cycle_time, seen.cycle_time))
        found += by_activity("reach", self.reach, seen.reach)
        found += by_activity("visits", self.visits, seen.visits)
        return tuple(filter(is_large, found))

    def _repr_html_(self) -> str:
        from erel.simulation.analysis_tables import analysis_html

        return analysis_html(self)


def analyse(
    model: Model, top: int = 10, *, timing_from: object = None, log: object = None
) -> Analysis:
    """The model's exact statistics, with its `top` most likely traces.

    With `log`, which is anything that `read_log` takes, the log's figures stand beside them. If it
    has timestamps, they include the mean cycle time and the waits; `timing_from` is the same, and
    insists on timestamps. Of a tolerant map, the drawn arcs alone are analysed.
    Raises `ModelError` if the model can run forever, or is a Petri net that no map equals; and
    `LogError` if the log has none of its activities.
    """
    require_map(model)
    if not isinstance(top, Real):
        raise ErelError(f"top is a {type(top).__name__}, not a number; name a log with log=")
    if top < 0:
        raise ErelError(f"top is {top}; give a whole number from 0")
    if log is not None and timing_from is not None and log is not timing_from:
        raise ErelError("log and timing_from both name the log to compare with; give only one")
    chain = chain_of(model.drawn() if isinstance(model, TolerantMap) else model)
    flow = chain.flow()
    steps = {name: chain.symbols == symbol for symbol, name in enumerate(chain.activities)}
    visits = {name: float(flow[its].sum()) for name, its in steps.items()}
    order = sorted(visits, key=lambda name: -round(visits[name], 9))
    likeliest = _likeliest(chain, top)
    real = _read(log, timing_from, model)
    timed = real if real is not None and has_times(real) else None
    try:
        cycle_time = expected_cycle_time(timed, model, chain) if timed else None
    except LogError:
        # Too few timestamps spoil nothing else.
        if timing_from is not None:
            raise
        cycle_time = timed = None
    unlike = preparation_notes(real, [("", model)], keywords=True) if real else ()
    return Analysis(
        expected_length=float(flow[chain.moves].sum()),
        # A trace has one path, so its bits are the sum of its steps' bits.
        entropy=abs(float(flow @ np.log2(chain.probabilities))),
        visits={name: visits[name] for name in order},
        reach={name: min(1.0, float(chain.flow(steps[name])[steps[name]].sum())) for name in order},
        likeliest=tuple((trace, chain.model.probability(trace)) for trace in likeliest),
        expected_cycle_time=cycle_time,
        observed=observe(real, chain.model, likeliest) if real else None,
        waits=waits(timed, model) if timed else None,
        notes=(*unlike, *_notes(model, real is not None, timed is not None)),
    )


def require_map(model: Model) -> None:
    """Raise `ModelError` unless the model has a map, in which each trace has one path."""
    require_model(model)
    try:
        model.drawn()
    except ModelError as error:
        raise ModelError(
            f"this {model.kind} cannot be analysed, since no process map has its probabilities; "
            "`erel simulate` draws its cases, and `erel score` and `erel cases` hold it to a log"
        ) from error


def _read(log: object, timing_from: object, model: Model) -> EventLog | None:
    if log is None and timing_from is None:
        return None
    real = read_log(log, timestamps=True) if timing_from is None else read_timed(timing_from)
    require_overlap(real, model)
    return real


def _notes(model: Model, has_log: bool, is_timed: bool) -> Iterator[str]:
    coverage = model.drawn().coverage
    if isinstance(model, TolerantMap):
        yield (
            "The model's figures are for the drawn arcs of this tolerant map, without detours or "
            f"hidden activities. {share(model.on_map)} of its log's steps follow them."
        )
    elif coverage is not None and not has_log:
        cases = "all cases" if coverage == 1 else f"{share(coverage)} of the cases"
        yield f"The model fits {cases} of the log that it was tuned to."
    if not has_log:
        yield (
            "These are the model's figures, and a log's can differ widely: a model lacks the cases "
            "that it does not fit, and makes traces that no case had."
        )
    if is_timed:
        cases = "all cases" if isinstance(model, TolerantMap) else "the cases that fit"
        yield (
            f"The expected cycle time gives each arc its mean time in {cases}, whatever the hour "
            "and the rest of the path. A simulation heeds both, so its mean can differ."
        )


def _likeliest(chain: Chain, top: int) -> list[Trace]:
    """Follow the cheapest way to a stop, and queue every turn not taken by what it costs extra."""
    bits, symbols = np.abs(np.log2(chain.probabilities)).tolist(), chain.symbols.tolist()
    targets, moves = chain.targets.tolist(), chain.moves.tolist()
    leaving = chain.sources.searchsorted(np.arange(len(chain.states) + 1)).tolist()
    to_stop, best = _cheapest_ways(chain, bits)
    traces: list[Trace] = []
    ticket = count()
    # A path is held as (the path of an earlier trace, how many of its steps, one other step).
    queue: list[tuple[float, int, list[int], int, list[int]]] = [(0.0, next(ticket), [], 0, [])]
    while queue and len(traces) < top:
        cost, _, earlier, shared, turn = heapq.heappop(queue)
        path = earlier[:shared] + turn
        while not path or moves[path[-1]]:
            state = targets[path[-1]] if path else 0
            for step in range(leaving[state], leaving[state + 1]):
                if step != best[state]:
                    extra = bits[step] + moves[step] * to_stop[targets[step]] - to_stop[state]
                    heapq.heappush(queue, (cost + extra, next(ticket), path, len(path), [step]))
            path.append(best[state])
        traces.append(tuple(chain.activities[symbols[step]] for step in path[:-1]))
    return traces


def _cheapest_ways(chain: Chain, bits: list[float]) -> tuple[dict[int, float], dict[int, int]]:
    """Each state's fewest bits to a stop, and the step that begins that way (Dijkstra)."""
    entering: list[list[int]] = [[] for _ in chain.states]
    for step in np.flatnonzero(chain.moves).tolist():
        entering[chain.targets[step]].append(step)
    queue = sorted((bits[step], step) for step in np.flatnonzero(~chain.moves).tolist())
    to_stop: dict[int, float] = {}
    best: dict[int, int] = {}
    while queue:
        cost, step = heapq.heappop(queue)
        state = int(chain.sources[step])
        if state not in best:
            to_stop[state], best[state] = cost, step
            for earlier in entering[state]:
                heapq.heappush(queue, (cost + bits[earlier], earlier))
    return to_stop, best
