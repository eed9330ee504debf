"""Exact answers about a model, by linear algebra rather than sampling."""

import heapq
from dataclasses import dataclass
from itertools import count

import numpy as np

from erel.errors import ErelError
from erel.log import EventLog, Trace
from erel.models.chain import Chain, chain_of
from erel.models.model import Model
from erel.simulation.arrivals import SECOND
from erel.simulation.timing import learn_timing


@dataclass(frozen=True)
class Analysis:
    """What the traces of a model are like.

    expected_length: events in a trace, on average.
    entropy: of the trace distribution, in bits per trace.
    visits: how often a trace has each activity, on average; the most frequent first.
    reach: the probability that a trace has the activity at least once.
    likeliest: the most likely traces with their probabilities, in falling order.
    expected_cycle_time: seconds from first to last event, on average, if times were given.
    """

    expected_length: float
    entropy: float
    visits: dict[str, float]
    reach: dict[str, float]
    likeliest: tuple[tuple[Trace, float], ...]
    expected_cycle_time: float | None = None


def analyse(model: Model, top: int = 10, *, timing_from: EventLog | None = None) -> Analysis:
    """The model's exact statistics, with its `top` most likely traces.

    With `timing_from`, a log read with `timestamps=True`, they include the mean cycle time.
    Raises `ModelError`, naming the states, if the model can run forever.
    """
    if top < 0:
        raise ErelError(f"top is {top}; give a whole number from 0")
    chain = chain_of(model)
    flow = chain.flow()
    steps = {name: chain.symbols == symbol for symbol, name in enumerate(chain.activities)}
    visits = {name: float(flow[its].sum()) for name, its in steps.items()}
    order = sorted(visits, key=lambda name: -round(visits[name], 9))
    cycle_time = None
    if timing_from is not None:
        timing = learn_timing(timing_from, chain)
        cycle_time = float(flow @ [timing.delays_of(i).mean() for i in range(len(flow))]) / SECOND
    return Analysis(
        expected_length=float(flow[chain.moves].sum()),
        # A trace has one path, so its bits are the sum of its steps' bits.
        entropy=abs(float(flow @ np.log2(chain.probabilities))),
        visits={name: visits[name] for name in order},
        reach={name: min(1.0, float(chain.flow(steps[name])[steps[name]].sum())) for name in order},
        likeliest=tuple((trace, model.probability(trace)) for trace in _likeliest(chain, top)),
        expected_cycle_time=cycle_time,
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
