"""Signs that a forecast goes beyond what its log can show."""

from collections import Counter

import numpy as np

from erel.log import event_symbols
from erel.prediction.forecast import Forecast
from erel.running.durations import DAY
from erel.running.timeline import Timeline
from erel.wording import counted, duration, quoted

# In a sound log too, a few running cases have waited for longer than nearly all before them.
_LONG_WAIT, _FEW_CASES, _FEW_OF_RUNNING = 0.99, 3, 0.1
_FAR = 3


def stuck(forecast: Forecast, taught: Timeline) -> str | None:
    """A note if many running cases stand where those of the rules' log go on sooner, or never."""
    listed = forecast.columns["running"] > 0.5
    lasts, days = (forecast.columns[name][listed] for name in ("last_activity", "silent_days"))
    symbols, usual = event_symbols(taught.log), {}
    for name in set(lasts.tolist()).intersection(taught.log.activities):
        waits = taught.waits[
            (symbols == taught.log.activities.index(name)) & ~np.isnan(taught.waits)
        ]
        usual[name] = float(np.quantile(waits, _LONG_WAIT, method="higher")) if len(waits) else -1.0
    overdue = Counter(
        name for name, day in zip(lasts, days, strict=True) if day * DAY > usual.get(name, np.inf)
    )
    dead = Counter({name: cases for name, cases in overdue.items() if usual[name] < 0})
    if dead:
        (name, cases), overdue = dead.most_common(1)[0], dead
        sign = "after which no case ever goes on"
    elif overdue.total() >= max(_FEW_CASES, _FEW_OF_RUNNING * len(lasts)):
        name, cases = overdue.most_common(1)[0]
        sign = f"over {duration(usual[name])} ago, though nearly all waits there are shorter"
    else:
        return None
    others = overdue.total() - cases
    more = f" So it is with {others:,} more, after other activities." * bool(others)
    return (
        f"{counted(cases, 'running case')} last did {quoted(name)}, {sign}.{more} If such cases "
        "have ended, say so with --finished-after or --finished-when; as it is, they make all "
        "remaining times too long."
    )


def far_beyond(forecast: Forecast) -> str | None:
    """A note if most of the expected cycle time has yet to be seen."""
    seen, expected = forecast.summary()["cycle_days"].values()
    if not expected > _FAR * seen:
        return None
    return (
        f"The log's cases have taken {duration(seen * DAY)} on average, and are expected to take "
        f"{duration(expected * DAY)}. That rests on a few slow cases, so do not rely on the times "
        "before you have tried --backtest. An export of the cases that ended in some period gives "
        "times that are far too long."
    )
