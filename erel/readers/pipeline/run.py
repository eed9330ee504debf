"""The pipeline's outline: choose cases, drop bad rows, order, find duplicates, settle ties."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from erel.errors import LogError
from erel.log import EventLog
from erel.readers.events import EventTable, Labels, Mask, pairs
from erel.readers.options import ReadOptions
from erel.readers.pipeline.building import Builder
from erel.readers.pipeline.duplicates import duplicate_notes, without_duplicates
from erel.readers.pipeline.lifecycle import lifecycle_notes, of_lifecycle
from erel.readers.pipeline.notes import Notes
from erel.readers.pipeline.ordering import Events
from erel.readers.pipeline.sorting import with_sorting_column
from erel.readers.pipeline.ties import settle_ties
from erel.readers.pipeline.times import (
    by_time,
    note_doubts,
    unreadable,
    with_untimed,
    without_placeholders,
)
from erel.wording import counted

# In a smaller log, cases of one event each may be just that.
_MANY_CASES = 30


def log_of_events(tables: Iterable[EventTable], options: ReadOptions) -> EventLog:
    """The log of a reader's tables, with notes on all that was chosen, assumed or left out."""
    notes, transitions, builder = Notes(), Counter[str](), Builder(options)
    for table in tables:
        present, chosen = _choose_cases(table, options, notes)
        wanted = of_lifecycle(table, options, transitions)
        without_placeholders(table, wanted, notes)
        present &= _drop_bad_rows(table, wanted, options, notes)
        activities = _activities(table)
        events = Events(table.cases, activities.codes, wanted & table.usable)
        order, untimed = by_time(events, table, options, notes)
        order = without_duplicates(order, table, options, notes)
        table.columns = with_sorting_column(order, table, options)
        order = settle_ties(order, table, options, notes)
        note_doubts(order, table, notes)
        builder.add(table, with_untimed(order, untimed, notes), activities.names, present, chosen)
    log = builder.log()
    if notes.tally["skipped"] and not notes.tally["sound"]:
        raise LogError(f"every {table.unit} is bad; leave out --skip-bad-rows to see why")
    told = (
        *table.columns.notes(options),
        *table.notes,
        *notes.sentences(),
        *duplicate_notes(notes.tally, log.events, options),
        *_doubts(log, table),
        *lifecycle_notes(transitions, table.columns, options),
    )
    return replace(log, notes=told, columns=table.columns.roles(len(+transitions) > 1))


def _choose_cases(
    table: EventTable, options: ReadOptions, notes: Notes
) -> tuple[Mask, Mask | None]:
    """Apply `--where`, which sees every event of a case, and return which cases are left.

    If all cases are needed for now, they stay, and the second result says which it chooses.
    """
    present = _with_rows(table, table.usable & ~table.caseless) | ~_with_rows(table, None)
    if options.where:
        from erel.readers.where import of_table

        chosen, told = of_table(table, present, options)
        notes.add(*told)
        if options.needs_all_cases:
            return present, chosen
        present = chosen
        table.usable &= present[table.cases] | table.caseless
    return present, None


def _with_rows(table: EventTable, rows: Mask | None) -> Mask:
    """For each case, whether it has one of these rows, or any."""
    found = np.zeros(table.case_count, bool)
    found[table.cases if rows is None or rows.all() else table.cases[rows]] = True
    return found


def _drop_bad_rows(table: EventTable, wanted: Mask, options: ReadOptions, notes: Notes) -> Mask:
    """Return which cases are left. Raises `LogError` at a bad row, unless those are skipped."""
    faulty = table.activities[0].rows_with("")
    if table.times is not None:
        faulty[unreadable(table, options)] = True
    bad = (table.caseless | (faulty & wanted)) & table.usable
    count, rows = int(np.count_nonzero(bad)), int(np.count_nonzero(table.usable))
    if count:
        place, message, is_local = table.fault(int(bad.argmax()))
        place = table.within + place
        if not is_local and not options.skip_bad_rows:
            raise LogError(f"{place}: {message}")
        if count == rows and table.is_whole:
            raise LogError(
                f"{place}: {message}, or choose another column; every {table.unit} is bad"
            )
        if not options.skip_bad_rows:
            drop = counted(count, f"bad {table.unit}") if table.is_whole else "such events"
            raise LogError(f"{place}: {message}, or drop {drop} with --skip-bad-rows")
        notes.add(*([] if is_local else [f"{place[0].upper()}{place[1:]}: {message}."]))
    if (
        options.skip_bad_rows
        and table.times is not None
        and not (untimed := table.times.untimed()).all()
    ):
        bad |= untimed & wanted & table.usable
    notes.count("Skipped", np.count_nonzero(bad), "event", " with no case, activity or time.")
    notes.tally.update(skipped=count, sound=rows - count)
    if not bad.any() and not faulty.any():
        return np.ones(table.case_count, bool)
    emptied = _with_rows(table, bad) & ~_with_rows(table, table.usable & ~bad)
    table.usable &= ~(bad | faulty)
    return ~emptied


def _activities(table: EventTable) -> Labels:
    """What several columns make together: "a+b", or just "a" if the rest is blank."""
    (names, codes), *others = table.activities
    if not others:
        return table.activities[0]
    parts: list[tuple[str, ...]] = [(name,) for name in names]
    for place, (ends, end_codes) in zip(table.columns.activity[1:], others, strict=True):
        blank = "complete" if place == table.columns.lifecycle else ""
        found, codes = np.unique(pairs(codes, end_codes), return_inverse=True)
        parts = [(*parts[pair >> 32], ends[pair & 0xFFFFFFFF] or blank) for pair in found.tolist()]
    ends_at = [max(i for i, text in enumerate(part) if text or not i) + 1 for part in parts]
    joined = ["+".join(part[:end]) for part, end in zip(parts, ends_at, strict=True)]
    return Labels(joined, codes.astype(np.int32))


def _doubts(log: EventLog, table: EventTable) -> list[str]:
    """Notes on cases that are not what they seem."""
    notes, ids = [], () if log.cases is None else log.cases.ids
    if isinstance(ids, list) and (repeats := len(ids) - len(set(ids))):
        notes.append(f"Kept {counted(repeats, 'trace')} with an earlier one's id apart from it.")
    is_single = log.traces == log.events and log.lengths.max() == 1
    if is_single and log.traces >= _MANY_CASES and not table.columns.is_standard:
        column = table.columns.named(*table.columns.case)
        notes.append(f"Every case has one event, so {column} may identify events; check --case.")
    return notes
