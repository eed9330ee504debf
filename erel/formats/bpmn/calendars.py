"""Weekly calendars for Prosimos, and delays that allow for the waiting that they add."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from erel.simulation.timing.local_time import DAY, HOUR, MINUTE, WEEK, Integers
from erel.simulation.timing.working_hours import WorkingHours, working_hours_of

Floats = NDArray[np.float64]

# 1970 began on a Thursday.
_WEEKDAYS = ("THURSDAY", "FRIDAY", "SATURDAY", "SUNDAY", "MONDAY", "TUESDAY", "WEDNESDAY")
# Prosimos works at full strength whenever a calendar is open, so an hour of the day or a weekday
# with less than this share of a usual one's events is left out.
_RARE = 0.15
_QUARTER = 15
# Scaling a delay is not worth less than this change in its mean.
_NEAR = 0.02
_MOST_SCALE = 64
_HALVINGS = 12


def calendar_of(times: Integers, within: WorkingHours) -> WorkingHours:
    """The usual hours of these times, in quarters of an hour. `within` must hold them all."""
    usual = np.ones(len(times), np.bool_)
    for slots in (times // HOUR % 24, times // DAY % 7):
        counts = np.bincount(slots)
        usual &= counts[slots] >= _RARE * counts[slots].mean()
    is_open = working_hours_of(times[usual] if usual.any() else times).open & within.open
    # What ends on the stroke of closing time does not open the next quarter.
    lasting = is_open & (np.roll(is_open, -1) | ~np.roll(is_open, 1))
    return WorkingHours(lasting.reshape(-1, _QUARTER).any(axis=1).repeat(_QUARTER))


def periods(hours: WorkingHours, shift: int) -> list[dict[str, str]]:
    """The calendar as Prosimos spells it, for a clock that is `shift` milliseconds ahead."""
    days = np.roll(hours.open, shift // MINUTE).reshape(7, -1)
    found: list[dict[str, str]] = []
    previous: list[dict[str, str]] = []
    for day in np.roll(np.arange(7), -_WEEKDAYS.index("MONDAY")).tolist():
        if previous and (days[day] == days[day - 1]).all():
            for period in previous:
                period["to"] = _WEEKDAYS[day]
            continue
        edges = np.flatnonzero(np.diff(days[day], prepend=False, append=False)).reshape(-1, 2)
        name = _WEEKDAYS[day]
        previous = [
            {"from": name, "to": name, "beginTime": _clock(begin), "endTime": _clock(end)}
            for begin, end in edges.tolist()
        ]
        found += previous
    return found


def _clock(minute: int) -> str:
    return "23:59:59.999" if minute * MINUTE == DAY else f"{minute // 60:02}:{minute % 60:02}:00"


def working_time(hours: WorkingHours, starts: Integers, ends: Integers) -> Integers:
    """How long this work took, without the breaks in it. Work at unusual hours counts in full."""
    unusual = ~(hours.holds(starts) & hours.holds(ends)) & (
        ends - starts < (WEEK - hours.week) / 14
    )
    return np.where(unusual, ends - starts, hours.worked(ends) - hours.worked(starts))


def timers_for(hours: WorkingHours, since: Integers, until: Integers) -> Floats:
    """Delays that, with the wait for the calendar to open, last as long as these on average.

    A timer in Prosimos runs through nights and weekends, and its task then waits for working hours.
    """
    delays = _without_short_breaks(hours, since, until)
    # Prosimos draws a delay whatever the hour.
    moments = np.random.default_rng(0).permutation(since)

    def mean_wait(scale: float) -> float:
        return float(
            np.mean(hours.next_open(moments + (scale * delays).astype(np.int64)) - moments)
        )

    return delays * _scale(mean_wait, float(np.mean(until - since))) if delays.any() else delays


def arrival_gaps(hours: WorkingHours, arrivals: Integers) -> Floats:
    """Gaps that give the rate of these sorted arrivals, if those out of hours wait for opening."""
    gaps = _without_short_breaks(hours, arrivals[:-1], arrivals[1:])
    unbroken = np.diff(hours.worked(arrivals)) == np.diff(arrivals)
    # The gap over a night is cut short by the calendar anyway.
    if unbroken.mean() > 0.75 and gaps[unbroken].any():
        gaps = gaps[unbroken]
    random = np.random.default_rng(0)
    firsts = hours.next_open(random.choice(arrivals, 256))
    trials = np.resize(random.permutation(gaps), (max(64, len(gaps) // 256 + 1), 256))
    trials = random.permuted(trials)

    def mean_gap(scale: float) -> float:
        now = firsts
        for row in trials:
            now = hours.next_open(now + (scale * row).astype(np.int64))
        return float(np.mean(hours.worked(now) - hours.worked(firsts)) / len(trials))

    return gaps * _scale(mean_gap, float(np.diff(hours.worked(arrivals)).mean()))


def _without_short_breaks(hours: WorkingHours, since: Integers, until: Integers) -> Floats:
    """Within a working day only working time counts; a longer wait is for the world outside."""
    worked = hours.worked(until) - hours.worked(since)
    return np.where(worked < hours.day, worked, until - since).astype(np.float64)


def _scale(mean_at: Callable[[float], float], wanted: float) -> float:
    """The scale at which a rising function has the wanted value, by bisection from 1."""
    scale, step = 1.0, _MOST_SCALE**0.5
    for _ in range(_HALVINGS):
        if abs((mean := mean_at(scale)) - wanted) <= _NEAR * wanted:
            break
        scale, step = scale * (step if mean < wanted else 1 / step), step**0.5
    return scale
