"""What was known of a case at each step, as columns for the rules' context questions.

An event's attribute is known from that event on, and never before. A case's attribute is taken to
be known from its start; `hindsight` finds those that were not.
"""

from collections.abc import Iterable, Mapping

import numpy as np

from erel.cases import Attribute
from erel.log import Integers
from erel.rules.steps import Column, Steps
from erel.running.durations import DAY
from erel.running.timeline import Floats, Timeline, epoch_seconds

AGE, LAST_WAIT, SILENCE = "the case's age", "the last wait", "the silence"
HOUR, WEEKDAY, DATE = "the hour (UTC)", "the weekday", "the date"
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


def time_columns(steps: Steps, silences: Floats | None = None) -> tuple[Column, ...]:
    """The case's age, its last wait and the clock, at steps that have their `cases`.

    silences: how long after its last event each case is looked at; by default, right then.
    """
    timeline, cases = Timeline(steps.log), _cases(steps)
    positions = np.array([steps.positions, np.maximum(steps.positions - 1, 0)])
    events = timeline.last_known(~np.isnat(timeline.cases.times), cases, positions)
    last, before = np.where(events >= 0, epoch_seconds(timeline.cases.times[events]), np.nan)
    now = last if silences is None else last + silences
    # 1970 began on a Thursday.
    weekdays = np.where(np.isnan(now), -1, (now // DAY + 3) % 7).astype(np.int32)
    return (
        Column(AGE, now - timeline.began[cases], unit="duration"),
        Column(LAST_WAIT, last - before, unit="duration"),
        Column(HOUR, now % DAY // 3600),
        Column(WEEKDAY, weekdays, _WEEKDAYS),
        Column(DATE, now, unit="date"),
    ) + (() if silences is None else (Column(SILENCE, silences, unit="duration"),))


def _cases(steps: Steps) -> Integers:
    assert steps.cases is not None
    return steps.cases
