"""What a small model's traces are like, by linear algebra."""

import heapq
from collections.abc import Iterable
from itertools import count

import numpy as np

from erel.log import EventLog, Trace
from erel.measure.log_statistics import LogStatistics, observe
from erel.models.chain import Chain, chain_of
from erel.simulation.cycle_time import CycleTime, of_chain
from erel.simulation.figures import Figures
from erel.simulation.step_times import StepTimes
from erel.simulation.what_if import Scenario


class ExactLanguage:
    """The traces of a scenario whose model lists its steps."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario, self._chain = scenario, chain_of(scenario.changed.without_detours())
        self._model = self._chain.model

    def figures(self, top: int) -> Figures:
        """Those that need no log, with the `top` most likely traces."""
        chain, flow = self._chain, self._chain.flow()
        steps = {name: chain.symbols == symbol for symbol, name in enumerate(chain.activities)}
        visits = {name: float(flow[its].sum()) for name, its in steps.items()}
        order = sorted(visits, key=lambda name: -round(visits[name], 9))
        return Figures(
            expected_length=float(flow[chain.moves].sum()),
            # A trace has one path, so its bits are the sum of its steps' bits.
            entropy=abs(float(flow @ np.log2(chain.probabilities))),
            visits={name: visits[name] for name in order},
            reach={a: min(1.0, float(chain.flow(steps[a])[steps[a]].sum())) for a in order},
            likeliest=tuple((trace, self.probability(trace)) for trace in _likeliest(chain, top)),
        )

    def probability(self, trace: Trace) -> float:
        """The trace's probability."""
        return self._model.probability(trace)

    def observe(self, log: EventLog, traces: Iterable[Trace]) -> LogStatistics:
        """The log's figures, with the shares of these traces."""
        return observe(log, self._model, traces)

    def cycle_time(self, times: StepTimes) -> CycleTime:
        """The expected cycle time, given a log's times."""
        chain, scenario = self._chain, self._scenario
        if scenario.what_if.remove:
            chain = chain_of(scenario.branched.without_detours())
        return of_chain(times, chain, scenario)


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
