"""A table's lifecycle column: finding it under any name, and reading its transitions."""

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from erel.log import Integers
from erel.readers.lifecycle import TRANSITIONS, lifecycle_notes, transition
from erel.readers.options import ReadOptions
from erel.readers.tables.coding import Labels, Mask, labels_of, pairs
from erel.readers.tables.columns import Columns
from erel.readers.tables.first_cases import FirstCases
from erel.readers.tables.source import ENOUGH, Cells
from erel.readers.tables.time_hints import peek_spare
from erel.readers.times.samples import sample_of

# Real logs lack some starts and some ends, so a pattern need only hold for this share.
_MOSTLY = 0.7


class Stages(NamedTuple):
    """Row i has the transition `transitions[codes[i]]`."""

    transitions: list[str]
    codes: Integers

    def rows_with(self, wanted: str) -> Mask:
        found: Mask = np.array([name == wanted for name in self.transitions])[self.codes]
        return found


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
        stages = first.labels([columns.lifecycle])
        words = _paired_words(first, columns, instances, stages) if come_twice else None
        return columns._replace(stage_words=words or {})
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
        stages = first.labels([place])
        words = _paired_words(first, columns, instances, stages) if come_twice else None
        if words or _starts_end(instances, stages):
            return columns._replace(lifecycle=place, stage_words=words or {}).remarking(
                f"{columns.named(place)} tells an activity's start from its end, and is read as "
                "the lifecycle; --lifecycle-column names another column, or none."
            )
    return columns


def read_stages(cells: Cells, columns: Columns) -> Stages | None:
    """Each row's transition, if there is a lifecycle column."""
    if columns.lifecycle is None:
        return None
    labels = labels_of(cells.column(columns.lifecycle))
    return Stages([_meaning(name, columns) for name in labels.names], labels.codes)


def of_lifecycle(
    stages: Stages | None, events: Mask, columns: Columns, options: ReadOptions
) -> tuple[Mask, list[str]]:
    """The events that `--lifecycle` keeps, and the notes on that."""
    if stages is None:
        unused = (
            "--lifecycle has no effect: no column was found that tells start from complete. "
            "If there is one, name it with --lifecycle-column."
        )
        return events, [] if options.lifecycle is None else [unused]
    counts: Counter[str] = Counter()
    for name, count in zip(stages.transitions, np.bincount(stages.codes[events]), strict=False):
        counts[name] += int(count)
    if options.lifecycle is None:
        return events, lifecycle_notes(counts, options)
    wanted = _meaning(options.lifecycle, columns)
    notes = lifecycle_notes(counts, replace(options, lifecycle=wanted))
    return events & stages.rows_with(wanted), notes


def _meaning(word: str, columns: Columns) -> str:
    return columns.stage_words.get(transition(word), transition(word))


def _starts_end(instances: Integers, stages: Labels) -> bool:
    """Whether most activities that start in a case also complete there, unlike a case's status."""
    kinds = np.array([transition(name) for name in stages.names])[stages.codes]
    started, ended = (np.bincount(instances, kinds == kind) > 0 for kind in ("start", "complete"))
    return bool(started.any() and ended[started].mean() >= _MOSTLY)


def _paired_words(
    first: FirstCases, columns: Columns, instances: Integers, stages: Labels
) -> dict[str, str] | None:
    """The meaning of two unknown words, if an activity has the one and later the other."""
    words = [transition(name) for name in stages.names]
    if len(set(words)) != 2 or len(words) != 2 or set(words) <= TRANSITIONS:
        return None
    times = first.times(columns.time)
    order = np.lexsort((times, instances))
    ends = np.flatnonzero(np.diff(instances[order], append=-1))
    begins, ends = order[np.concatenate([[0], ends[:-1] + 1])], order[ends]
    # Two rows of one moment are two sides of something else, as debit and credit are.
    takes_time = times[begins] < times[ends] if columns.time else True
    for start, end in ((0, 1), (1, 0)):
        fits = (stages.codes[begins] == start) & (stages.codes[ends] == end) & takes_time
        if fits.mean() >= _MOSTLY:
            return {words[start]: "start", words[end]: "complete"}
    return None
