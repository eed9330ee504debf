"""Simulating a model: its traces, and times for them."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from numbers import Integral
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from erel.errors import ErelError
from erel.log import EventLog, log_of_arrays
from erel.measure.prefix_times import read_timed
from erel.measure.walks import log_for
from erel.models.capabilities import can
from erel.models.model import Model
from erel.models.sampler import Sampler
from erel.simulation.caveats import branch_notes, time_notes, warn_of_lifecycles
from erel.simulation.fidelity import check_shares
from erel.simulation.timing.arrivals import check_before_year_10000
from erel.simulation.timing.source import EvenTiming, Moment, Pace, Timed, Timing, pace_of
from erel.simulation.traces import draw_traces, joined
from erel.simulation.what_if import Scenario, WhatIf, scenario_of
from erel.wording import as_keywords, share

if TYPE_CHECKING:
    import pandas as pd

# The column names that XES and pm4py use.
CASE, ACTIVITY, TIMESTAMP = "case:concept:name", "concept:name", "time:timestamp"
START = "start_timestamp"


@dataclass(frozen=True)
class Run:
    """A simulation that is checked and ready; iterating it draws the cases, in batches."""

    scenario: Scenario
    sampler: Sampler
    timing: Timing
    cases: int
    seed: int
    notes: tuple[str, ...]

    def __iter__(self) -> Iterator[Timed]:
        paths, arrivals, delays = _generators(self.seed)
        traces = draw_traces(self.sampler, self.cases, paths)
        for batch in self.timing.timed(traces, (arrivals, delays)):
            changed = self.scenario.applied(batch, self.sampler.activities)
            check_before_year_10000(changed.times, self.cases)
            yield changed


def _generators(seed: int) -> list["np.random.Generator"]:
    """Separate streams keep a seed's traces the same whatever the timing."""
    return np.random.default_rng(seed).spawn(3)


def prepare(
    scenario: Scenario,
    cases: int,
    seed: int,
    timing_from: object,
    pace: Pace,
    detours: bool,
) -> Run:
    """Check the arguments of `simulate` and the model, and learn the times."""
    for name, value, least in (("cases", cases, 1), ("seed", seed, 0)):
        if not isinstance(value, Integral) or value < least:
            raise ErelError(f"{name} is {value!r}; give a whole number from {least}")
    if detours and scenario.what_if:
        raise ErelError("a what-if changes only the drawn arcs, so detours cannot be sampled too")
    if pace.until is not None and pace.start is None and timing_from is None:
        raise ErelError("a time to stop at needs a start, or a log to take the start from")
    model, sampler = scenario.original, scenario.branched.sampler(detours)
    notes = [*model_notes(model, detours), *branch_notes(scenario)]
    timing: Timing
    if timing_from is None:
        scenario.check_times(None)
        timing = EvenTiming(pace)
    else:
        from erel.simulation.timing.borrowed import BorrowedTiming
        from erel.simulation.timing.timed_events import timing_log

        log = read_timed(log_for(model, timing_from, timestamps=True))
        scenario.check_times(log)
        warn_of_lifecycles(scenario, log)
        lending = timing_log(log, model, detours=detours)
        timing = BorrowedTiming(lending, scenario.branched, sampler, pace)
        notes += _against_log(scenario, log, detours)
    if pace.until is not None:
        cases = timing.cases_before(pace.until, _generators(seed)[1])
        if not cases:
            first, last = (np.datetime64(t // 1000, "s") for t in (timing.first, pace.until))
            raise ErelError(
                f"no case arrives before {last} UTC, since the first does at {first}; "
                "stop later, or start earlier"
            )
    return Run(scenario, sampler, timing, cases, seed, (*notes, *timing.notes))


def _against_log(scenario: Scenario, log: EventLog, detours: bool) -> Iterator[str]:
    """Where the unchanged model is unlike the log, and what a what-if does to the log's times."""
    model = scenario.original
    # A branch may be what lets the model stop.
    if can(model, "sample"):
        yield from filter(None, [check_shares(model, log, detours=detours).warning()])
    yield from time_notes(scenario, log)
    if scenario.changes_times:
        yield "The what-if moves later events by clock time, so some fall outside working hours."


def model_notes(model: Model, detours: bool = False) -> tuple[str, ...]:
    """What a user must know about how far the model's traces stand for its log."""
    if model.on_map is not None and detours:
        return (
            f"The model's detours are sampled too: {share(1 - model.on_map)} of the steps. "
            "A detour goes to any activity that is not drawn next, or to the end, each as likely.",
        )
    if model.on_map is not None:
        return (
            f"Only the drawn arcs of this {model.kind} are sampled, which hold "
            f"{share(model.on_map)} of its log's steps; --detours samples the whole model, hidden "
            "activities included.",
        )
    notes: tuple[str, ...] = ()
    if detours and model.lost_in_map:
        notes = ("Steps that its log never took are sampled too, with their small probabilities.",)
    elif detours:
        notes = (f"This {model.kind} has no detours, so --detours changes nothing.",)
    coverage = model.coverage
    if coverage is None:
        return notes
    if coverage == 1:
        fits = "all cases of the log that it was tuned to. It"
    else:
        fits = (
            f"{share(coverage)} of the cases of the log that it was tuned to. "
            "It never makes the others, and"
        )
    return (*notes, f"The model fits {fits} may make traces that the log lacks.")


def _whole(run: Run) -> Timed:
    traces, times, starts, _ = zip(*run, strict=True)
    began = np.concatenate(starts) if run.timing.has_starts else None
    return Timed(joined(traces), np.concatenate(times), began)


def _dates(milliseconds: NDArray[np.int64]) -> NDArray[np.datetime64]:
    return (milliseconds * 1000).view("datetime64[us]")


def simulate(
    model: Model,
    cases: int = 1000,
    *,
    seed: int = 0,
    timing_from: object = None,
    start: Moment | None = None,
    arrivals: float = 1.0,
    detours: bool = False,
    until: Moment | None = None,
    what_if: WhatIf | None = None,
) -> EventLog:
    """A log of so many cases drawn from the model. One seed always gives the same log.

    timing_from: a log with timestamps, in any form that `read_log` takes. Its arrivals, working
        hours, waits and work are borrowed. Without it, times are evenly spaced.
    start: when the first case arrives, as ISO text or a date or time; UTC unless it has a zone.
    arrivals: a factor on the rate of arrivals. There are no queues, so it slows no case.
    detours: sample all of a tolerant map, rather than its drawn arcs.
    until: in place of `cases`, draw all that arrive before this time. Each runs to its end.
    what_if: changes to the process. Unless it has branches, a seed gives the same cases as
        without it, with the steps removed and the times scaled.

    The log's `notes` say what it stands for. Raises `ModelError`, naming the states, if the model
    can run forever, and `LogError` if `timing_from` has too few timestamps.
    """
    scenario, pace = scenario_of(model, what_if), pace_of(start, arrivals, until)
    run = prepare(scenario, cases, seed, timing_from, pace, detours)
    (symbols, lengths), times, starts, _ = _whole(run)
    log = log_of_arrays(
        run.sampler.activities,
        symbols,
        np.append(0, np.cumsum(lengths)),
        times=_dates(times),
        starts=None if starts is None else _dates(starts),
    )
    return replace(log, notes=tuple(map(as_keywords, run.notes)))


def simulate_frame(
    model: Model,
    cases: int = 1000,
    *,
    seed: int = 0,
    timing_from: object = None,
    start: Moment | None = None,
    arrivals: float = 1.0,
    detours: bool = False,
    until: Moment | None = None,
    what_if: WhatIf | None = None,
) -> "pd.DataFrame":
    """The cases of `simulate` as a pandas frame with pm4py's column names, a row for each event.

    The notes are in its `attrs["notes"]`. A table cannot hold an empty trace; a warning says how
    many are left out.
    """
    import pandas as pd

    scenario, pace = scenario_of(model, what_if), pace_of(start, arrivals, until)
    run = prepare(scenario, cases, seed, timing_from, pace, detours)
    (symbols, lengths), times, starts, _ = _whole(run)
    if empty := int((lengths == 0).sum()):
        warnings.warn(left_out(empty), stacklevel=2)
    names = np.array([str(number) for number in range(1, run.cases + 1)], object)
    frame = pd.DataFrame(
        {CASE: names.repeat(lengths), ACTIVITY: np.array(run.sampler.activities, object)[symbols]}
    )
    for name, column in ((TIMESTAMP, times), (START, starts)):
        if column is not None:
            frame[name] = pd.to_datetime(column.view("datetime64[ms]"), utc=True)
    frame.attrs["notes"] = tuple(map(as_keywords, run.notes))
    return frame


def left_out(empty: int) -> str:
    """The sentence for empty traces that a table lacks."""
    return f"Empty traces left out: {empty:,}. A table cannot hold them; XES can."
