"""An invented help desk, whose future is known."""

from functools import cache

import numpy as np
import pandas as pd

import erel

EXPORT = pd.Timestamp("2024-07-01")
DAY = pd.Timedelta(days=1)


@cache
def tickets(cases=900, seed=0):
    """Every event of the tickets that came in the 180 days before `EXPORT`.

    Low priority makes the fix take four times as long. A large amount is mostly rejected, and a
    rejected ticket ends there, while a fixed one goes on unless it was rejected before.
    """
    random, rows = np.random.default_rng(seed), []
    for number, start in enumerate(np.sort(random.uniform(-180, 0, cases))):
        priority, amount = random.choice(["high", "low"]), round(random.uniform(1, 1000), 2)
        steps = [("Open", 0), ("Check", 2)]
        if random.random() < (0.85 if amount > 500 else 0.1):
            steps += [("Reject", 3), ("Notify", 1)]
        else:
            steps += [("Fix", 20 if priority == "low" else 5), ("Notify", 1), ("Close", 4)]
        days = start + np.cumsum([mean * random.gamma(8) / 8 for _, mean in steps])
        due, colour = EXPORT + round(start + 14) * DAY, random.choice(["red", "blue"])
        for (name, _), day in zip(steps, days, strict=True):
            time = (EXPORT + day * DAY).floor("s")
            rows.append((f"t{number}", name, time, priority, amount, due, colour))
    columns = ["case", "activity", "timestamp", "priority", "amount", "due", "colour"]
    return pd.DataFrame(rows, columns=columns)


def ends(**process):
    """When each ticket ends."""
    return tickets(**process).groupby("case", sort=False)["timestamp"].max()


def export(at=EXPORT, **process):
    """The table as of that time, with columns that were filled in along the way."""
    events, end = tickets(**process), ends(**process)
    frame = events[events["timestamp"] <= at].copy()
    is_over = frame["case"].map(end <= at)
    was_fixed = frame["case"].isin(frame["case"][frame["activity"] == "Fix"])
    frame["ticket state"] = np.where(is_over, np.where(was_fixed, "solved", "refused"), "open")
    frame["shut"] = frame["case"].map(end).where(is_over)
    frame["billed"] = (frame["amount"] * 0.9).where(was_fixed, 0)
    return frame


def read(frame, **options):
    """The log with all its columns."""
    return erel.read_log(frame, timestamps=True, ids=True, attributes=True, **options)


def truly_running(log, at=EXPORT, **process):
    """Which of the log's cases end after that time."""
    return (ends(**process)[list(log.cases.ids)] > at).to_numpy()
