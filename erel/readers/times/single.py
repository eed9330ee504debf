"""Reading one date at a time, by the layouts and patterns that read a table's column."""

import re
from contextlib import suppress
from datetime import UTC, datetime, timedelta, timezone
from decimal import Decimal

from erel.readers.labels import is_missing
from erel.readers.times.layouts import FIRST_SHORT_YEAR, ORDERS, Layout, layout_of
from erel.readers.times.time_formats import (
    EXCEL_DAY_OF_1970,
    MICROSECONDS,
    UNITS,
    counts_weeks,
    expression_of,
    normalised,
)
from erel.wording import quoted

_ZEROS = str.maketrans("123456789", "0" * 9)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def read_date(text: str, time_format: str | None = None) -> datetime | None:
    """The time in a text, with its zone if it has one; None for a missing value, such as "NaT".

    Raises `ValueError` with the cause and the fix if the text is no date, or could be two.
    """
    time_format = normalised(time_format)
    if is_missing(text):
        return None
    readings = _readings(text.strip(), time_format)
    if not readings:
        raise ValueError(
            f"{quoted(text)} is not a readable date; "
            "give its pattern, such as '%d/%m/%Y %H:%M', with --time-format"
        )
    if len(set(readings.values())) > 1:
        raise ValueError(
            f"{quoted(text)} can be read {' or '.join(map(str, readings))}; "
            "give one of these as --time-format"
        )
    return next(iter(readings.values()))


def is_placeholder(time: datetime) -> bool:
    """Whether it is where some system's calendar begins or ends, as 1900-01-01 and 9999-12-31."""
    return (time.month, time.day) in ((12, 30), (12, 31), (1, 1)) and not 1970 < time.year < 2099


def _readings(text: str, time_format: str | None) -> dict[str | None, datetime]:
    pattern = None if time_format in ORDERS else time_format
    try:
        if pattern in UNITS:
            return {None: _of_number(text, pattern)}
        if pattern is not None and counts_weeks(pattern):
            return {None: datetime.strptime(text, pattern)}
    except (ValueError, ArithmeticError, re.error):
        return {}
    layout = layout_of(text.translate(_ZEROS), pattern and expression_of(pattern))
    readings = {}
    for order, fields in layout.orders.items() if layout else ():
        if layout and (order is None or time_format in (None, order)):
            with suppress(ValueError, OverflowError):
                readings[order] = _of_fields(text, layout, *fields)
    return readings


def _of_number(text: str, unit: str) -> datetime:
    number = Decimal(text.replace(",", "."))
    if unit == "excel":
        return _EPOCH + timedelta(milliseconds=round((number - EXCEL_DAY_OF_1970) * 86_400_000))
    return _EPOCH + timedelta(microseconds=int(number * Decimal(str(MICROSECONDS[unit]))))


def _of_fields(
    text: str, layout: Layout, year_field: str, month_field: str, day_field: str
) -> datetime:
    number = {name: int(text[a : min(b, a + 6)]) for name, (a, b) in layout.spans.items()}.get
    year = number(year_field, 1900)
    if layout.digits(year_field) in (1, 2):
        year += 2000 if year < FIRST_SHORT_YEAR else 1900
    day = datetime(year, number(month_field, layout.month or 1), number(day_field, 1))
    if (nth := number("day_of_year")) is not None:
        day = datetime(year, 1, 1) + timedelta(days=nth - 1)
    hour, minute, second = number("hour", 0), number("minute", 0), number("second", 0)
    east = number("zone_hour", 0) * 60 + number("zone_minute", 0)
    latest = (12, 59, 60) if layout.is_afternoon is False else (24, 0, 0)
    if (hour, minute, second) > latest or minute > 59 or second > 60:
        raise ValueError(text)
    if day.year != year or east > 18 * 60:
        raise ValueError(text)
    if layout.is_afternoon is not None:
        hour = hour % 12 + 12 * layout.is_afternoon
    fraction = number("fraction", 0) * 10 ** max(6 - layout.digits("fraction"), 0)
    time = day + timedelta(0, (hour * 60 + minute) * 60 + second, fraction)
    if not layout.has_zone:
        return time
    offset = timedelta(hours=layout.zone_hours, minutes=layout.sign * east)
    return time.replace(tzinfo=timezone(offset))
