"""Reading dates from text, a whole column at once.

A value's shape is its text with every digit made 0. All values of one shape have their fields in
the same places, so one match of a regular expression tells where to find the digits of them all.
"""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

Times = NDArray[np.int64]

# Times are microseconds since 1970 in UTC. This one is NumPy's NaT.
NO_TIME = int(np.iinfo(np.int64).min)
ORDERS = ("day-first", "month-first", "year-first")

_BATCH = 1 << 16
_LONGEST = 80
_ZEROS = bytes.maketrans(b"123456789", b"0" * 9)

# English, German, Dutch, French, Spanish, Italian and Portuguese. Any start of three letters or
# more names the month, if no other month starts with it.
_MONTHS = (
    "january januar jänner januari janvier enero gennaio janeiro",
    "february februar februari février febrero febbraio fevereiro",
    "march märz mrz maart mrt mars marzo março",
    "april avril abril aprile",
    "may mai mei mayo maggio maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august augustus août agosto",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember décembre diciembre dicembre dezembro",
)
# Hours east of UTC. Names with several meanings, such as CST, BST and IST, are left out.
_ZONES = {
    **dict.fromkeys(("z", "utc", "gmt", "wet"), 0),
    **{"west": 1, "cet": 1, "cest": 2, "eet": 2, "eest": 3},
    **{"edt": -4, "est": -5, "mdt": -6, "mst": -7, "pdt": -7, "pst": -8},
}

_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,?\s+)?"
_NAME = r"(?P<name>[^\W\d_]{3,})\.?"
_DAY = r"(?P<day>00?)(?:st|nd|rd|th)?"
_CLOCK = (
    r"(?P<hour>00?)(?:[:.h]?(?P<minute>00)(?:[:.]?(?P<second>00)(?:[.,:](?P<fraction>0+))?)?)?"
    r"\s*(?:(?P<half>[ap])\.?\s?m\.?)?"
)
_ZONE = (
    rf"\s*(?P<zone>{'|'.join(_ZONES)})?"
    r"(?:(?P<sign>[-+])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?"
    r"(?:\s*\[[\w/+-]+\]|\s\([\w ]+\)|\s[a-z]{3,4})?)?"
)
_DATES = (
    r"(?P<year>0000)(?P<mark>[-/.])(?P<month>00?)(?P=mark)(?P<day>00?)",
    r"(?P<one>00?)(?P<mark>[-/.]) ?(?P<two>00?)(?P=mark) ?(?P<year>0000|00)",
    rf"{_DAY}\.?[-/ ]*{_NAME},?[-/ ]*(?P<year>0000|00)",
    rf"{_NAME}[-/ ]+{_DAY},?[-/ ]+(?P<year>0000|00)",
    rf"(?P<year>0000)[-/ ]{_NAME}[-/ ]{_DAY}",
)
_LAYOUTS = [
    re.compile(rf"\s*{layout}\s*", re.IGNORECASE)
    for layout in (
        *(rf"{_WEEKDAY}{date}(?:(?:[T:_]|,?\s+(?:at |- )?){_CLOCK}{_ZONE})?" for date in _DATES),
        rf"(?P<year>0000)(?P<month>00)(?P<day>00)(?:[T _]?{_CLOCK}{_ZONE})?",
        rf"{_WEEKDAY}{_NAME}\s+{_DAY}\s+{_CLOCK}{_ZONE}\s+(?P<year>0000)",
    )
]


class Dates(NamedTuple):
    """A column read as dates.

    readings: the times for each order of day, month and year that applies; under None alone if
        no value leaves the order open. NO_TIME where a value is not a date in that reading.
    mixed_zones: whether some values have a zone and others none.
    """

    readings: dict[str | None, Times]
    mixed_zones: bool


def parse_dates(values: pl.Series) -> Dates:
    """Read text as dates."""
    fixed = np.full(len(values), NO_TIME)
    ordered: dict[str, Times] = {}
    zoned = set()
    for rows, fields in _by_shape(values):
        zoned.add(fields.has("zone") or fields.has("sign"))
        if not fields.has("one"):
            fixed[rows] = fields.times("year", "month", "day")
            continue
        for order, names in _orders(fields.layout).items():
            if order not in ordered:
                ordered[order] = np.full(len(values), NO_TIME)
            ordered[order][rows] = fields.times(*names)
    readings: dict[str | None, Times] = {
        order: np.maximum(times, fixed, out=times) for order, times in ordered.items()
    }
    return Dates(readings or {None: fixed}, len(zoned) > 1)


def _orders(layout: re.Match[str]) -> dict[str, tuple[str, str, str]]:
    """The groups that hold the year, month and day, for each way to read the layout."""
    orders = {"day-first": ("year", "two", "one"), "month-first": ("year", "one", "two")}
    if layout["year"] == layout["one"] == layout["two"] == "00":
        orders["year-first"] = ("one", "two", "year")
    return orders


class _Fields:
    """The values of one shape: `data[starts[i]:]` is the UTF-8 text of value i."""

    def __init__(
        self, layout: re.Match[str], data: NDArray[np.uint8], starts: NDArray[np.int64]
    ) -> None:
        self.layout, self._data, self._starts = layout, data, starts
        self._groups = {name: text for name, text in layout.groupdict().items() if text}

    def has(self, group: str) -> bool:
        return group in self._groups

    def times(self, year_group: str, month_group: str, day_group: str) -> Times:
        year, month, day = map(self._number, (year_group, month_group, day_group))
        if len(self._groups[year_group]) == 2:
            year += np.where(year < 69, 2000, 1900)
        if self.has("name"):
            month += _month(self._groups["name"])
        months = (year - 1970) * 12 + month - 1
        valid = (month >= 1) & (month <= 12) & (day >= 1)
        first_days = np.arange(months.min(), months.max() + 2).astype("M8[M]").astype("M8[D]")
        months -= months.min()
        days = first_days.view(np.int64)[months] + day - 1
        valid &= days < first_days.view(np.int64)[months + 1]
        clock, valid_clock = self._clock()
        return np.where(valid & valid_clock, days * 86_400_000_000 + clock, NO_TIME)

    def _clock(self) -> tuple[Times, NDArray[np.bool_]]:
        """Microseconds from midnight in UTC, and whether they are a time of day."""
        hour, minute, second = map(self._number, ("hour", "minute", "second"))
        valid = (hour < 24) | ((hour == 24) & (minute + second == 0))
        valid &= (minute < 60) & (second <= 60)
        if self.has("half"):
            valid &= hour <= 12
            hour = hour % 12 + (12 if self._groups["half"] in "pP" else 0)
        east = self._number("zone_hour") * 60 + self._number("zone_minute")
        valid &= east <= 18 * 60
        minute -= -east if self._groups.get("sign") == "-" else east
        hour -= _ZONES[self._groups.get("zone", "z").casefold()]
        scale = 10 ** max(6 - len(self._groups.get("fraction", "")), 0)
        seconds = (hour * 60 + minute) * 60 + second
        return seconds * 1_000_000 + self._number("fraction") * scale, valid

    def _number(self, group: str) -> Times:
        """The group's first six digits as a number; 0 if the layout has no such group."""
        number = np.zeros(len(self._starts), np.int64)
        if self.has(group):
            first = len(self.layout.string[: self.layout.start(group)].encode())
            for place in range(first, first + min(len(self._groups[group]), 6)):
                number *= 10
                number += self._data[place:].take(self._starts) - ord("0")
        return number


def _by_shape(values: pl.Series) -> Iterator[tuple[NDArray[np.int64], _Fields]]:
    """The rows and the fields of each group of values that share a known layout."""
    for offset in range(0, len(values), _BATCH):
        batch = values.slice(offset, _BATCH).fill_null("")
        data = batch.str.join("\n").item().encode()
        if data.count(b"\n") >= len(batch):
            batch = batch.str.replace_all("\n", " ", literal=True)
            data = batch.str.join("\n").item().encode()
        widths = batch.str.len_bytes().to_numpy().astype(np.int64) + 1
        starts = np.cumsum(widths) - widths
        for shape, rows in _shapes(data, len(batch)):
            if len(shape) <= _LONGEST and (layout := _layout(shape)):
                yield rows + offset, _Fields(layout, np.frombuffer(data, np.uint8), starts[rows])


def _shapes(lines: bytes, count: int) -> Iterator[tuple[str, NDArray[np.int64]]]:
    """Each shape among the lines, with the numbers of those that have it."""
    text = (lines + b"\n").translate(_ZEROS)
    first = text[: text.index(b"\n") + 1]
    if len(first) * count == len(text) and first * count == text:
        yield first[:-1].decode(), np.arange(count)
        return
    shapes = pl.Series([text[:-1].decode()]).str.split("\n")[0].to_frame("shape")
    groups = shapes.with_row_index("rows").group_by("shape").agg("rows")
    rows = groups["rows"].explode().to_numpy().astype(np.int64)
    ends = groups["rows"].list.len().cum_sum().to_numpy()
    yield from zip(groups["shape"], np.split(rows, ends[:-1]), strict=True)


@lru_cache(maxsize=4096)
def _layout(shape: str) -> re.Match[str] | None:
    for layout in _LAYOUTS:
        match = layout.fullmatch(shape)
        if match and ("name" not in layout.groupindex or _month(match["name"])):
            return match
    return None


def _month(name: str) -> int:
    """The month that a name or its start stands for; 0 if none or several."""
    months = [
        number
        for number, names in enumerate(_MONTHS, 1)
        if any(full.startswith(name.casefold()) for full in names.split())
    ]
    return months[0] if len(months) == 1 else 0
