"""Filters on a log that is read: cases are chosen first, and then events are removed."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from erel.errors import LogError
from erel.log import Cases, EventLog, grouped, has_times, runs, symbol_counts, with_traces
from erel.readers.options import ReadOptions
from erel.wording import counted, listed, nearest, quoted

Mask = NDArray[np.bool_]


def filtered(log: EventLog, options: ReadOptions) -> EventLog:
    """The log after the filters, with a note on each. `where` is left to the readers.

    Raises `LogError` if a name matches no activity, or if no case or no event is left.
    """
    # Against the whole log, as a name is no mistake just because an earlier filter removed it.
    ends = _named(log, options.ends_with, "--ends-with")
    only = _named(log, options.only, "--only")
    without = _named(log, options.without, "--without")
    if options.since or options.before:
        log = _begun_within(log, options.since, options.before)
    if ends:
        log = _ending_with(log, ends, _typed("--ends-with", options.ends_with))
    if only:
        log = _with_only(log, only, _typed("--only", options.only))
    if without:
        log = _with_only(log, set(log.activities) - without, _typed("--without", options.without))
    return log if options.top_activities is None else _most_frequent(log, options.top_activities)


def matching(pattern: str, activities: Sequence[str]) -> set[str]:
    """The activity of this name if there is one, and else those that fit with any text for `*`."""
    if pattern in activities or "*" not in pattern:
        return {pattern} & set(activities)
    first, *middle, last = map(re.escape, pattern.split("*"))
    # Atomic groups keep a pattern with many stars from trying every way to place them.
    form = re.compile(first + "".join(f"(?>.*?{part})" for part in middle) + f".*{last}", re.DOTALL)
    return set(filter(form.fullmatch, activities))


def last_symbols(log: EventLog) -> NDArray[np.int32]:
    """Each variant's last symbol; `len(activities)` for the empty trace."""
    last = np.full(log.variants, len(log.activities), np.int32)
    last[log.lengths > 0] = log.symbols[log.offsets[1:][log.lengths > 0] - 1]
    return last


def _named(log: EventLog, patterns: Sequence[str], option: str) -> set[str]:
    activities: set[str] = set()
    for pattern in patterns:
        if not (found := matching(pattern, log.activities)):
            among = " in the cases that --where kept" if "where" in log.preparation else ""
            raise LogError(
                f"{option} {quoted(pattern)} matches no activity{among}; "
                + nearest(pattern, log.activities)
            )
        activities |= found
    return activities


def _typed(option: str, patterns: Sequence[str]) -> str:
    return f"{option} {' or '.join(map(quoted, patterns))}"


def _begun_within(log: EventLog, since: str | None, before: str | None) -> EventLog:
    bounds = {"--since": since, "--before": before}
    typed = " ".join(f"{option} {time}" for option, time in bounds.items() if time)
    if log.cases is None or not has_times(log):
        raise LogError(
            f"{typed} needs timestamps, and none were read; name their column with --timestamp, "
            "give a log that has them, or in Python read it with timestamps=True"
        )
    lengths = log.lengths[log.cases.variants]
    began = np.full(len(lengths), np.datetime64("NaT", "us"))
    firsts = (np.cumsum(lengths) - lengths)[lengths > 0]
    began[lengths > 0] = np.fmin.reduceat(log.cases.times, firsts)
    timed = ~np.isnat(began)
    kept = timed.copy()
    if since:
        kept &= began >= np.datetime64(since, "us")
    if before:
        kept &= began < np.datetime64(before, "us")
    if not kept.any():
        first, last = np.datetime_as_string(np.sort(began[timed])[[0, -1]], "m")
        raise LogError(f"{typed} keeps no case; give a time from {first} to {last} (UTC)")
    note = f"{typed} (UTC) kept {int(kept.sum()):,} of {counted(log.traces, 'case')}"
    if untimed := int((~timed).sum()):
        note += f"; those left out include {untimed:,} with no timestamp"
    return _noted(_of_cases(log, log.cases, kept), f"{note}.")


def _ending_with(log: EventLog, activities: set[str], typed: str) -> EventLog:
    last = last_symbols(log)
    kept = np.array([*(name in activities for name in log.activities), False])[last]
    if not kept.any():
        cases = np.bincount(last, log.counts, len(log.activities) + 1)[:-1]
        usual = [log.activities[s] for s in np.argsort(-cases, kind="stable") if cases[s]]
        raise LogError(f"{typed} keeps no case; cases end with {listed(usual, 5) or 'no event'}")
    if log.cases is None:
        chosen, _ = _regrouped(log, log.symbols, log.offsets, log.counts * kept)
    else:
        chosen = _of_cases(log, log.cases, kept[log.cases.variants])
    return _noted(chosen, f"{typed} kept {chosen.traces:,} of {counted(log.traces, 'case')}.")


def _with_only(log: EventLog, activities: set[str], typed: str) -> EventLog:
    left = _of_activities(log, np.array([name in activities for name in log.activities], bool))
    if not left.events:
        raise LogError(f"{typed} leaves no event; give fewer or narrower filters")
    note = (
        f"{typed} kept {len(left.activities):,} of "
        f"{counted(len(log.activities), 'activity', 'activities')} and "
        f"{left.events:,} of {counted(log.events, 'event')}"
    )
    if emptied := int(left.counts @ (left.lengths == 0) - log.counts @ (log.lengths == 0)):
        note += f", and left {counted(emptied, 'case')} empty"
    return _noted(left, f"{note}.")


def _most_frequent(log: EventLog, top: int) -> EventLog:
    """The log with only its `top` most frequent activities; ties go by name."""
    if len(log.activities) <= top:
        return log
    keep = np.zeros(len(log.activities), bool)
    keep[np.argsort(-symbol_counts(log, log.counts)[:-1], kind="stable")[:top]] = True
    left = _of_activities(log, keep)
    return _noted(
        left,
        f"Kept the {top:,} most frequent of {len(log.activities):,} activities, with "
        f"{left.events / log.events:.1%} of the events. "
        "All bits are for this projected log, not the whole one.",
    )


def _of_cases(log: EventLog, cases: Cases, kept: Mask) -> EventLog:
    counts = np.bincount(cases.variants[kept], minlength=log.variants)
    chosen, variant_of = _regrouped(log, log.symbols, log.offsets, counts)
    left = cases.take(kept, np.repeat(kept, log.lengths[cases.variants]))
    return replace(chosen, cases=replace(left, variants=variant_of[cases.variants[kept]]))


def _of_activities(log: EventLog, keep: Mask) -> EventLog:
    kept = keep[log.symbols]
    offsets = np.concatenate([[0], np.cumsum(kept)])[log.offsets]
    left, variant_of = _regrouped(log, log.symbols[kept], offsets, log.counts)
    if log.cases is None:
        return left
    variants = log.cases.variants
    cases = log.cases.take(None, kept[runs(log.offsets[variants], log.lengths[variants])])
    return replace(left, cases=replace(cases, variants=variant_of[variants]))


def _regrouped(
    log: EventLog, symbols: NDArray[np.int32], offsets: NDArray[np.int64], counts: NDArray[np.int64]
) -> tuple[EventLog, NDArray[np.int64]]:
    new, variant_of = grouped(log.activities, symbols, offsets, counts)
    return with_traces(log, new, None), variant_of


def _noted(log: EventLog, note: str) -> EventLog:
    return replace(log, notes=(*log.notes, note))
