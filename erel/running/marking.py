"""What `read_log` does about running cases: `as_of`, the user's own marks, and `running`."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from erel.cases import spellings
from erel.errors import LogError
from erel.log import EventLog, grouped, has_times, single_cases, with_events, with_traces
from erel.readers.labels import matching
from erel.readers.options import Condition, ReadOptions
from erel.readers.where import of_log
from erel.running.cases import HOW_TO_MARK, running_cases
from erel.running.durations import DAY
from erel.running.hindsight import blanked, filled_in_afterwards
from erel.running.timeline import Indices, Mask, Timeline, epoch_seconds
from erel.wording import counted, duration, nearest, quoted

CENSORED = (
    "Rules, analysis and times count their steps but no end. Maps and bits need whole traces and "
    "take them for finished, which --running drop avoids."
)
_DONE = {
    "keep": "--running keep takes them for finished.",
    "drop": "--running drop left them out. Long cases are the likeliest to be running, so those "
    "that are left took less time than cases do.",
    "censor": CENSORED,
}


def marked(log: EventLog, options: ReadOptions) -> tuple[EventLog, Indices | slice]:
    """The log after those options, with notes, and which of the cases it has.

    `cases.running` is set if cases are censored.

    Raises `LogError` if the log has nothing to tell running cases by, or if no case is left.
    """
    choice, marks = options.running, _marks(log, options)
    left: Indices | slice = slice(None)
    if marks is not None:
        log = _with_marks(log, marks)
    if options.as_of:
        before, (log, left) = log, cut_at(log, np.datetime64(options.as_of, "us"))
        if log.events < before.events:
            log = _noted(
                log,
                f"--as-of {options.as_of} (UTC) kept {log.events:,} of "
                f"{counted(before.events, 'event')}, in {counted(log.traces, 'case')}.",
            )
        elif gap := _unusual_silence(log):
            log = _noted(
                log,
                f"The log has no event in the {duration(gap)} before --as-of {options.as_of}, so "
                "open cases look finished or stuck. Give the export's date, or leave it out.",
            )
    if marks is None and choice in (None, "keep"):
        is_unmarked = has_times(log) and single_cases(log).running is None
        if options.marks_first and is_unmarked:
            log = _with_marks(log, running_cases(log).likely)
        return log, left
    if not has_times(log) and (log.cases is None or log.cases.running is None):
        raise LogError(
            f"--running {choice} needs timestamps to find the running cases; {HOW_TO_MARK}"
        )
    found = running_cases(log)
    running = found.likely
    if not running.any() and round(found.probability.sum()):
        told = [found.how_many(), "None is more likely running than not, so all count as finished."]
    elif not running.any():
        told = ["No case is running." if marks is not None else "No case seems to be running."]
    elif marks is None:
        told = [f"{running.sum():,} of {counted(log.traces, 'case')} seem to be still running."]
    else:
        told = [found.how_many()]
    told += [_DONE[choice or "censor"]] * bool(running.any())
    log = _noted(log, " ".join(filter(None, [*told, found.doubt()])))
    if choice == "drop":
        if running.all():
            raise LogError("--running drop leaves no case, since all are running; leave it out")
        left = np.flatnonzero(~running) if isinstance(left, slice) else left[~running]
        log = _trimmed(log.select(~running))
    return _with_marks(log, running if choice in (None, "censor") else None), left


def _unusual_silence(log: EventLog) -> float:
    """The seconds from the last event to `as_of`; 0 if the log's later half has a gap as long."""
    timeline = Timeline(log)
    times = np.sort(timeline.times[~np.isnan(timeline.times)])
    gap = timeline.as_of - float(times[-1])
    # A date alone may be given for an export on the evening before.
    return gap if gap > np.diff(times[len(times) // 2 :]).max(initial=DAY) else 0.0


def cut_at(log: EventLog, time: np.datetime64) -> tuple[EventLog, Indices]:
    """The log as an export at that time would have had it, and which of the cases it has.

    A case that went on afterwards loses the attributes that seem to have been filled in later.
    Raises `LogError` if the log has no times, or no event by then.
    """
    if not has_times(log):
        raise LogError("--as-of needs timestamps; name their column with --timestamp")
    timeline = Timeline(log)
    is_later = timeline.times > epoch_seconds(time)
    if not is_later.any():
        return replace(log, as_of=time), np.arange(log.traces)
    # An event with no time goes with the one before it.
    later = np.append(0, is_later.cumsum())
    kept = later[1:] == later[timeline.firsts[timeline.case_of]]
    cases = np.flatnonzero(~(timeline.began > epoch_seconds(time)))
    if not (timeline.began <= epoch_seconds(time)).any():
        first = np.datetime_as_string(np.nanmin(timeline.cases.times), "m")
        raise LogError(f"the log has no event by that time; give one after {first} (UTC)")
    went_on, own = timeline.latest > epoch_seconds(time), timeline.cases
    attributes = dict(own.attributes)
    for name in filled_in_afterwards(log):
        of_cases = attributes[name].level == "case"
        attributes[name] = blanked(
            attributes[name], went_on if of_cases else went_on[timeline.case_of]
        )
    running = None if own.running is None else own.running | went_on
    log = replace(log, cases=replace(own, attributes=attributes, running=running), as_of=time)
    return _trimmed(with_events(log, kept).select(cases)), cases


def _marks(log: EventLog, options: ReadOptions) -> Mask | None:
    """The cases that the user says are running: all but the finished, unless others are named."""
    if not (options.finished_after or options.finished_when or options.running_when):
        return None
    timeline = Timeline(log)
    running = np.full(log.traces, not options.running_when)
    running |= _meeting(timeline, options.running_when, "--running-when")
    running &= ~_meeting(timeline, options.finished_when, "--finished-when")
    for pattern in options.finished_after:
        if not matching(pattern, log.activities):
            raise LogError(
                f"--finished-after {quoted(pattern)} matches no activity; "
                + nearest(pattern, log.activities)
            )
        running &= timeline.first_position(pattern) == timeline.lengths
    return running


def _meeting(timeline: Timeline, conditions: Sequence[Condition], option: str) -> Mask:
    """The cases that meet any of the conditions. A status counts with its last value."""
    log, cases = timeline.log, timeline.cases
    found = np.zeros(log.traces, bool)
    for condition in conditions:
        attributes = dict(cases.attributes)
        for name in spellings(condition.column, attributes):
            if (attribute := attributes[name]).level == "event":
                last = timeline.last_known(attribute.known, np.arange(log.traces), timeline.lengths)
                of_cases = replace(attribute, level="case", values=attribute.values[last])
                attributes[name] = blanked(of_cases, last < 0)
        try:
            at_last = replace(log, cases=replace(cases, attributes=attributes))
            found |= of_log(at_last, [condition])[0]
        except LogError as error:
            raise LogError(str(error).replace("--where", option)) from None
    return found


def _with_marks(log: EventLog, running: Mask | None) -> EventLog:
    return replace(log, cases=replace(Timeline(log).cases, running=running))


def _trimmed(log: EventLog) -> EventLog:
    """The log without the activities that none of its cases has."""
    cases = single_cases(log)
    traces, variants = grouped(log.activities, log.symbols, log.offsets, log.counts)
    return with_traces(log, traces, replace(cases, variants=variants[cases.variants]))


def _noted(log: EventLog, note: str) -> EventLog:
    return replace(log, notes=(*log.notes, note))
