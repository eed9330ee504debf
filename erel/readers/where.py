"""Choosing cases by a value of a column or attribute, in the same way for every source."""

import re
from collections.abc import Iterable, Mapping, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.errors import LogError
from erel.log import Integers
from erel.readers.labels import clean
from erel.wording import counted, nearest, quoted

# Enough values to suggest from, and few enough that a column of ids does not fill the memory.
_REMEMBERED = 5_000
_TRAILING_ZEROS = re.compile(r"(-?[0-9]+)(?:\.0*|(\.[0-9]*[1-9])0*)")


class Values(NamedTuple):
    """A column: row i holds `texts[codes[i]]`, and belongs to case `cases[i]`."""

    texts: Sequence[str]
    codes: Integers
    cases: Integers


class Where:
    """The conditions of `--where`. A case needs, in every named column, one of its values.

    columns: the names of the columns that are needed.
    """

    def __init__(self, conditions: Iterable[tuple[str, str]]) -> None:
        self._wanted: dict[str, list[str]] = {}
        for column, value in conditions:
            self._wanted.setdefault(column, []).append(value)
        self.columns = list(self._wanted)
        self._matched: dict[str, set[str]] = {column: set() for column in self.columns}
        self._seen: dict[str, set[str]] = {column: set() for column in self.columns}
        # How many cases there were, and how many were left after each column.
        self._left = [0] * (len(self.columns) + 1)

    def __bool__(self) -> bool:
        return bool(self.columns)

    def choose(self, cases: int, columns: Mapping[str, Values]) -> NDArray[np.bool_]:
        """Which of these cases to keep. A log may come in parts, with a call for each."""
        kept = np.ones(cases, bool)
        self._left[0] += cases
        for step, (column, values) in enumerate(self._wanted.items(), 1):
            texts, codes, owners = columns[column]
            wanted, keys = set(map(_key, values)), list(map(_key, texts))
            hits = np.array([key in wanted for key in keys], bool)[codes]
            self._matched[column].update(
                keys[code] for code in np.flatnonzero(np.bincount(codes[hits])).tolist()
            )
            self._seen[column].update(islice(texts, _REMEMBERED - len(self._seen[column])))
            kept &= np.bincount(owners[hits], minlength=cases) > 0
            self._left[step] += int(kept.sum())
        return kept

    def notes(self) -> list[str]:
        """What each condition kept. Raises `LogError` if a value or the whole fits none."""
        notes = []
        for step, (column, values) in enumerate(self._wanted.items(), 1):
            for value in values:
                if _key(value) not in self._matched[column]:
                    raise LogError(
                        f"--where: no case has the value {quoted(value)} in {quoted(column)}; "
                        + nearest(value, self._seen[column])
                    )
            typed = " or ".join(quoted(f"{column}={value}") for value in values)
            among = counted(self._left[step - 1], "case")
            if not self._left[step]:
                raise LogError(
                    f"--where {typed} fits none of the {among} that the other conditions kept; "
                    "leave one out"
                )
            notes.append(f"--where {typed} kept {self._left[step]:,} of {among}.")
        return notes


def no_such_column(name: str, names: Iterable[str]) -> LogError:
    """The error for a condition on a column or attribute that the log lacks."""
    return LogError(f"--where: no column or attribute is {quoted(name)}; {nearest(name, names)}")


def _key(value: str) -> str:
    """What is compared. Exports spell one number as 20 or 20.0, and one truth as true or TRUE."""
    value = clean(value)
    if "." in value and (number := _TRAILING_ZEROS.fullmatch(value)):
        return number[1] + (number[2] or "")
    return value.lower() if value.lower() in ("true", "false") else value
