"""Putting the events of a batch's traces in order, and finding those that are there twice."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from erel.log import Integers
from erel.readers.events.stamps import NO_TIME, Times

Rows = NDArray[np.intp]


def in_order(cases: Integers, times: Times, ties: NDArray[Any] | None) -> Rows:
    """The events by case, time, `ties` and place. One with no time stays behind the one before.

    cases: in rising order.
    """
    rows = np.arange(len(cases))
    keys = [times] if ties is None else [ties, times]
    if (untimed := times == NO_TIME).any():
        untimed &= np.diff(cases, prepend=-1) == 0
        before = np.maximum.accumulate(np.where(untimed, 0, rows))
        keys = [key[before] for key in keys]
        if ties is not None:
            keys[0][keys[1] == NO_TIME] = 0
    backwards = (cases[1:] == cases[:-1]) & (keys[-1][1:] < keys[-1][:-1])
    return rows if ties is None and not backwards.any() else np.lexsort([*keys, cases])


def steps(cases: Integers, times: Times) -> dict[str, int]:
    """How many events are earlier than the one before in their case, later, and tied with it."""
    pairs = (cases[1:] == cases[:-1]) & (times[1:] != NO_TIME) & (times[:-1] != NO_TIME)
    comparisons = {"earlier": np.less, "later": np.greater, "tied": np.equal}
    return {
        name: int(np.count_nonzero(pairs & compare(times[1:], times[:-1])))
        for name, compare in comparisons.items()
    }


def duplicates(
    rows: Rows, cases: Integers, times: Times, kinds: Integers, content: Callable[[int], object]
) -> list[int]:
    """Those of the rows, which are in order, that have all the attributes of an earlier one.

    cases, times, kinds: for every row of the batch. Only events that agree in them are compared.
    """
    rows = rows[times[rows] != NO_TIME]
    differs = (np.diff(cases[rows], prepend=-1) != 0) | (np.diff(times[rows], prepend=0) != 0)
    tied = ~(differs & np.append(differs[1:], True))
    rows = rows[tied]
    groups = np.cumsum(differs[tied]) * (int(kinds.max(initial=0)) + 1) + kinds[rows]
    _, group_of, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    alike = sizes[group_of] > 1
    first: dict[object, int] = {}
    return [
        row
        for row, group in zip(rows[alike].tolist(), groups[alike].tolist(), strict=True)
        if first.setdefault((group, content(row)), row) != row
    ]
