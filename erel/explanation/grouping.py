"""Dividing cases into the groups to compare."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from erel.errors import LogError
from erel.explanation.traces import Indices, Traces, day
from erel.log import EventLog, require_read, single_cases
from erel.readers.options import moment
from erel.running.timeline import epoch_seconds
from erel.wording import counted, quoted

_MOST_GROUPS = 20
# Hardly any difference could be told from chance in a smaller group.
LEAST_CASES = 20
# A few numbers may be codes, such as those of plants. So many more are amounts.
_MOST_CODES = 100
_RANGES, _POOLED_NAMED = 4, 3
_NO_VALUE = "(no value)"


class Grouping(NamedTuple):
    """groups: (cases,) indices into `names`. notes: how they were made. by: from which column."""

    groups: Indices
    names: Sequence[str]
    notes: tuple[str, ...]
    by: str | None = None


def by_date(traces: Traces, at: str | date) -> Grouping:
    """The cases that began before this time, and the others. Raises `LogError` if one is none."""
    text = str(moment(at, "--at"))
    later = traces.began >= epoch_seconds(np.datetime64(text, "us"))
    if later.all() or not later.any():
        raise LogError(
            f"--at is {text}, but the cases began from {day(traces.began.min())} to "
            f"{day(traces.began.max())}; give a date between those"
        )
    return Grouping(later.astype(np.int64), (f"before {text}", f"from {text}"), ())


def by_column(log: EventLog, traces: Traces, column: str) -> Grouping:
    """A group for each of the column's values. Small ones are pooled, and many numbers in ranges.

    Raises `LogError` if there is no such column, or if it has one value or each case has its own.
    """
    require_read(log, "attributes")
    attribute = single_cases(log).attribute(column)
    name, text, notes = quoted(attribute.name), attribute.as_text(), []
    codes = text.values.astype(np.int64)
    if attribute.level == "event":
        every, codes = codes, np.append(codes, -1)[traces.first(codes >= 0)]
        if ((every >= 0) & (every != codes[traces.case_of])).any():
            notes.append(f"{name} changes within cases, so each case counts with its first value.")
    codes[codes < 0] = len(text.labels)
    labels, sizes = (*text.labels, _NO_VALUE), np.bincount(codes, minlength=len(text.labels) + 1)
    if np.count_nonzero(sizes) == 1:
        value = "empty" if sizes[-1] else quoted(labels[codes[0]])
        raise LogError(
            f"{name} {'is at first' if notes else 'is'} {value} in every case, so there is nothing "
            "to compare; choose a column that divides the cases"
        )
    if sizes[:-1].max() == 1 and sizes[:-1].sum() > 1:
        raise LogError(
            f"{name} is different for each case, so it makes no groups; choose a column whose "
            "values cases share, such as a department"
        )
    large = np.argsort(-sizes, kind="stable")[:_MOST_GROUPS]
    large = large[sizes[large] >= min(LEAST_CASES, max(sizes[large[1]], 2), sizes.max())]
    pooled = np.setdiff1d(np.flatnonzero(sizes), large)
    is_spread = len(pooled) > _MOST_GROUPS and 2 * sizes[pooled].sum() > sizes[:-1].sum()
    if attribute.kind in ("number", "date") and (is_spread or len(pooled) > _MOST_CODES):
        notes.append(f"{name} has {len(text.labels):,} values, so its quartiles make the groups.")
        return Grouping(*_ranges(codes, labels), tuple(notes), attribute.name)
    kept = np.flatnonzero(sizes) if len(pooled) < 2 else np.sort(large)
    if attribute.kind == "boolean":
        # "More" and "slower" should speak of the cases that have the flag.
        kept = kept[np.argsort(kept != 1, kind="stable")]
    groups = np.full(len(labels), len(kept))
    groups[kept] = np.arange(len(kept))
    names = [labels[code] for code in kept]
    if len(pooled) > 1:
        *first, last = (labels[code] for code in pooled[:_POOLED_NAMED])
        few = f"{', '.join(first)} or {last}"
        names.append(f"({len(pooled):,} other values)" if pooled[_POOLED_NAMED:].size else few)
        notes.append(
            f"The {len(pooled):,} rarest values of {name} are pooled, with "
            f"{counted(int(sizes[pooled].sum()), 'case')}."
        )
    return Grouping(groups[codes], names, tuple(notes), attribute.name)


def _ranges(codes: Indices, labels: Sequence[str]) -> tuple[Indices, list[str]]:
    """Groups of about equal size from codes in the order of their values; the last is no value."""
    known = np.sort(codes[codes < len(labels) - 1])
    firsts = np.unique([*known[np.arange(_RANGES) * len(known) // _RANGES], len(labels) - 1])
    lasts = known[known.searchsorted(firsts[1:]) - 1]
    names = [
        labels[a] if a == b else f"{labels[a]} to {labels[b]}"
        for a, b in zip(firsts, lasts, strict=False)
    ]
    return firsts.searchsorted(codes, "right") - 1, names + [_NO_VALUE] * (len(known) < len(codes))
