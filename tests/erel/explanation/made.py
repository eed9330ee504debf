"""Logs with known answers."""

import numpy as np
import pandas as pd


def table(traces, minutes=1, **columns):
    """A case a day, with so many minutes between its events. Columns have a value for each case."""
    lengths = [len(trace) for trace in traces]
    cases = np.repeat(np.arange(len(traces)), lengths)
    steps = np.concatenate([np.arange(length) for length in lengths])
    offsets = 1440 * cases + 1 + steps * np.broadcast_to(minutes, len(traces))[cases]
    events = {
        "case": cases,
        "activity": [activity for trace in traces for activity in trace],
        "timestamp": pd.Timestamp("2020-01-01") + pd.to_timedelta(offsets, "min"),
    }
    return pd.DataFrame(events | {name: np.asarray(own)[cases] for name, own in columns.items()})


def forks(chances, seed=0):
    """A trace for each chance: "abd" with that probability, and else "acd"."""
    return np.where(np.random.default_rng(seed).random(len(chances)) < chances, "abd", "acd")


def late_joiner(cases=1200):
    """Units that are alike, though "new" joins only after "b" has become common."""
    late = np.arange(cases) >= cases // 2
    unit = np.where(late & (np.arange(cases) % 3 == 0), "new", "old")
    return table(forks(np.where(late, 0.9, 0.1)), unit=unit)
