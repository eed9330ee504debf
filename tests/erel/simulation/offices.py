"""Logs of invented offices, whose hours, teams and delays are known."""

import numpy as np
import pandas as pd

import erel

ONE_HOUR = pd.Timedelta(hours=1)


def office_clock(worked, first="2024-01-08", zone="UTC"):
    """The instants after so many working hours from a Monday: 9 to 17 local time, on weekdays."""
    days, hours = np.divmod(np.asarray(worked), 8)
    minutes = ((days // 5 * 7 + days % 5) * 24 + 9 + hours) * 60
    local = pd.Timestamp(first) + pd.to_timedelta(np.floor(minutes * 60), "s")
    return local.tz_localize(zone).tz_convert("UTC")


def frame_of(rows, **clock):
    """Rows of (case, activity, resource, start, end), with times in working hours."""
    frame = pd.DataFrame(rows, columns=["case", "activity", "resource", "start_time", "end_time"])
    for column in ("start_time", "end_time"):
        frame[column] = office_clock(frame[column], **clock)
    return frame


def claims(cases=500, gap=0.8, pause=0.0, **clock):
    """Two clerks register a claim in 15 minutes, and two experts assess it in about an hour.

    After a `pause` of working hours, one of three cashiers settles it. All work queues.
    """
    random = np.random.default_rng(1)
    ready, rows = np.cumsum(random.exponential(gap, cases)), []
    for activity, names, mean, wait in (
        ("Register", ["Ann", "Bob"], 0.25, 0),
        ("Assess", ["Eve", "Fay"], 1.0, 0),
        ("Settle", ["Gus", "Hal", "Ida"], 0.25, pause),
    ):
        free = dict.fromkeys(names, 0.0)
        for case in ready.argsort():
            name = min(free, key=free.get)
            start = max(ready[case] + wait, free[name])
            ready[case] = free[name] = start + random.gamma(4, mean / 4)
            rows.append((case, activity, name, start, ready[case]))
    return frame_of(rows, **clock)


def side_by_side(cases=300):
    """After "a", "b" and "c" run at once for one to three hours each; "d" waits for both."""
    random, rows = np.random.default_rng(2), []
    for case, now in enumerate(np.cumsum(random.exponential(1, cases))):
        begins = now + 0.5 + random.uniform(0, 0.1, 2)
        ends = begins + random.uniform(1, 3, 2)
        spans = [(now, now + 0.5), *zip(begins, ends, strict=True), (max(ends), max(ends) + 0.5)]
        rows += [(case, name, None, *span) for name, span in zip("abcd", spans, strict=True)]
    return frame_of(rows).drop(columns="resource")


def timed(frame, **options):
    return erel.read_log(frame, timestamps=True, **options)


def cycle_hours(frame, case="case", start="start_time", end="end_time"):
    cases = frame.groupby(case)
    return (cases[end].max() - cases[start].min()) / ONE_HOUR


def in_office_hours(times, zone="UTC"):
    local = times.dt.tz_convert(zone)
    return (local.dt.day_of_week < 5) & local.dt.hour.between(9, 16)
