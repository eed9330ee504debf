"""A forecast in sentences and small tables."""

from collections import Counter

import numpy as np

from erel.prediction.backtest import spoken_time
from erel.prediction.forecast import Columns, Forecast, iso_time
from erel.running.cases import HOW_TO_MARK, RunningCases
from erel.running.durations import DAY
from erel.wording import Table, counted, duration, share

_SHOWN = 5


def summary_parts(forecast: Forecast, rows: Columns) -> list[str | Table]:
    """What `erel predict` prints of a forecast, whose table has these rows."""
    if not forecast.running.any():
        return [
            "No case seems to be running. If the export was made later than its last event, give "
            f"--as-of. If you know better, {HOW_TO_MARK}."
        ]
    parts: list[str | Table] = [_opening(forecast, len(rows["case"])), _sums(forecast)]
    if "late" in rows and forecast.deadline is not None:
        overdue = rows["age_days"] * DAY > forecast.deadline
        more = round(float((rows["late"] * rows["running"])[~overdue].sum()))
        parts += [
            f"{counted(int(overdue.sum()), 'running case is', 'running cases are')} past the "
            f"deadline already, and about {more:,} more will be.",
            _at_risk(rows, np.flatnonzero(~overdue)[:_SHOWN].tolist()),
        ]
    return [*parts, _rules(rows)]


def _opening(forecast: Forecast, listed: int) -> str:
    as_of, running = forecast.timeline.as_of, RunningCases(forecast.timeline.log, forecast.running)
    when = "" if np.isnan(as_of) else f"As of {spoken_time(iso_time(as_of))}: "
    if listed == round(forecast.running.sum()):
        return when + running.how_many()
    return f"{when}{running.how_many()} For {listed:,} that is more likely than not."


def _sums(forecast: Forecast) -> Table:
    summary = forecast.summary()
    shares = {f"reach {name}": figures for name, figures in summary["reach"].items()}
    if "late" in summary and forecast.deadline is not None:
        shares[f"take over {duration(forecast.deadline)}"] = summary["late"]
    rows = [(name, *map(share, figures.values())) for name, figures in shares.items()]
    if forecast.is_timed:
        days = summary["cycle_days"].values()
        rows.insert(0, ("mean cycle time", *(duration(figure * DAY) for figure in days)))
    return Table(("all cases", "as seen", "once all have ended"), rows)


def _at_risk(rows: Columns, places: list[int]) -> Table:
    lines = [
        (
            f"{rows['case'][place]}, after {rows['last_activity'][place]}",
            duration(rows["age_days"][place] * DAY),
            _remaining(rows, place),
            share(rows["late"][place]),
        )
        for place in places
    ]
    return Table(("likeliest to become late", "age", "remaining (10% to 90%)", "late"), lines)


def _rules(rows: Columns) -> Table:
    is_timed = "rule:remaining_days" in rows
    rules = rows["rule:remaining_days" if is_timed else "rule:next"].tolist()
    lines = []
    for rule, cases in Counter(rules).most_common(_SHOWN):
        place = rules.index(rule)
        following = f"{rows['next'][place]} ({share(rows['next_probability'][place])})"
        lines.append((rule, f"{cases:,}", _remaining(rows, place) if is_timed else following))
    figure = "remaining (10% to 90%)" if is_timed else "next"
    return Table(("the rules that apply most", "running", figure), lines)


def _remaining(rows: Columns, place: int) -> str:
    middle, low, high = (
        duration(rows[f"remaining_days{side}"][place] * DAY) for side in ("", "_low", "_high")
    )
    return f"{middle} ({low.removesuffix(' ' + high.split()[-1])} to {high})"
