"""A column that numbers each case's events: finding it under any name, and reading it."""

from contextlib import suppress

import numpy as np
from numpy.typing import NDArray

from erel.cases import Attribute
from erel.log import Integers
from erel.readers.columns import Columns
from erel.readers.events import EventTable, Sample, pairs
from erel.readers.labels import is_missing
from erel.readers.names import is_usual
from erel.readers.options import ReadOptions
from erel.readers.pipeline.ordering import Order

Keys = NDArray[np.float64]

# A column of any name that rises over this many steps of time, and never falls, counts events.
_RISING_STEPS = 20
# So does one that goes up by exactly one at each of this many steps within cases.
_COUNTED_STEPS = 10
# Alternatives may share a sorting number, and meet in a case that is done again.
_MOST_ACTIVITIES = 0.75


def with_sorting_column(order: Order, table: EventTable, options: ReadOptions) -> Columns:
    """The columns, with one that numbers each case's events, if there are ties to settle."""
    columns = table.columns
    if options.ties is not None or options.keeps_file_order or not order.tied.any():
        return columns
    if not (places := table.number_columns()):
        return columns
    names, first = columns.names, Sample(table.cases, order.events.kept)
    places.sort(
        key=lambda p: (not is_usual(names[p], "sorting"), not is_usual(names[p], "sequence"))
    )
    activities = order.events.activities[first.rows]
    times = np.zeros(len(first.rows), np.int64) if order.times is None else order.times[first.rows]
    for place, values in zip(places, table.attributes(places, first.rows, None), strict=True):
        keys = sort_keys(values)
        if is_usual(names[place], "sorting") and _ranks_activities(first, activities, keys):
            return columns._replace(ties=place)
        if first.steps and _numbers_events(first, activities, times, keys, names[place]):
            return columns._replace(ties=place)
    return columns


def sort_keys(attribute: Attribute) -> Keys:
    """Numbers that sort as the values do: as numbers, dates or text. Blanks come last."""
    keys = attribute.values
    if attribute.kind == "date":
        keys = np.unique(keys, return_inverse=True)[1]
    elif attribute.kind == "text":
        from decimal import Decimal

        # Numbers with a leading zero, or too long for a float, or with a word among them.
        numbers = {}
        for code, label in enumerate(attribute.labels):
            with suppress(ArithmeticError):
                if (number := Decimal(label.replace(",", "."))).is_finite():
                    numbers[code] = number
        ranks = np.full(len(attribute.labels) + 1, np.inf)
        if 2 * len(numbers) > len(attribute.labels):
            ranks[list(numbers)] = np.unique(np.array([*numbers.values()]), return_inverse=True)[1]
        else:
            given = [code for code, label in enumerate(attribute.labels) if not is_missing(label)]
            ranks[given] = given
        keys = ranks[keys]
    return np.where(attribute.known, keys, np.inf)


def _ranks_activities(first: Sample, activities: Integers, keys: Keys) -> bool:
    """Whether the numbers belong to activities, or tell a case's apart, unlike a "sort" of goods.

    They need not rise with time, for Celonis' fall again in a loop.
    """
    ranks = np.unique(keys, return_inverse=True)[1]
    return _kinds(activities, ranks) == len(np.unique(activities)) or (
        _kinds(first.cases, ranks) >= _MOST_ACTIVITIES * _kinds(first.cases, activities)
    )


def _numbers_events(
    first: Sample, activities: Integers, times: Integers, keys: Keys, name: str
) -> bool:
    """Whether the numbers rise with time in every case, and that is no chance."""
    ranks, rows = np.unique(keys, return_inverse=True)[1], first.order()
    same, by_keys = np.diff(first.cases[rows]) == 0, first.order(times, keys)
    if not (np.diff(ranks[by_keys])[same] > 0).all():
        return False
    if is_usual(name, "sequence"):
        return True
    down_the_rows = np.diff(ranks[rows])[same] > 0
    if down_the_rows.all():
        return False
    if first.told_apart(times) >= _RISING_STEPS:
        return True
    # Numbers that only fall may count what is left to do, and one for each activity is its code.
    is_code = ranks.max() + 1 == len(np.unique(activities)) == _kinds(activities, ranks)
    if is_code or not down_the_rows.any() or first.steps < _COUNTED_STEPS:
        return False
    return bool((keys[by_keys][1:] == keys[by_keys][:-1] + 1)[same].all())


def _kinds(left: Integers, right: Integers) -> int:
    """How many different pairs there are."""
    return len(np.unique(pairs(left, right)))
