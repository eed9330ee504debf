"""Numbers and activity names as model files spell them."""

import re
from fractions import Fraction
from numbers import Integral, Real

from erel.errors import ModelError
from erel.models.graph import Number
from erel.readers.labels import clean
from erel.wording import quoted

# Any ratio of two numbers between 1/_LARGEST and _LARGEST is a float above zero.
_LARGEST = 10**150
_SMALL_DENOMINATOR = 10**7

_WHOLE = re.compile(r"[+-]?[0-9]{1,1000}")
_FRACTION = re.compile(r"([+-]?[0-9]{1,1000})\s*/\s*(0{0,9}[1-9][0-9]{0,1000})")
_DECIMAL = re.compile(r"[+-]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][+-]?[0-9]+)?")
_SURROGATE = re.compile("[\ud800-\udfff]")


def number(value: object, what: str) -> Number:
    """The number that a JSON value or a text such as `3`, `0.25` or `1/4` stands for."""
    found = value
    if isinstance(value, Real) and not isinstance(value, Number):
        found = int(value) if isinstance(value, Integral) else float(value)
    if isinstance(value, str):
        text = value.strip()
        if _WHOLE.fullmatch(text):
            found = int(text)
        elif match := _FRACTION.fullmatch(text):
            found = Fraction(int(match[1]), int(match[2]))
        elif _DECIMAL.fullmatch(text):
            found = float(text)
    if isinstance(found, bool) or not isinstance(found, Number):
        raise ModelError(f"{what} is {quoted(value)}; write a number such as 3, 0.25 or 1/4")
    if found and not 1 / _LARGEST <= max(found, -found) <= _LARGEST:
        raise ModelError(f"{what} is {quoted(value)}; write 0 or a number from 1e-150 to 1e150")
    return found


def whole(value: object, what: str) -> int:
    """The whole number that a JSON value or a text stands for."""
    found = number(value, what)
    if found != int(found):
        raise ModelError(f"{what} is {quoted(value)}; write a whole number")
    return int(found)


def simple(value: Number) -> Fraction | None:
    """The fraction with a small denominator that is the same float, if there is one."""
    near = Fraction(value).limit_denominator(_SMALL_DENOMINATOR)
    return near if float(near) == float(value) else None


def activity(value: object, what: str) -> str:
    """An activity's name, trimmed and normalised as it is in a log, so that the two match."""
    if isinstance(value, int) and not isinstance(value, bool):
        return str(value)
    if not isinstance(value, str) or _SURROGATE.search(value):
        raise ModelError(f"{what} is {quoted(value)}; write the activity's name as text")
    return clean(value)
