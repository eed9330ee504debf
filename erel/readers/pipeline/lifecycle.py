"""Lifecycle transitions, and keeping the events of one."""

from collections import Counter

import numpy as np

from erel.errors import LogError
from erel.readers.columns import Columns
from erel.readers.events import EventTable, Labels, Mask
from erel.readers.labels import TRANSITIONS, transition
from erel.readers.options import ReadOptions
from erel.wording import counted, listed


def of_lifecycle(table: EventTable, options: ReadOptions, counts: Counter[str]) -> Mask:
    """The rows that `--lifecycle` keeps. The table's transitions get XES's words, and a count."""
    if table.transitions is None:
        counts["complete"] += int(np.count_nonzero(table.usable))
        return table.usable.copy()
    names, codes = (
        [_meaning(n, table.columns) for n in table.transitions.names],
        table.transitions.codes,
    )
    table.transitions = Labels(names, codes)
    for name, count in zip(names, np.bincount(codes[table.usable]).tolist(), strict=False):
        counts[name] += count
    if options.lifecycle is None:
        return table.usable.copy()
    return table.usable & table.transitions.rows_with(_meaning(options.lifecycle, table.columns))


def lifecycle_notes(counts: Counter[str], columns: Columns, options: ReadOptions) -> list[str]:
    """What to tell the user, given how many events had each transition.

    Raises `LogError` if no event has the transition that was asked for.
    """
    if options.lifecycle is None:
        mixed = [name for name in TRANSITIONS if counts[name]]
        if len(mixed) < 2 or columns.lifecycle in columns.activity:
            return []
        kept = "complete" if counts["complete"] else mixed[-1]
        return [
            f"The log mixes {', '.join(mixed[:-1])} and {mixed[-1]} events, and all are kept, so "
            f"activities repeat; --lifecycle {kept} keeps one event for each."
        ]
    if columns.lifecycle is None:
        return [
            "--lifecycle has no effect: no column was found that tells start from complete. "
            "If there is one, name it with --lifecycle-column."
        ]
    wanted = _meaning(options.lifecycle, columns)
    if counts.total() and not counts[wanted]:
        raise LogError(
            f"no event has the lifecycle transition {wanted!r}; "
            f"give --lifecycle one of {listed(sorted(+counts))}, or leave it out"
        )
    others = counted(counts.total() - counts[wanted], "other event")
    return [f"Kept {counted(counts[wanted], f'{wanted} event')} and left out {others}."]


def _meaning(word: str, columns: Columns) -> str:
    return columns.transitions.get(transition(word), transition(word))
