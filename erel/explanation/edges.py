"""What the edges of a log do to its first and last cases.

An export cuts the last cases short, or leaves out those that have not ended. Of the first cases it
may hold only those that lasted into its period, or only their later events. None of that is a
change.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from erel.explanation.traces import Floats, Mask, Traces, day
from erel.wording import counted

# Stray dates lie beyond a log's real edges, so this share of the times is ignored on each side.
_STRAY = 0.005
_MOST_AFTER_THE_END = 0.1
_WORTH_A_NOTE = 0.02
# Nearly every case is over after this quantile of the cycle times.
_NEARLY_ALL = 0.95
# An activity begins no whole case if it is the first in less than this share of those that have it.
_RARELY = 0.02
# The first cases were chosen for lasting if this many times fewer end early than later ones would.
_FEWER = 5


def end_of(traces: Traces) -> float:
    """The time up to which the log can be taken for complete, in seconds since 1970.

    That is when cases stop arriving, since some systems export no new work after it. Where many
    events come later, the cases were followed on.
    """
    early, late = np.nanquantile(traces.times, [1 - _MOST_AFTER_THE_END, 1 - _STRAY])
    return float(np.clip(np.nanquantile(traces.began, 1 - _STRAY), early, late))


def within_edges(every: Traces) -> tuple[Traces, Mask, tuple[str, ...]]:
    """The cases that have a time, in the order of their beginnings and with their `unsure_from`.

    Also those of them that the log's beginning has neither cut nor chosen, and notes for the user.
    """
    traces = every.take(np.argsort(every.began, kind="stable")[: np.sum(~np.isnan(every.began))])
    whole = ~(_fragments(traces) | _survivors(traces))
    long_cycle = np.quantile(traces.cycle_times[whole], _NEARLY_ALL)
    traces = replace(traces, unsure_from=end_of(traces) - long_cycle)
    return traces, whole, tuple(_notes(traces, whole, len(every) - len(traces)))


def _notes(traces: Traces, whole: Mask, untimed: int) -> Iterator[str]:
    if untimed:
        yield f"Left out for having no time: {counted(untimed, 'case')}."
    if early := int(np.sum(~whole)):
        yield (
            f"No difference rests on {counted(early, 'early case')}. The log seems to hold only "
            "the later events of its first cases, or only those of them that lasted long."
        )
    if (late := int(np.sum(traces.began > traces.unsure_from))) > _WORTH_A_NOTE * len(traces):
        yield (
            f"The log's end may cut short the {counted(late, 'case')} that began after "
            f"{day(max(traces.unsure_from, traces.began.min()))}. They count in shares and waits, "
            "but not in cycle times or last activities. Differences that the cut would explain "
            "are left out."
        )


def _fragments(traces: Traces) -> Mask:
    """The early cases that begin in the middle of the process."""
    began = traces.began
    early = began < min(began[0] + np.quantile(traces.cycle_times, _NEARLY_ALL), np.median(began))
    cases, sources, targets, _ = traces.steps
    size = len(traces.activities) + 1
    firsts, later = targets[sources == size - 1], ~early[cases]
    having = np.bincount(np.unique(cases[later] * size + targets[later]) % size, minlength=size)
    inner = np.bincount(firsts[~early], minlength=size) < _RARELY * having
    found: Mask = early & inner[firsts]
    return found


def _survivors(traces: Traces) -> Mask:
    """The cases from before any case ended, if many like the later ones would have ended sooner."""
    opening = np.nanquantile(traces.ended, _STRAY)
    early: Mask = traces.began < opening
    later = np.sort(traces.cycle_times[traces.began >= opening])
    expected = later.searchsorted(opening - traces.began[early]).sum() / max(len(later), 1)
    return early & bool(expected > _FEWER * (np.sum(traces.ended < opening) + 1))


def equally_cut(traces: Traces, later: Mask, end: float) -> Iterator[tuple[Traces, Mask]]:
    """The cases, and which of them are later, as if both periods were equally near the log's end.

    Each earlier case is moved to the beginning of a later one. What then lies beyond the end is
    first cut off and, in a second version, left out with its whole case.
    """
    beginnings, count = np.sort(traces.began[later]), int((~later).sum())
    ranks = np.random.default_rng(0).permutation(np.arange(count) * len(beginnings) // count)
    limits: Floats = np.full(len(traces), end)
    limits[~later] -= beginnings[ranks] - traces.began[~later]
    yield traces.until(limits), later
    kept = np.flatnonzero(traces.ended <= limits)
    yield traces.take(kept), later[kept]
