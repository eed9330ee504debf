"""The columns that a forecast's rules may ask about."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from erel.cases import Attribute, Kind, named, spellings
from erel.errors import ErelError
from erel.readers.options import conditions
from erel.rules.steps import Column, Steps
from erel.running.context import DATE, attribute_columns, time_columns
from erel.running.hindsight import filled_in_afterwards, rank_correlation
from erel.running.timeline import Floats, Indices, Mask, Timeline, epoch_seconds
from erel.wording import counted, listed, quoted

_REASONS_GIVEN, _SAME_TIME = 3, 60


def chosen_attributes(
    timeline: Timeline, running: Mask, use: Sequence[str], leave_out: Sequence[str]
) -> tuple[dict[str, Kind], list[str]]:
    """The attributes to learn from with their kinds, and notes on those that are left out.

    Raises `LogError` for a name that is no attribute.
    """
    attributes, preparation = timeline.cases.attributes, timeline.log.preparation
    if use and leave_out:
        raise ErelError("--use and --leave-out both choose the columns; give only one")
    if use:
        return {name: attributes[name].kind for name in (named(n, attributes) for n in use)}, []
    marks = [
        *conditions(preparation.get("finished_when")),
        *conditions(preparation.get("running_when")),
    ]
    left_out = {named(name, attributes) for name in leave_out}
    left_out |= {name for mark in marks for name in spellings(mark.column, attributes)}
    late = filled_in_afterwards(timeline.log, running)
    late = {name: reason for name, reason in late.items() if name not in left_out}
    kinds = {
        name: attribute.kind
        for name, attribute in attributes.items()
        if name not in left_out and name not in late and not _tells_time(attribute, timeline)
    }
    return kinds, [_left_out(late)] if late else []


def _left_out(late: Mapping[str, str]) -> str:
    names = list(late)
    told = [f"{quoted(name)} ({late[name]})" for name in names[:_REASONS_GIVEN]]
    told += [listed(names[_REASONS_GIVEN:], 10)] if names[_REASONS_GIVEN:] else []
    return (
        f"Left out {counted(len(late), 'column that seems', 'columns that seem')} to have been "
        f"filled in afterwards: {', '.join(told)}. --use names the columns to learn from."
    )


def _tells_time(attribute: Attribute, timeline: Timeline) -> bool:
    """Whether it is a copy of its case's or event's time, or a number that only grows with that.

    Such a number tells the young cases, whose ends are not yet known.
    """
    if attribute.kind not in ("number", "date"):
        return False
    times = timeline.began if attribute.level == "case" else timeline.times
    rows = np.flatnonzero(attribute.known & ~np.isnan(times))
    rows = rows[:: 1 + len(rows) // 10_000]
    if attribute.kind == "date":
        gaps = np.abs(epoch_seconds(attribute.values[rows]) - times[rows])
        return bool((gaps < _SAME_TIME).sum() >= 0.99 * len(rows))
    return rank_correlation(attribute.values[rows], times[rows]) > 0.99


def steps_at(
    timeline: Timeline,
    cases: Indices,
    positions: Indices,
    kinds: Mapping[str, Kind],
    silences: Floats | None = None,
) -> Steps:
    """These cases after so many events, with all that was known of them.

    silences: how long after its last event each is looked at. Without them it is looked at right
        then, and rules may ask for the date.
    """
    steps = Steps(timeline.log, timeline.cases.variants[cases], positions, cases)
    times = {column.name: column for column in time_columns(steps, silences)}
    now = (times[DATE] if silences is None else times.pop(DATE)).values
    columns = list(times.values())
    own = timeline.cases.attributes
    found = {name: spelled[0] for name in kinds if (spelled := spellings(name, own))}
    fitted = {name: _as_kind(own[spelled], kinds[name]) for name, spelled in found.items()}
    for column in attribute_columns(steps, attributes=fitted):
        if column.unit == "date":
            column = Column(column_name(column.name, "date"), column.values - now, unit="duration")
        columns.append(column)
    return replace(steps, context=tuple(columns))


def column_name(attribute: str, kind: Kind) -> str:
    """What rules call an attribute. A date, such as a due date, counts by how far off it is."""
    return f"the time until {attribute}" if kind == "date" else attribute


def _as_kind(attribute: Attribute, kind: Kind) -> Attribute:
    """A column's kind goes by its values, so another export of it may have another."""
    if kind in ("text", "boolean"):
        texts = attribute.as_text()
        labels = (re.sub("(?i)^(true|false)$", lambda m: m[0].lower(), x) for x in texts.labels)
        return replace(texts, labels=tuple(labels))
    if attribute.kind == kind:
        return attribute
    if kind == "date":
        return replace(attribute, kind=kind, values=np.full(len(attribute.values), "NaT", "M8[us]"))
    texts = attribute.as_text()
    numbers = np.array([*map(_number, texts.labels), np.nan])
    return replace(attribute, kind=kind, values=numbers[texts.values], labels=())


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return np.nan
