"""The values of --time-format: orders, units, and `strptime` patterns, which become layouts."""

import re
from functools import lru_cache

from erel.errors import LogError
from erel.readers.times.layouts import HALF, NAME, OFFSET, ORDERS, ZONE_NAME
from erel.wording import quoted

SWAP_CELLS, KEEP_CELLS = "swap-cells", "keep-cells"
UNITS = {
    "excel": "Excel's days since 1900",
    "epoch-s": "seconds since 1970",
    "epoch-ms": "milliseconds since 1970",
    "epoch-us": "microseconds since 1970",
    "epoch-ns": "nanoseconds since 1970",
}
MICROSECONDS = {"epoch-s": 10**6, "epoch-ms": 10**3, "epoch-us": 1, "epoch-ns": 0.001}
EXCEL_DAY_OF_1970 = 25_569

_SHORTHANDS = {
    **{"F": "%Y-%m-%d", "D": "%m/%d/%y", "x": "%m/%d/%y", "v": "%d-%b-%Y", "+": "%Y-%m-%dT%T.%f%z"},
    **{"T": "%H:%M:%S", "X": "%H:%M:%S", "R": "%H:%M", "r": "%I:%M:%S %p", "c": "%a %b %d %T %Y"},
    **{"e": " %d", "k": " %H", "l": " %H", "I": "%H", "P": "%p", "B": "%b", "h": "%b", "A": "%a"},
    **{"n": " ", "t": " "},
}
# Each number's field, and its full width.
_NUMBERS = {
    **{"Y": ("year", 4), "y": ("year", 2), "m": ("month", 2), "d": ("day", 2)},
    **{"j": ("day_of_year", 3), "H": ("hour", 2), "M": ("minute", 2), "S": ("second", 2)},
}
_OTHERS = {
    "b": NAME,
    "a": r"[^\W\d_]+\.?",
    "p": f"(?P<half>{HALF})",
    "z": f"(?:(?P<zone>z)|{OFFSET})",
    "Z": f"{ZONE_NAME}(?:{OFFSET})?",
    "u": "0",
    "w": "0",
    "%": "%",
}
# Other libraries' flags, as in "%-d", "%:z" and "%.3f", say how to write, and change no reading.
_TOKEN = re.compile(r"[.,]%[369]?f|%[-_0#:]*\.?[369]?.?|\s+|.", re.DOTALL)


def normalised(time_format: str | None) -> str | None:
    """An order, a unit, a pattern or None. Raises `LogError` if it is none of these."""
    if time_format in (None, SWAP_CELLS, KEEP_CELLS):
        return None
    if re.fullmatch(r"%s(?:\.%f|%\.f)?", time_format):
        return "epoch-s"
    if time_format not in (*ORDERS, *UNITS) and not counts_weeks(time_format):
        expression_of(time_format)
    return time_format


def counts_weeks(pattern: str) -> bool:
    """Whether the pattern gives the day by its week, which only Python's own parser does."""
    return re.search("%[UWV]", pattern) is not None


@lru_cache(maxsize=64)
def expression_of(pattern: str) -> str:
    """The layout that a pattern describes. Raises `LogError` if it describes none."""
    fix = f"give {', '.join((*ORDERS, *UNITS))}, or a pattern such as '%d/%m/%Y %H:%M'"
    if "%" not in pattern:
        raise LogError(f"--time-format {quoted(pattern)} is unknown; {fix}")
    tokens = _tokens(pattern.strip())
    try:
        expression = "".join(_translated(tokens, place) for place in range(len(tokens)))
        re.compile(expression)
    except (KeyError, re.error) as error:
        raise LogError(f"--time-format {quoted(pattern)} cannot be used; {fix}") from error
    return expression


def _tokens(pattern: str) -> list[str]:
    tokens = []
    for token in _TOKEN.findall(pattern):
        if "%" not in token or len(token) == 1:
            tokens.append(token if token != "%" else "%?")
        elif token[-1] in _SHORTHANDS:
            tokens += _tokens(_SHORTHANDS[token[-1]])
        else:
            tokens.append(f"{'.' if re.search('[.,]', token) else ''}%{token[-1]}")
    return tokens


def _translated(tokens: list[str], place: int) -> str:
    token = tokens[place]
    if "%" not in token:
        return r"\s*" if token.isspace() else re.escape(re.sub("[0-9]", "0", token))
    if token == ".%f":
        # Many programs write no fraction when it is zero.
        return "(?:[.,](?P<fraction>0+))?"
    if token == "%f":
        return "(?P<fraction>0+)"
    if token == "%Z" and "%z" in tokens:
        return r"[a-z][\w/+-]*"
    if token[1:] not in _NUMBERS:
        return _OTHERS[token[1:]]
    field, width = _NUMBERS[token[1:]]
    # Of numbers that touch, only the first can have lost its leading zero.
    follows_number = place > 0 and tokens[place - 1][1:] in _NUMBERS
    least = width if token == "%Y" or follows_number else 1
    return f"(?P<{field}>0{{{least},{width}}})"
