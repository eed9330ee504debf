"""A model's mean cycle time, from the mean time of each of its steps in a log."""

from typing import NamedTuple

import numpy as np

from erel.errors import LogError
from erel.models.chain import Chain
from erel.models.model import Model
from erel.models.tolerant import TolerantMap
from erel.simulation.step_times import StepTimes
from erel.simulation.timing.local_time import Integers
from erel.simulation.timing.rescheduling import Floats
from erel.simulation.traces import Traces
from erel.simulation.what_if import Scenario
from erel.wording import share


class CycleTime(NamedTuple):
    """A mean cycle time, in seconds.

    borrowed: the part of it that steps with borrowed times take, by their two activities.
    warning: how many steps borrow, if any does.
    cases: what each case is expected to take, if the mean is that of a sample.
    """

    mean: float
    borrowed: dict[tuple[int, int], float]
    warning: str | None
    cases: Floats | None = None


class _Steps(NamedTuple):
    """A model's kinds of step: the symbols of their ends, and how often a case takes each."""

    before: Integers
    after: Integers
    uses: Floats


def of_chain(times: StepTimes, chain: Chain, scenario: Scenario) -> CycleTime:
    """Each drawn arc's expected uses times its mean time in the log.

    The means of a strict model are over the cases that fit, so if it is tuned to the log, the
    result is their mean cycle time. Those of a tolerant map are over all cases, as its counts are.
    """
    graph, code = chain.model.drawn(), {name: i for i, name in enumerate(times.names)}
    arcs = np.flatnonzero([arc.frequency > 0 for arc in graph.arcs])[chain.origins]
    symbols = np.array([code[name] for name in (None, *graph.labels, None)])
    before, after = symbols[np.array([arc[:2] for arc in graph.arcs])[arcs]].T
    seconds, model = times.seconds(scenario), _hiding(scenario)
    own = _means(times.arcs(model), seconds, arcs)
    cases = "no case" if model.is_tolerant else "no case that fits the model"
    return _summed(times, scenario, seconds, _Steps(before, after, chain.flow()), own, cases)[1]


def _hiding(scenario: Scenario) -> Model:
    """The branched map, hiding what the original hides, so that both are timed in one way."""
    if scenario.branched is scenario.original or not scenario.original.is_tolerant:
        return scenario.branched.as_map()
    graph = scenario.branched.drawn()
    activities = (*graph.shown, *scenario.original.hidden)
    return TolerantMap(graph.labels, graph.arcs, activities, (0,) * graph.end)


def of_sample(
    times: StepTimes, traces: Traces, activities: tuple[str, ...], scenario: Scenario
) -> CycleTime:
    """The mean over sampled cases, where a step takes the log's mean between its two activities."""
    width, code = len(times.names), {name: i for i, name in enumerate(times.names)}
    symbols = np.array([code.get(name, 0) for name in activities], np.int64)[traces.symbols]
    after = np.insert(symbols, np.cumsum(traces.lengths), code[None])
    pairs, pair_of = np.unique(np.roll(after, 1) * width + after, return_inverse=True)
    steps = _Steps(*np.divmod(pairs, width), np.bincount(pair_of) / len(traces.lengths))
    seconds = times.seconds(scenario)
    own = _means(times.before * width + times.after, seconds, pairs)
    means, found = _summed(times, scenario, seconds, steps, own, "no case")
    firsts = traces.firsts + np.arange(len(traces.lengths))
    return found._replace(cases=np.add.reduceat(means[pair_of], firsts))


def _summed(
    times: StepTimes, scenario: Scenario, seconds: Floats, steps: _Steps, own: Floats, cases: str
) -> tuple[Floats, CycleTime]:
    """Each step's mean time, and the cycle time.

    A step with no time of its own borrows from the same two activities anywhere in the log, or else
    from all that leads to its activity, or else from all steps.
    Raises `LogError` if it must, and no case has two timestamps in a row.
    """
    width, end = len(times.names), len(times.names) - 1
    # The steps of the start and the end take time only by a first event's work, or hidden events.
    between = (steps.before != end) & (steps.after != end)
    borrows, means = between & np.isnan(own), np.where(between, own, np.nan_to_num(own))
    warning = None
    if borrows.any():
        later = (times.before != end) & (times.after != end)
        as_logged = times.seconds(scenario.unchanged)[later]
        if np.isnan(as_logged).all():
            raise LogError("no case of the log to learn times from has two timestamps in a row")
        pairs = (times.before * width + times.after)[later]
        for lent in (
            _means(pairs, seconds[later], steps.before * width + steps.after),
            _means(times.after[later], seconds[later], steps.after),
            np.nanmean(as_logged) * scenario.factors(times.names)[0][steps.after],
        ):
            means = np.where(np.isnan(means), lent, means)
        part = share(steps.uses[borrows].sum() / (steps.uses[between].sum() or 1))
        warning = (
            f"The log gives no delays for {borrows.sum():,} of the {between.sum():,} arcs between "
            f"activities, as {cases} takes them; they borrow the delays of similar steps, and are "
            f"{part} of the model's steps."
        )
    borrowed: dict[tuple[int, int], float] = {}
    for before, after, uses, mean in zip(
        *(x[borrows].tolist() for x in (*steps, means)), strict=True
    ):
        borrowed[before, after] = borrowed.get((before, after), 0) + uses * mean
    return means, CycleTime(float(steps.uses @ means), borrowed, warning)


def _means(groups: Integers, seconds: Floats, wanted: Integers) -> Floats:
    """The mean of the known seconds in each wanted group; NaN if there are none."""
    keys, place = np.unique(wanted, return_inverse=True)
    at = keys.searchsorted(groups)
    used = (keys.take(at, mode="clip") == groups) & ~np.isnan(seconds)
    counts, sums = (np.bincount(at[used], weights, len(keys)) for weights in (None, seconds[used]))
    return np.where(counts > 0, sums / np.maximum(counts, 1), np.nan)[place]
