"""Ebi's finite stochastic languages, which hold variants with shares rather than counts."""

import math
import re
from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction
from typing import TextIO

from erel.errors import LogError
from erel.log import MAX_TRACES, EventLog, Trace, log_of_traces
from erel.readers.decoding import lines_of
from erel.readers.labels import clean
from erel.wording import quoted

_COUNT = re.compile(r"[0-9]{1,12}")
_SHARE = re.compile(
    r"[0-9]{1,2000}/(?=0*[1-9])[0-9]{1,2000}|[0-9]{0,30}\.?[0-9]{1,2000}(?:[eE][-+]?[0-9]{1,3})?"
)
# How far above 1 shares that were rounded for printing may sum.
_ROUNDING = Fraction(1, 1000)
_ROUNDED_TRACES = 10**9


class _Lines:
    """The lines that are neither blank nor comments."""

    def __init__(self, text: TextIO) -> None:
        self._all_lines = enumerate(lines_of(text), 1)
        cleaned = ((number, clean(line)) for number, line in self._all_lines)
        self._lines = ((number, line) for number, line in cleaned if line and line[0] != "#")
        self._number = 0

    def take(self, what: str, pattern: re.Pattern[str] | None = None) -> str:
        self._number, line = next(self._lines, (self._number, ""))
        if not line:
            raise self._error(f"the file ends before {what}, so it is truncated")
        if pattern is not None and not pattern.fullmatch(line):
            raise self._error(f"expected {what}, found {quoted(line)}")
        return line

    def activity(self) -> str:
        """The next activity. Ebi escapes with a leading `$`, which is no part of the name."""
        line = self.take("an activity")
        if line.startswith("$"):
            line = clean(self._multiline() if line == "$multiline" else line[1:])
        if not line:
            raise self._error("the activity has no name")
        return line

    def _multiline(self) -> str:
        parts: list[str] = []
        for _, line in self._all_lines:
            if line.strip() == "multiline$":
                return "\n".join(parts)
            parts.append(line.removesuffix("\n").removesuffix("$"))
        raise self._error("this activity never ends with a line 'multiline$'")

    def finish(self) -> None:
        self._number, line = next(self._lines, (self._number, ""))
        if line:
            raise self._error(f"{quoted(line)} follows the last of the announced traces")

    def _error(self, cause: str) -> LogError:
        return LogError(f"line {self._number}: {cause}; correct the file or export it again")


def read(text: TextIO) -> EventLog:
    """The smallest log whose variants have the language's shares."""
    lines = _Lines(text)
    lines.take("the header")
    shares: dict[Trace, Fraction] = {}
    for _ in range(int(lines.take("the number of traces", _COUNT))):
        share = Fraction(lines.take("a probability such as 1/5 or 0.2", _SHARE))
        length = int(lines.take("a number of events", _COUNT))
        trace = tuple(lines.activity() for _ in range(length))
        shares[trace] = shares.get(trace, 0) + share
    lines.finish()

    shares = {trace: share for trace, share in shares.items() if share}
    if not shares:
        raise LogError("the language has no trace with a probability above 0; export it again")
    total = math.fsum(float(min(share, Fraction(2))) for share in shares.values())
    if total > 1 + _ROUNDING:
        raise LogError("the probabilities sum to more than 1; divide each by their sum")
    notes = []
    if not math.isclose(total, 1):
        notes.append(f"The probabilities sum to {total:.6g}, and were scaled to sum to 1.")
    counts = _exact_counts(shares) or _exact_counts(_unrounded(shares))
    if counts is None:
        largest = max(shares.values())
        scale = _ROUNDED_TRACES / math.fsum(share / largest for share in shares.values())
        counts = {t: max(1, round(share / largest * scale)) for t, share in shares.items()}
        notes.append("The shares fit no log of a real size, and were rounded to billionths.")
    log = log_of_traces(counts)
    notes.append(f"The file holds shares, not counts; they were read as {log.traces:,} traces.")
    return replace(log, notes=tuple(notes))


def _exact_counts(shares: Mapping[Trace, Fraction]) -> dict[Trace, int] | None:
    cases = 1
    for share in shares.values():
        cases = math.lcm(cases, share.denominator)
        if cases > MAX_TRACES:
            return None
    return {trace: int(share * cases) for trace, share in shares.items()}


def _unrounded(shares: Mapping[Trace, Fraction]) -> dict[Trace, Fraction]:
    """The shares with 1/3 for 0.3333333333333333, and so on."""
    simple = {trace: share.limit_denominator(10**7) for trace, share in shares.items()}
    return {t: s if abs(s / shares[t] - 1) < 1e-14 else shares[t] for t, s in simple.items()}
