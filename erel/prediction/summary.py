"""A forecast in sentences and small tables."""

from collections import Counter

import numpy as np

from erel.prediction.backtest import spoken_time
from erel.prediction.forecast import Columns, Forecast, iso_time
from erel.prediction.planning import Prediction, given_as_of
from erel.running.cases import HOW_TO_MARK, RunningCases
from erel.running.durations import DAY
from erel.running.timeline import Timeline
from erel.wording import Table, counted, duration, one_line, share

_SHOWN, _LONGEST_RULE = 5, 1000


def summary_parts(prediction: Prediction, rows: Columns) -> list[str | Table]:
    """What `erel predict` prints of a forecast, whose table has these rows."""
    forecast = prediction.forecast
    if not len(rows["case"]) and (others := int((prediction.running > 0.5).sum())):
        chosen = counted(len(forecast.running), "case")
        return [f"The filters chose {chosen}, and none of the log's {others:,} running ones."]
    if not forecast.running.any():
        return [_none_running(Timeline(prediction.log))]
    parts: list[str | Table] = [_opening(forecast, len(rows["case"])), _sums(forecast)]
    if not len(rows["case"]):
        return parts
    if "late" in rows and forecast.deadline is not None:
        overdue = rows["age_days"] * DAY > forecast.deadline
        more = round(float(np.nansum((rows["late"] * rows["running"])[~overdue])))
        in_time = np.flatnonzero(rows["age_days"] * DAY <= forecast.deadline)
        parts += [
            f"Running cases that are past the deadline: {overdue.sum():,}. Of the others, about "
            f"{more:,} will pass it.",
            _at_risk(rows, in_time[:_SHOWN].tolist()),
        ]
    return [*parts, _rules(rows)]


def _none_running(timeline: Timeline) -> str:
    if timeline.cases.running is not None:
        return "No case is running."
    sentences = [f"No case seems to be running on {spoken_time(iso_time(timeline.as_of))}."]
    period = timeline.as_of - np.nanmin(timeline.began)
    if 3 * np.nanquantile(timeline.latest - timeline.began, 0.9) > period:
        sentences.append(
            f"But the log covers only {duration(period)}, which may be too short to show where "
            "cases end; export a longer period, or give one to --learn-from."
        )
    elif given_as_of(timeline.log) is None:
        sentences.append(
            "That is the time of the log's last event; if it is a planned or mistyped one, give "
            "the export's date with --as-of."
        )
    return " ".join([*sentences, f"If you know of running cases, {HOW_TO_MARK}."])


def _opening(forecast: Forecast, listed: int) -> str:
    as_of, running = forecast.timeline.as_of, RunningCases(forecast.timeline.log, forecast.running)
    when = "" if np.isnan(as_of) else f"As of {spoken_time(iso_time(as_of))}: "
    if listed == round(forecast.running.sum()):
        return when + running.how_many()
    table = f"{listed:,}" if listed else "none"
    return f"{when}{running.how_many()} Cases with a chance above 50% are listed: {table}."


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


def _rules(rows: Columns) -> str:
    is_timed = "rule:remaining_days" in rows
    rules = rows["rule:remaining_days" if is_timed else "rule:next"].tolist()
    what = "remaining time (10% to 90%)" if is_timed else "next step"
    lines = [f"The rules for the {what} that apply to most running cases:"]
    for rule, cases in Counter(rules).most_common(_SHOWN):
        place = rules.index(rule)
        following = f"{one_line(rows['next'][place])} ({share(rows['next_probability'][place])})"
        figure = _remaining(rows, place) if is_timed else following
        lines.append(f"  - {counted(cases, 'case')}: {figure}. {one_line(rule, _LONGEST_RULE)}.")
    return "\n".join(lines)


def _remaining(rows: Columns, place: int) -> str:
    middle, low, high = (
        duration(rows[f"remaining_days{side}"][place] * DAY) for side in ("", "_low", "_high")
    )
    return f"{middle} ({low.removesuffix(' ' + high.split()[-1])} to {high})"
