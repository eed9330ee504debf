"""A log's other columns: which to keep, what kind of value each holds, and whose values they are.

The kind goes by the values and not by what a format declares, so that it is the same in all.
"""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from erel.cases import CASE_PREFIX, Attribute, named
from erel.errors import LogError
from erel.log import Integers
from erel.readers.byte_columns import column_of
from erel.readers.columns import Columns
from erel.readers.events import Labels
from erel.readers.labels import is_missing
from erel.readers.names import is_usual
from erel.readers.times.iso import completed, plain_times
from erel.readers.times.values import NO_TIME, Times, is_unset

# Numbers by their decimal mark, with the mark that separates their thousands. A leading zero
# makes a value a code, and so do more digits than a float holds.
NUMBERS = {
    (point, comma): rf"^[-+]?(?:(?:0|[1-9][0-9]{{0,14}}|[1-9][0-9]{{0,2}}(?:[{comma}][0-9]{{3}})+)"
    rf"(?:[{point}][0-9]*)?|[{point}][0-9]+)(?:[eE][-+]?[0-9]{{1,2}})?$"
    for point, comma in (".,", ",.")
}
# Day, month and year in any order. A version such as 1.2.10 is none, and nor is a bare number.
DATE = (
    r"^(?:\w{3,9},? )?(?:[0-9]{4}[-/.] ?[0-9]{1,2}[-/.]|[0-9]{1,2}[-/][0-9]{1,2}[-/][0-9]{2}"
    r"|[0-9]{1,2}\. ?[0-9]{1,2}\. ?[0-9]{4}|[0-9]{2}\.[0-9]{2}\.[0-9]{2}"
    r"|[0-9]{1,2}\.?[-/ ]?[^\W\d_]{3,9}\.?[-/ ]?[0-9]{2}|[^\W\d_]{3,9}\.? [0-9]{1,2},? "
    r"|[0-9]+[年년])"
)
_UNIT = re.compile(r"^[$€£¥₹] ?|^(?:EUR|USD|GBP|CHF) | ?[$€£¥₹%]$| (?:EUR|USD|GBP|CHF)$")
_SPACED = re.compile(r"[-+]?[1-9][0-9]{0,2}(?:[ '’][0-9]{3})+(?:[.,][0-9]*)?")
_TRUTHS = ("false", "true")


def wanted_columns(columns: Columns, wanted: bool | Sequence[str]) -> list[int]:
    """The places of the named columns, or for True of all but the case, activity and times."""
    names = list(columns.names)
    if not isinstance(wanted, bool):
        return list(dict.fromkeys(names.index(named(name, names)) for name in wanted))
    used = {*columns.case, *columns.activity, *columns.time, *columns.other_time, *columns.hidden}
    return [place for place, name in enumerate(names) if wanted and name and place not in used]


def typed(name: str, column: Labels, time_format: str | None) -> Attribute:
    """A column of booleans, numbers or dates if all its values are such, and else of text.

    A mark such as NULL is a missing value, except among texts, where it may mean something.
    """
    texts, codes = column
    known = np.array([not is_missing(text) for text in texts], bool)
    given = [text for text, is_known in zip(texts, known.tolist(), strict=True) if is_known]
    if not given or is_usual(name, "resource"):
        return as_names(name, column)
    if all(text.lower() in _TRUTHS for text in given):
        truths = np.where(known, [text.lower() == "true" for text in texts], -1)
        return Attribute(name, "event", "boolean", truths.astype(np.int32)[codes], _TRUTHS)
    if (found := _numbers(given)) is not None:
        numbers = np.full(len(texts), np.nan)
        numbers[known] = found
        return Attribute(name, "event", "number", numbers[codes])
    is_dated = all(re.match(DATE, text) or is_unset(text) for text in given)
    if is_dated and (times := _times(texts, time_format)) is not None:
        return Attribute(name, "event", "date", times.view("M8[us]")[codes])
    return as_names(name, column)


def as_names(name: str, column: Labels) -> Attribute:
    """A column as text, whatever it holds."""
    labels = sorted(set(column.names) - {""})
    ranks = {label: rank for rank, label in enumerate(labels)}
    values = np.array([ranks.get(text, -1) for text in column.names], np.int32)
    return Attribute(name, "event", "text", values[column.codes], tuple(labels))


def _numbers(texts: Sequence[str]) -> list[float] | None:
    """None unless all are numbers with one decimal mark, and one currency or % if any."""
    if unit := _UNIT.search(texts[0]):
        texts = [text.removeprefix(unit[0]).removesuffix(unit[0]) for text in texts]
    texts = [re.sub("[ '’]", "", text) if _SPACED.fullmatch(text) else text for text in texts]
    for (point, comma), form in NUMBERS.items():
        if all(map(re.compile(form).search, texts)):
            return [float(text.replace(comma, "").replace(point, ".")) for text in texts]
    return None


def _times(texts: Sequence[str], time_format: str | None) -> Times | None:
    """None unless all are dates, and they or the log's own show whether the day comes first."""
    for form in dict.fromkeys([None, time_format]):
        with suppress(LogError):
            plain = plain_times(column_of(texts), form)
            found = completed(plain, [texts[row] for row in plain.unreadable.tolist()], form)
            times, *others = found.readings.values()
            if not others and not len(found.unreadable) and (times != NO_TIME).any():
                return times
    return None


def arranged(attribute: Attribute, rows: Integers, cases: Integers, offsets: Integers) -> Attribute:
    """A table's column for the traces of these cases, which have these rows from these offsets.

    It is the case's if its name says so, or if all events of each case have the same value.
    """
    if attribute.level == "case":
        return replace(attribute, values=attribute.values[cases])
    attribute = replace(attribute, values=attribute.values[rows])
    values, lengths = attribute.values, np.diff(offsets)
    firsts = offsets[:-1][lengths > 0]
    if attribute.name.startswith(CASE_PREFIX):
        known = np.append(np.flatnonzero(attribute.known), len(values))
        found = known[np.searchsorted(known, firsts)]
        firsts = np.where(found < offsets[1:][lengths > 0], found, firsts)
    else:
        bits = values.view(f"i{values.itemsize}")
        changes = np.append(False, bits[1:] != bits[:-1])
        changes[firsts] = False
        if changes.any() or len(firsts) == len(values):
            return attribute
    missing = {"number": np.nan, "date": "NaT"}.get(attribute.kind, -1)
    of_cases = np.full(len(lengths), missing, values.dtype)
    of_cases[lengths > 0] = values[firsts]
    return replace(attribute, level="case", values=of_cases)
