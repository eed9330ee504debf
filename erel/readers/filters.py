"""Filters on a log that is read: cases are chosen first, and then events are removed."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from erel.cases import Attribute, Cases
from erel.errors import LogError
from erel.log import EventLog, grouped, has_times, runs, single_cases, symbol_counts, with_traces
from erel.readers.labels import matching
from erel.readers.options import CHOSEN, OF_CASES, RUNNING, ReadOptions, flag, seconds
from erel.wording import counted, duration, listed, nearest, quoted

Mask = NDArray[np.bool_]
Times = NDArray[np.datetime64]


def filtered(log: EventLog, options: ReadOptions, *, is_again: bool = False) -> EventLog:
    """The log after the filters, with a note on each.

    The export's moment and its running cases are those of the log before any case is left out.

    is_again: whether the log was read earlier. If not, the pipeline has seen to `where`.

    Raises `LogError` if a name matches no activity, or if no case or no event is left.
    """
    log, kept = without_choice(log)
    if is_again and options.where:
        from erel.readers.where import of_log

        meeting, notes = of_log(log, options.where)
        log, kept = _noted(log, *notes), meeting if kept is None else meeting & kept
        if not options.needs_all_cases:
            log, kept = _at_export(log).select(kept), None
    # Against the whole log, as a name is no mistake just because an earlier filter removed it.
    patterns = {name: getattr(options, name) for name in _BY_ACTIVITY}
    chosen = {name: _named(log, given, flag(name)) for name, given in patterns.items() if given}
    if options.narrows_the_log:
        log = _at_export(log)
    if any(getattr(options, name) for name in RUNNING) or options.marks_first:
        # Running cases are found by rules, which lie above the readers.
        from erel.running.marking import marked

        log, left = marked(log, options)
        kept = None if kept is None else kept[left]
    only_names = options.keeps_unchosen and (options.chooses_cases or kept is not None)
    log = (_with_choice if only_names else _with_chosen_cases)(log, kept, options, chosen)
    log = _by_activities(log, options, {n: a for n, a in chosen.items() if n not in OF_CASES})
    if options.top_activities is not None:
        log = _most_frequent(log, options.top_activities)
    for step in options.then:
        log = filtered(log, replace(step, keeps_unchosen=options.keeps_unchosen), is_again=True)
    return log


def of_choice(chosen: Mask) -> Attribute:
    """The attribute `CHOSEN` for these cases."""
    return Attribute(CHOSEN, "case", "boolean", chosen.astype(np.int32), ("false", "true"))


def without_choice(log: EventLog) -> tuple[EventLog, Mask | None]:
    """The log without the attribute `CHOSEN`, and the cases that it names; None if it has none."""
    if log.cases is None or CHOSEN not in log.cases.attributes:
        return log, None
    attributes = dict(log.cases.attributes)
    chosen = attributes.pop(CHOSEN).values == 1
    return replace(log, cases=replace(log.cases, attributes=attributes)), chosen


def _at_export(log: EventLog) -> EventLog:
    """The log with its `as_of`, which must not go back when its last event is left out."""
    if log.as_of is not None or not has_times(log):
        return log
    return replace(log, as_of=np.nanmax(single_cases(log).times))


def _with_chosen_cases(
    log: EventLog, kept: Mask | None, options: ReadOptions, named: Mapping[str, set[str]]
) -> EventLog:
    """kept: the cases that meet `where`. named: for each option, the activities that it means."""
    if kept is not None:
        if not kept.any():
            raise LogError("--where fits only cases that --as-of or --running drop left out")
        log = _of_cases(log, kept)
    if options.since or options.before:
        log = _begun_within(log, options.since, options.before)
    if options.min_duration or options.max_duration:
        log = _lasting(log, options.min_duration, options.max_duration)
    return _by_activities(log, options, {n: a for n, a in named.items() if n in OF_CASES})


def _with_choice(
    log: EventLog, kept: Mask | None, options: ReadOptions, named: Mapping[str, set[str]]
) -> EventLog:
    """The whole log with the attribute `CHOSEN`, and the filters' notes."""
    variants = log.cases.variants if log.cases else np.arange(log.variants).repeat(log.counts)
    cases = log.cases or Cases(variants, np.broadcast_to(np.datetime64("NaT", "us"), log.events))
    places = Attribute(CHOSEN, "case", "number", np.arange(log.traces))
    numbered = replace(log, cases=replace(cases, attributes={CHOSEN: places}))
    left = _with_chosen_cases(numbered, kept, options, named)
    chosen = np.isin(places.values, single_cases(left).attributes[CHOSEN].values)
    return replace(
        log,
        cases=replace(cases, attributes={**cases.attributes, CHOSEN: of_choice(chosen)}),
        notes=left.notes,
        preparation={name: v for name, v in log.preparation.items() if name not in OF_CASES},
    )


def _by_activities(log: EventLog, options: ReadOptions, named: Mapping[str, set[str]]) -> EventLog:
    for name, activities in named.items():
        typed = f"{flag(name)} {' or '.join(map(quoted, getattr(options, name)))}"
        is_named = np.array([activity in activities for activity in log.activities], bool)
        log = _BY_ACTIVITY[name](log, is_named, typed)
    return log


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


def _begun_within(log: EventLog, since: str | None, before: str | None) -> EventLog:
    typed = _typed(since=since, before=before)
    began, _ = _case_spans(log, typed)
    kept = ~np.isnat(began)
    if since:
        kept &= began >= np.datetime64(since, "us")
    if before:
        kept &= began < np.datetime64(before, "us")
    first, last = np.datetime_as_string(np.array([np.nanmin(began), np.nanmax(began)]), "m")
    return _of_timed(log, kept, began, f"{typed} (UTC)", f"give a time from {first} to {last}")


def _lasting(log: EventLog, least: str | None, most: str | None) -> EventLog:
    typed = _typed(min_duration=least, max_duration=most)
    began, ended = _case_spans(log, typed)
    lengths = (ended - began) / np.timedelta64(1, "s")
    kept = lengths >= seconds(least or "0s", "")
    if most:
        kept &= lengths <= seconds(most, "")
    shortest, longest = duration(float(np.nanmin(lengths))), duration(float(np.nanmax(lengths)))
    return _of_timed(log, kept, began, typed, f"cases last from {shortest} to {longest}")


def _typed(**bounds: str | None) -> str:
    return " ".join(f"{flag(option)} {bound}" for option, bound in bounds.items() if bound)


def _case_spans(log: EventLog, typed: str) -> tuple[Times, Times]:
    """When each case's first work began, and when its last event happened."""
    if log.cases is None or not has_times(log):
        raise LogError(
            f"{typed} needs timestamps, and none were read; name their column with --timestamp, "
            "give a log that has them, or in Python read it with timestamps=True"
        )
    times, starts = log.cases.times, log.cases.starts
    has_events = np.diff(log.case_offsets) > 0
    firsts = log.case_offsets[:-1][has_events]
    began, ended = np.full((2, log.traces), np.datetime64("NaT", "us"))
    for column in (times,) if starts is None else (times, starts):
        began[has_events] = np.fmin(began[has_events], np.fmin.reduceat(column, firsts))
        ended[has_events] = np.fmax(ended[has_events], np.fmax.reduceat(column, firsts))
    return began, ended


def _of_timed(log: EventLog, kept: Mask, began: Times, typed: str, fix: str) -> EventLog:
    if not kept.any():
        raise LogError(f"{typed} keeps no case; {fix}")
    note = f"{typed} kept {int(kept.sum()):,} of {counted(log.traces, 'case')}"
    if untimed := int(np.isnat(began).sum()):
        note += f"; those left out include {untimed:,} with no timestamp"
    return _noted(_of_cases(log, kept), f"{note}.")


def _having(log: EventLog, is_named: Mask, typed: str, wanted: bool = True) -> EventLog:
    has = np.diff(np.append(0, is_named[log.symbols].cumsum())[log.offsets]) > 0
    return _of_variants(log, has == wanted, typed, f"{'no' if wanted else 'every'} case has it")


def _ending_with(log: EventLog, is_named: Mask, typed: str) -> EventLog:
    last = last_symbols(log)
    cases = np.bincount(last, log.counts, len(log.activities) + 1)[:-1]
    usual = [log.activities[s] for s in np.argsort(-cases, kind="stable") if cases[s]]
    fix = f"cases end with {listed(usual, 5) or 'no event'}"
    return _of_variants(log, np.append(is_named, False)[last], typed, fix)


def _of_variants(log: EventLog, kept: Mask, typed: str, fix: str) -> EventLog:
    if not kept.any():
        raise LogError(f"{typed} keeps no case; {fix}")
    if log.cases is None:
        chosen, _ = _regrouped(log, log.symbols, log.offsets, log.counts * kept)
    else:
        chosen = _of_cases(log, kept[log.cases.variants])
    return _noted(chosen, f"{typed} kept {chosen.traces:,} of {counted(log.traces, 'case')}.")


def _with_only(log: EventLog, is_named: Mask, typed: str) -> EventLog:
    left = _of_activities(log, is_named)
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


def _of_cases(log: EventLog, kept: Mask) -> EventLog:
    cases = single_cases(log)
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


def _noted(log: EventLog, *notes: str) -> EventLog:
    return replace(log, notes=(*log.notes, *notes))


# Each takes the log, which of its activities the user named, and the option as it was typed.
_BY_ACTIVITY: dict[str, Callable[[EventLog, Mask, str], EventLog]] = {
    "having": _having,
    "lacking": lambda log, is_named, typed: _having(log, is_named, typed, wanted=False),
    "ends_with": _ending_with,
    "only": _with_only,
    "without": lambda log, is_named, typed: _with_only(log, ~is_named, typed),
}
