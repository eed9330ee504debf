"""A log's other columns: which to keep, what kind of value each holds, and whose values they are.

The kind goes by the values and not by what a format declares, so that it is the same in all.
"""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from erel.cases import CASE_PREFIX, Attribute, named
from erel.log import Integers
from erel.readers.events.stamps import StampReader
from erel.readers.labels import is_missing
from erel.readers.options import ReadOptions
from erel.readers.tables.names import is_usual

# A leading zero marks a code, and so do more digits than a float holds. A comma before three
# digits may separate thousands.
NUMBER = (
    r"^[-+]?(?:(?:0|[1-9][0-9]{0,14})(?:\.[0-9]*|,(?:[0-9]{1,2}|[0-9]{4,}))?|\.[0-9]+)"
    r"(?:[eE][-+]?[0-9]{1,2})?$"
)
# Day, month and year, in any order and with the month as a number or a name.
DATE = r"\b[0-9]{1,4}\W{1,2}(?:[0-9]{1,2}|\w{3,9})\W{1,2}[0-9]|^\w{3,9} [0-9]{1,2}\W|[0-9][年년]"
_TRUTHS = ("false", "true")


def wanted_columns(
    names: Sequence[str], wanted: bool | Sequence[str], used: Collection[int]
) -> list[int]:
    """The places of the named columns, or for True of all that are not used otherwise."""
    if not isinstance(wanted, bool):
        return list(dict.fromkeys(names.index(named(name, names)) for name in wanted))
    return [p for p, name in enumerate(names) if wanted and name and p not in used]


def is_text(name: str, options: ReadOptions) -> bool:
    """Whether a column holds names, even if they are numbers."""
    return name == options.resource or is_usual(name, "resource")


def typed(name: str, texts: Sequence[str], codes: Integers, options: ReadOptions) -> Attribute:
    """The column whose row i holds `texts[codes[i]]`.

    Among numbers, dates or booleans, a mark such as NULL is a missing value. Among texts it may
    mean something, and stays.
    """
    given = [text for text in texts if not is_missing(text)]
    if given and not is_text(name, options):
        known = np.array([not is_missing(text) for text in texts])
        if all(text.lower() in _TRUTHS for text in given):
            truths = np.where(known, [text.lower() == "true" for text in texts], -1)
            return Attribute(name, "event", "boolean", truths.astype(np.int32)[codes], _TRUTHS)
        if all(map(re.compile(NUMBER).search, given)):
            numbers = np.full(len(texts), np.nan)
            numbers[known] = [float(text.replace(",", ".")) for text in given]
            return Attribute(name, "event", "number", numbers[codes])
        if all(map(re.compile(DATE).search, given)):
            column = np.array([text.encode() for text in texts], object)
            times, unreadable = StampReader(None).read_aside(column)
            if not unreadable.any():
                return Attribute(name, "event", "date", times.view("M8[us]")[codes])
    labels = sorted(set(texts) - {""})
    ranks = {label: rank for rank, label in enumerate(labels)}
    values = np.array([ranks.get(text, -1) for text in texts], np.int32)[codes]
    return Attribute(name, "event", "text", values, tuple(labels))


def arranged(attribute: Attribute, rows: Integers, offsets: Integers) -> Attribute:
    """A column in the order of the traces, which have these rows and begin at these offsets.

    It is the case's if its name says so, or if all events of each case have the same value.
    """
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
