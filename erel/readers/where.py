"""Choosing cases by a column or attribute, while a log is read or afterwards."""

import operator
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from itertools import islice

import numpy as np

from erel.cases import CASE_PREFIX, Attribute, named, spellings
from erel.errors import LogError
from erel.log import EventLog, Integers
from erel.readers.attributes import as_names
from erel.readers.events import EventTable, Mask
from erel.readers.labels import clean, matching
from erel.readers.options import Condition, ReadOptions, moment
from erel.wording import counted, nearest, quoted

# The columns that a name can mean, typed or else as written, with the case of each value.
Lookup = Callable[[str, bool], Iterator[tuple[Attribute, Integers]]]

_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
# Enough values to suggest from, and few enough to compare in no time.
_SUGGESTED = 5_000
_TRAILING_ZEROS = re.compile(r"(-?[0-9]+)(?:\.0*|(\.[0-9]*[1-9])0*)")
_ISO_DAY = re.compile(r"[0-9]{4}-[0-9]{2}-[0-9]{2}")


def of_table(table: EventTable, present: Mask, options: ReadOptions) -> tuple[Mask, list[str]]:
    """Which of a table's present cases meet `--where`, and the notes on that."""
    names = list(table.columns.names)

    def lookup(name: str, is_typed: bool) -> Iterator[tuple[Attribute, Integers]]:
        for place in map(names.index, _meant(name, names)):
            of_cases = table.case_column(place)
            if is_typed:
                (values,) = table.attributes([place], None, options.time_format)
            else:
                values = as_names(name, of_cases or table.labels(place))
            yield values, np.arange(table.case_count) if of_cases else table.cases

    return _chosen(options.where, present, lookup)


def of_log(log: EventLog, conditions: Sequence[Condition]) -> tuple[Mask, list[str]]:
    """Which of a log's cases meet the conditions, and the notes on that."""
    if log.cases is None or not log.cases.attributes:
        raise LogError(
            "--where needs columns or attributes, and the log has none; give it when you read an "
            "XES file or a table, or in Python read that with attributes=True"
        )
    attributes, cases = log.cases.attributes, np.arange(log.traces)

    def lookup(name: str, is_typed: bool) -> Iterator[tuple[Attribute, Integers]]:
        for values in map(attributes.__getitem__, _meant(name, list(attributes))):
            owners = (
                cases if values.level == "case" else np.repeat(cases, np.diff(log.case_offsets))
            )
            yield values if is_typed else values.as_text(), owners

    return _chosen(conditions, np.ones(log.traces, bool), lookup)


def _meant(name: str, names: Sequence[str]) -> list[str]:
    """A name without `case:` means the events' column and the cases' alike."""
    try:
        first = named(name, names)
    except LogError as error:
        raise LogError(f"--where: {error}") from None
    return [first] if name.startswith(CASE_PREFIX) else spellings(name, names)


def _chosen(conditions: Sequence[Condition], kept: Mask, lookup: Lookup) -> tuple[Mask, list[str]]:
    """Values that one column should equal are alternatives. All other conditions must hold."""
    steps: dict[object, list[Condition]] = {}
    for condition in conditions:
        key = condition.column if condition.operator == "=" else condition
        steps.setdefault(key, []).append(condition)
    notes: list[str] = []
    for step in steps.values():
        columns = list(lookup(step[0].column, step[0].operator in _ORDERS))
        among = counted(int(kept.sum()), "case")
        kept = kept & np.any([_meeting(one, columns, len(kept)) for one in step], axis=0)
        typed = " or ".join(quoted(str(condition)) for condition in step)
        if not kept.any():
            fix = " that the other conditions kept; leave one out" if notes else "; loosen it"
            raise LogError(f"--where {typed} fits none of the {among}{fix}")
        notes.append(f"--where {typed} kept {int(kept.sum()):,} of {among}.")
    return kept, notes


def _meeting(condition: Condition, columns: list[tuple[Attribute, Integers]], count: int) -> Mask:
    """The cases that have such a value. For `!=`, those that have no equal one."""
    found = np.zeros(count, bool)
    for attribute, owners in columns:
        if condition.operator in _ORDERS:
            bound = _bound(condition, attribute)
            found[owners[_ORDERS[condition.operator](attribute.values, bound)]] = True
        else:
            found[owners[_equal(condition.value, attribute.labels)[attribute.values]]] = True
    if condition.operator in _ORDERS:
        return found
    found ^= not condition.value
    if not found.any():
        values = (value for each, _ in columns for value in islice(each.labels, _SUGGESTED))
        raise LogError(
            f"--where: no case has the value {quoted(condition.value)} in "
            f"{quoted(condition.column)}; {nearest(condition.value, values)}"
        )
    return found ^ (condition.operator == "!=")


def _equal(value: str, labels: Sequence[str]) -> Mask:
    """Whether each label is this value, and last False for no label. For "", all are."""
    is_date = _ISO_DAY.match(value) is not None
    fitting = matching(value, labels) if "*" in value else set()
    wanted = _key(value, is_date)
    hits = [not value or label in fitting or _key(label, is_date) == wanted for label in labels]
    return np.array([*hits, False], bool)


def _key(value: str, is_date: bool) -> str:
    """What is compared. Exports spell one number as 20 or 20.0, and one truth as true or TRUE."""
    value = clean(value)
    if is_date:
        with suppress(LogError):
            return str(moment(value, ""))
    if "." in value and (number := _TRAILING_ZEROS.fullmatch(value)):
        return number[1] + (number[2] or "")
    return value.lower() if value.lower() in ("true", "false") else value


def _bound(condition: Condition, attribute: Attribute) -> float | np.datetime64:
    option, column = f"--where {quoted(str(condition))}", quoted(condition.column)
    if attribute.kind == "date":
        return np.datetime64(moment(condition.value, f"{option}: the value"), "us")
    if attribute.kind != "number":
        odd = (label for label in attribute.labels if not re.fullmatch(r"-?[1-9][0-9.]*|0", label))
        example = "".join(f", such as {quoted(label)}" for label in islice(odd, 1))
        raise LogError(
            f"{option} compares numbers or dates, and {column} holds text{example}; use = or !=, "
            "with * for any text"
        )
    try:
        return float(condition.value)
    except ValueError:
        raise LogError(f"{option}: {column} holds numbers; give one such as 1200.5") from None
