"""What was known of a case at each step, as columns for the rules' context questions.

An event's attribute is known from that event on, and never before. A case's attribute is taken to
be known from its start; `hindsight` finds those that were not.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from erel.cases import Attribute
from erel.rules.steps import Column, Steps
from erel.running.durations import DAY
from erel.running.timeline import Floats, Indices, Timeline, epoch_seconds

AGE, LAST_WAIT, HOUR, WEEKDAY, DATE = (
    *("the case's age", "the last wait"),
    *("the hour (UTC)", "the weekday", "the date"),
)
_WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")


def attribute_columns(
    steps: Steps,
    names: Iterable[str] | None = None,
    attributes: Mapping[str, Attribute] | None = None,
) -> tuple[Column, ...]:
    """The last known value of the named attributes, or of all, at steps that have their `cases`.

    attributes: those to take in place of the log's own.
    """
    timeline, cases = Timeline(steps.log), _cases(steps)
    attributes = timeline.cases.attributes if attributes is None else attributes
    columns = []
    for name in attributes if names is None else names:
        attribute = attributes[name]
        dated, coded = attribute.kind == "date", attribute.kind in ("text", "boolean")
        values = epoch_seconds(attribute.values) if dated else attribute.values
        if attribute.level == "case":
            values = values[cases]
        else:
            events = timeline.last_known(attribute.known, cases, steps.positions)
            values = np.where(events >= 0, values[events], -1 if coded else np.nan)
        labels = tuple(attribute.labels) if coded else None
        columns.append(Column(name, values, labels, "date" if dated else "number"))
    return tuple(columns)


def time_columns(steps: Steps) -> tuple[Column, ...]:
    """The case's age, its last wait and the clock, all at the last event that has a time."""
    timeline, cases = Timeline(steps.log), _cases(steps)
    now = times_at(timeline, cases, steps.positions)
    before = times_at(timeline, cases, np.maximum(steps.positions - 1, 0))
    return (
        Column(AGE, now - timeline.began[cases], unit="duration"),
        Column(LAST_WAIT, now - before, unit="duration"),
        *clock_columns(now),
        Column(DATE, now, unit="date"),
    )


def clock_columns(times: Floats) -> tuple[Column, Column]:
    """The hour and the weekday of these times."""
    # 1970 began on a Thursday.
    weekdays = np.where(np.isnan(times), -1, (times // DAY + 3) % 7).astype(np.int32)
    return Column(HOUR, times % DAY // 3600), Column(WEEKDAY, weekdays, _WEEKDAYS)


def times_at(timeline: Timeline, cases: Indices, positions: Indices) -> Floats:
    """The last known time of these cases after so many events."""
    events = timeline.last_known(~np.isnan(timeline.times), cases, positions)
    return np.where(events >= 0, timeline.times[events], np.nan)


def _cases(steps: Steps) -> Indices:
    assert steps.cases is not None
    return steps.cases
