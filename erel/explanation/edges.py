"""What the edges of a log do to its first and last cases.

An export cuts the last cases short, or leaves out those that have not ended. Of the first cases it
may hold only those that lasted into its period, or only their later events. None of that is a
change.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from erel.explanation.facts import ODDS, evidence
from erel.explanation.traces import Mask, Traces, day
from erel.wording import counted

NOT_IN_CYCLE_TIMES = "They count in shares and waits, but not in cycle times or last activities."
# Stray dates lie beyond a log's real edges, so this share of the times is ignored on each side.
_STRAY = 0.005
_MOST_AFTER_THE_END = 0.1
_WORTH_A_NOTE = 0.02
# Nearly every case is over after this quantile of the cycle times.
_NEARLY_ALL = 0.95
_FIRST_CASES = 0.05
# The first cases were chosen for lasting if this many standard deviations too few end early.
_DEVIATIONS = 3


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
    whole = ~(_fragments(traces) | survivors(traces))
    long_cycle = np.quantile(traces.cycle_times[whole], _NEARLY_ALL)
    traces = replace(traces, unsure_from=end_of(traces) - long_cycle)
    return traces, whole, tuple(_notes(traces, whole, len(every) - len(traces)))


def _notes(traces: Traces, whole: Mask, untimed: int) -> Iterator[str]:
    if untimed:
        yield f"Left out for having no time: {counted(untimed, 'case')}."
    if early := int(np.sum(~whole)):
        yield (
            f"No difference rests on {counted(early, 'case')} that the log's beginning may "
            "distort. It seems to hold only the later events of its first cases, or the long ones."
        )
    if (late := int(np.sum(traces.began > traces.unsure_from))) > _WORTH_A_NOTE * len(traces):
        yield (
            f"The log's end may cut short the {counted(late, 'case')} that began after "
            f"{day(max(traces.unsure_from, traces.began.min()))}. {NOT_IN_CYCLE_TIMES} "
            "Differences that the cut would explain are left out."
        )


def _fragments(traces: Traces) -> Mask:
    """The cases that begin in the middle of the process, if the log's first cases often do.

    They are marked throughout the log, or their absence at its beginning would be a change.
    """
    size, firsts = len(traces.activities), traces.symbols[traces.offsets[:-1]]
    half, few = len(traces) // 2, int(_FIRST_CASES * len(traces))
    done = traces.done[1][traces.done[0] >= half]
    early, later, having = (
        np.bincount(x, minlength=size) for x in (firsts[:few], firsts[half:], done)
    )
    inner = 2 * later < having
    # A cut falls before many activities. One early one alone may be where the process once began.
    usual, tested = int((early * inner).argmax()), inner.copy()
    own = np.flatnonzero(traces.symbols == usual)
    before, after = (abs(own - traces.offsets[traces.case_of[own] + side]).sum() for side in (0, 1))
    tested[usual] &= before > after
    had, cases = early[tested].sum(), few + later.sum()
    is_cut = evidence(had, np.array(few), had + later[tested].sum(), cases) > np.log2(ODDS**2)
    # Where the first activity can come again, a fragment may begin with it too.
    since = traces.began[0] + np.quantile(traces.cycle_times, _NEARLY_ALL)
    found: Mask = (inner[firsts] | (traces.began < min(since, traces.began[half // 2]))) & is_cut
    return found


def survivors(traces: Traces) -> Mask:
    """The cases from before any case ended, if many like the later ones would have ended sooner."""
    opening = np.nanquantile(traces.ended, _STRAY)
    early: Mask = traces.began < opening
    later = np.sort(traces.cycle_times[traces.began >= opening])
    expected = later.searchsorted(opening - traces.began[early]).sum() / max(len(later), 1)
    return early & bool(
        expected - np.sum(traces.ended <= opening) > _DEVIATIONS * np.sqrt(expected)
    )


def equally_cut(traces: Traces, later: Mask, end: float) -> Iterator[tuple[Traces, Mask]]:
    """The cases, and which of them are later, as if both periods were equally near the log's end.

    Each case gets a partner from the other period, and both get the time that the later of them had
    until the end. Events beyond that are first cut off. In a second version, a case is left out if
    it or its partner lasts longer.
    """
    partners, random = np.empty(len(traces), np.int64), np.random.default_rng(0)
    for own in (later, ~later):
        others, count = np.flatnonzero(~own), int(own.sum())
        partners[own] = random.permutation(others[np.arange(count) * len(others) // count])
    room = end - np.maximum(traces.began, traces.began[partners])
    yield traces.until(traces.began + room), later
    lasted = traces.ended - traces.began
    kept = np.flatnonzero(np.maximum(lasted, lasted[partners]) <= room)
    yield traces.take(kept), later[kept]
