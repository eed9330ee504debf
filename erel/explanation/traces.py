"""A log case by case, for questions whose unit is the case."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from erel.errors import LogError
from erel.log import EventLog, has_times, runs
from erel.readers import read_log
from erel.running.timeline import Floats as Floats
from erel.running.timeline import Indices as Indices
from erel.running.timeline import Mask as Mask
from erel.running.timeline import epoch_seconds
from erel.wording import nearest, quoted

START, END = "(start)", "(end)"
# A log of variants with counts can stand for far more cases than memory has room for.
_MOST_LISTED_EVENTS = 50_000_000


@dataclass(frozen=True, eq=False)
class Traces:
    """Every case's events, one case after another.

    symbols: (events,) indices into `activities`.
    lengths: (cases,) each case's number of events.
    times: (events,) seconds since 1970, NaN where missing.
    unsure_from: cases that began later may be unfinished, so their cycle times are unknown.
    running: (cases,) those that are taken to be unfinished, if that was asked.
    """

    activities: tuple[str, ...]
    symbols: Indices
    lengths: Indices
    times: Floats
    unsure_from: float = np.inf
    running: Mask | None = None

    def __len__(self) -> int:
        return len(self.lengths)

    @cached_property
    def offsets(self) -> Indices:
        """(cases + 1,) where each case's events begin."""
        return np.append(0, np.cumsum(self.lengths))

    @cached_property
    def case_of(self) -> Indices:
        """(events,) each event's case."""
        return np.repeat(np.arange(len(self)), self.lengths)

    @cached_property
    def began(self) -> Floats:
        """(cases,) the time of each case's first event, or NaN."""
        return self._over_cases(np.fmin)

    @cached_property
    def ended(self) -> Floats:
        """(cases,) the time of each case's last event, or NaN."""
        return self._over_cases(np.fmax)

    def _over_cases(self, choose: np.ufunc) -> Floats:
        found, filled = np.full(len(self), np.nan), self.lengths > 0
        found[filled] = choose.reduceat(self.times, self.offsets[:-1][filled])
        return found

    @property
    def finished(self) -> Mask:
        """(cases,) those whose last event is taken for their end."""
        sure: Mask = ~(self.began > self.unsure_from)
        return sure if self.running is None else sure & ~self.running

    @property
    def cycle_times(self) -> Floats:
        """(cases,) the seconds from each case's first event to its last, or NaN."""
        return np.where(self.finished, self.ended - self.began, np.nan)

    @property
    def mean_cycle_time(self) -> float:
        """The mean seconds from first event to last, as far as the log goes; 0 without times."""
        return float(np.nansum(self.ended - self.began)) / max(len(self), 1)

    @cached_property
    def steps(self) -> tuple[Indices, Indices, Indices, Floats]:
        """Each step's case, source, target and wait. `len(activities)` is the start or the end."""
        edge, firsts, lasts = len(self.activities), self.offsets[:-1], self.offsets[1:]
        return (
            np.repeat(np.arange(len(self)), self.lengths + 1),
            np.insert(self.symbols, firsts, edge),
            np.insert(self.symbols, lasts, edge),
            np.insert(self.times, lasts, np.nan) - np.insert(self.times, firsts, np.nan),
        )

    @cached_property
    def done(self) -> tuple[Indices, Indices]:
        """The cases and symbols of all pairs in which the case does the activity, case by case."""
        return distinct_pairs(self.case_of, self.symbols, len(self.activities))

    def symbol(self, activity: str) -> int:
        """The activity's index. Raises `LogError`, with the nearest names, if it is unknown."""
        if _unmistakable(activity) not in self.activities:
            raise LogError(
                f"the log has no activity {quoted(activity)}; "
                f"{nearest(str(activity), self.activities)}"
            )
        return self.activities.index(_unmistakable(activity))

    def first(self, events: Mask) -> Indices:
        """(cases,) the index of each case's first event among these, or -1."""
        found, marked = np.full(len(self), -1), np.flatnonzero(events)
        cases = self.case_of[marked]
        leading = np.diff(cases, prepend=-1) > 0
        found[cases[leading]] = marked[leading]
        return found

    def take(self, cases: Indices) -> "Traces":
        """These cases, in this order."""
        lengths = self.lengths[cases]
        events = runs(self.offsets[cases], lengths)
        running = None if self.running is None else self.running[cases]
        symbols, times = self.symbols[events], self.times[events]
        return Traces(self.activities, symbols, lengths, times, self.unsure_from, running)

    def until(self, limits: Floats) -> "Traces":
        """The cases without their events after these times, one for each case."""
        return self.only(~(self.times > limits[self.case_of]))

    def only(self, kept: Mask) -> "Traces":
        """The cases with only these of their events."""
        lengths = np.bincount(self.case_of[kept], minlength=len(self))
        return replace(self, symbols=self.symbols[kept], lengths=lengths, times=self.times[kept])


def distinct_pairs(cases: Indices, items: Indices, size: int) -> tuple[Indices, Indices]:
    """The cases and items of the different pairs, in order. Items are below `size`."""
    # `np.unique` hashes, which is many times slower here than sorting.
    codes = np.sort(cases * size + items)
    return divmod(codes[np.diff(codes, prepend=-1) > 0], max(size, 1))


def read(source: object, **options: Any) -> EventLog:
    """The log itself, or the source read with its timestamps and these keywords of `read_log`."""
    return source if isinstance(source, EventLog) else read_log(source, timestamps=True, **options)


def require_times(log: EventLog) -> None:
    """Raise `LogError` if the log has no timestamps."""
    if not has_times(log):
        raise LogError(
            "the log has no timestamps, and this question needs them; name their column with "
            "--timestamp or, in Python, read the log with timestamps=True"
        )


def traces_of(*logs: EventLog) -> Traces:
    """The cases of these logs, each in the order of its `cases`, over one alphabet."""
    activities = tuple(sorted({name for log in logs for name in log.activities}))
    code = {name: symbol for symbol, name in enumerate(activities)}
    parts = []
    for log in logs:
        if log.cases is None and log.events + log.traces > _MOST_LISTED_EVENTS:
            raise LogError(f"the log's {log.traces:,} cases are too many to take one by one")
        variants = log.cases.variants if log.cases else np.arange(log.variants).repeat(log.counts)
        lengths = log.lengths[variants]
        recode = np.array([code[name] for name in log.activities], np.int64)
        symbols = recode[log.symbols[runs(log.offsets[variants], lengths)]]
        times = epoch_seconds(log.cases.times) if log.cases else np.full(len(symbols), np.nan)
        parts.append((symbols, lengths, times))
    symbols, lengths, times = map(np.concatenate, zip(*parts, strict=True))
    return Traces(tuple(map(_unmistakable, activities)), symbols, lengths, times)


def _unmistakable(activity: str) -> str:
    """The name of an activity, even if a log calls it what we call the start or the end."""
    return f"activity {activity}" if activity in (START, END) else activity


def day(time: float) -> str:
    """The date, in UTC, that many seconds after 1970 began."""
    return str(np.datetime64(int(time), "s").astype("datetime64[D]"))
