"""Finding a table's lifecycle column under any name, and in any two words."""

import numpy as np

from erel.log import Integers
from erel.readers.columns import Columns
from erel.readers.events import ENOUGH, pairs
from erel.readers.labels import TRANSITIONS, transition
from erel.readers.options import ReadOptions
from erel.readers.tables.coding import Coded
from erel.readers.tables.first_cases import FirstCases
from erel.readers.tables.source import Cells
from erel.readers.tables.time_hints import peek_spare
from erel.readers.times.samples import sample_of

# Real logs lack some starts and some ends, so a pattern need only hold for this share.
_MOSTLY = 0.7


def with_lifecycle(
    columns: Columns, first: FirstCases, cells: Cells, options: ReadOptions
) -> Columns:
    """The columns, with the one in which an activity's events come as a start and an end."""
    if not first.steps or (columns.lifecycle is None and options.lifecycle_column is not None):
        return columns
    keys = pairs(first.cases, first.labels(columns.activity).codes)
    _, instances, sizes = np.unique(keys, return_inverse=True, return_counts=True)
    come_twice = len(sizes) >= ENOUGH and (sizes % 2 == 0).mean() >= _MOSTLY
    if columns.lifecycle is not None:
        column = first.labels([columns.lifecycle])
        words = _paired_words(first, columns, instances, column) if come_twice else None
        return columns._replace(transitions=words or {})
    places = []
    for place, values in peek_spare(columns, cells.table).items() if sizes.max() > 1 else ():
        found = sample_of(values).unique()
        meanings = list(map(transition, found))
        is_known = sum(meaning in TRANSITIONS for meaning in meanings) > len(found) / 2
        is_known |= {"start", "complete"} <= set(meanings)
        if is_known or (come_twice and columns.time and len(found) in (1, 2)):
            places.append(place)
    first.columns(places)
    for place in places:
        column = first.labels([place])
        words = _paired_words(first, columns, instances, column) if come_twice else None
        if words or _starts_end(instances, column):
            return columns._replace(lifecycle=place, transitions=words or {}).remarking(
                f"{columns.named(place)} tells an activity's start from its end, and is read as "
                "the lifecycle; --lifecycle-column names another column, or none."
            )
    return columns


def _starts_end(instances: Integers, column: Coded) -> bool:
    """Whether most activities that start in a case also complete there, unlike a case's status."""
    kinds = np.array([transition(name) for name in column.names])[column.codes]
    is_early = np.isin(kinds, ["schedule", "assign", "start"])
    started, ended = (np.bincount(instances, rows) > 0 for rows in (is_early, kinds == "complete"))
    return bool(started.any() and ended[started].mean() >= _MOSTLY)


def _paired_words(
    first: FirstCases, columns: Columns, instances: Integers, column: Coded
) -> dict[str, str] | None:
    """The meaning of two unknown words, if an activity has the one and later the other."""
    words = [transition(name) for name in column.names]
    if len(set(words)) != 2 or len(words) != 2 or set(words) <= set(TRANSITIONS):
        return None
    times = first.times(columns.time)
    order = np.lexsort((times, instances))
    ends = np.flatnonzero(np.diff(instances[order], append=-1))
    begins, ends = order[np.concatenate([[0], ends[:-1] + 1])], order[ends]
    # Two rows of one moment are two sides of something else, as debit and credit are.
    takes_time = times[begins] < times[ends] if columns.time else True
    for start, end in ((0, 1), (1, 0)):
        fits = (column.codes[begins] == start) & (column.codes[ends] == end) & takes_time
        if fits.mean() >= _MOSTLY:
            return {words[start]: "start", words[end]: "complete"}
    return None
