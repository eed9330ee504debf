"""Lengths of time as users type them."""

import re
from datetime import timedelta

from erel.errors import ErelError
from erel.wording import quoted

DAY = 86_400.0

_UNITS = {
    "s sec second": 1.0,
    "min minute": 60.0,
    "h hr hour": 3600.0,
    "d day": DAY,
    "w wk week": 7 * DAY,
    "mo month": 30.4375 * DAY,
    "y yr year": 365.25 * DAY,
}
_SECONDS = {name: size for names, size in _UNITS.items() for name in names.split()}
_PART = r"(\d+(?:\.\d*)?|\.\d+)\s*([a-z]+)\s*"


def seconds_of(given: str | timedelta, option: str) -> float:
    """The seconds in a `timedelta`, or in a text such as "3d", "1h 30min" or "2 weeks".

    Raises `ErelError`, naming the option, for anything else and for a length that is not above 0.
    """
    seconds = 0.0
    if isinstance(given, timedelta):
        seconds = given.total_seconds()
    elif re.fullmatch(f"(?:{_PART})+", text := str(given).strip().lower()):
        # "m" may be minutes or months, and "ms" is no plural of it.
        parts = [(float(n), unit.removesuffix("s") or "s") for n, unit in re.findall(_PART, text)]
        if all(unit in _SECONDS for _, unit in parts):
            seconds = sum(number * _SECONDS[unit] for number, unit in parts)
    if not 0 < seconds < float("inf"):
        raise ErelError(
            f"{option} is {quoted(given)}; give a length of time above 0 with its unit, "
            "such as 45min, 36h, 14d, 2w or 3mo"
        )
    return seconds
