"""The dates at which a process changed."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from erel.explanation.answer import Answer, frame
from erel.explanation.differences import GroupDifference, differences_over_time, leading, tables
from erel.explanation.edges import end_of, within_edges
from erel.explanation.grouping import LEAST_CASES
from erel.explanation.segmentation import LEAST_WAIT, Segmentation
from erel.explanation.traces import Traces, day, read, require_times, traces_of
from erel.files import StrPath, replacing
from erel.wording import Table, counted

if TYPE_CHECKING:
    import pandas as pd

_LEAST_ROWS = 3
# The log's end leaves several cuts to be ruled out, so a difference needs a few bits to spare.
_SURE = 2


class Change(NamedTuple):
    """A time from which new cases go differently.

    time: when the first case of the new period began, in UTC.
    cases_before: how many of the log's cases began earlier.
    bits: those saved by odds of its own for each of the two periods, less their cost.
    differences: of the period "before" from the one "after", each up to the next change; the
        largest first.
    """

    time: datetime
    cases_before: int
    bits: float
    differences: tuple[GroupDifference, ...]


@dataclass(frozen=True, repr=False, eq=False)
class Changes(Answer):
    """The changes in a process.

    changes: in the order of time.
    cases: how many cases were searched.
    """

    changes: tuple[Change, ...]
    cases: int
    notes: tuple[str, ...]
    _traces: Traces

    def parts(self, top: int = 10) -> Iterator[str | Table]:
        began = self._traces.began
        cases = f"{counted(self.cases, 'case')} that began from {day(began[0])} to {day(began[-1])}"
        if not self.changes:
            few = f" It takes at least {LEAST_CASES} cases on each side to show one."
            yield f"No change was found in the {cases}.{few * (self.cases < 2 * LEAST_CASES)}"
            return
        dates = ", ".join(day(change.time.timestamp()) for change in self.changes)
        largest = day(max(self.changes, key=lambda change: change.bits).time.timestamp())
        yield f"The process changed around {dates}, going by the {cases}." + (
            f" The clearest change is that of {largest}." if self.changes[1:] else ""
        )
        for time, before, bits, found in self.changes:
            title = (
                f"Around {day(time.timestamp())}, after {counted(before, 'case')}, "
                f"{counted(len(found), 'figure')} changed ({bits:,.0f} bits):"
            )
            yield "\n  ".join([title, *map(str, leading(found))])
            # The more changes there are, the less is shown of each.
            if (rows := top // len(self.changes)) >= _LEAST_ROWS:
                yield from tables(found, rows)

    def to_dict(self) -> dict[str, Any]:
        changes = [
            change._asdict()
            | {"time": change.time.isoformat(), "differences": [d.to_dict() for d in change[-1]]}
            for change in self.changes
        ]
        return {"changes": changes, "cases": self.cases, "notes": self.notes}

    def to_frame(self) -> "pd.DataFrame":
        """A pandas frame with a row for each difference of each change."""
        rows = ((*change[:2], *found) for change in self.changes for found in change.differences)
        return frame(rows, (*Change._fields[:2], *GroupDifference._fields))

    def draw(self, path: StrPath) -> None:
        """Write the timeline of what changed, as SVG, PNG or PDF by the path's suffix.

        Raises `ErelError` for another suffix, or if the file cannot be written.
        """
        from erel.drawing import picture_format

        image = self._timeline(picture_format(path))
        with replacing(path) as scratch:
            scratch.write_bytes(image)

    def _svg(self) -> bytes:
        return self._timeline("svg")

    def _timeline(self, file_format: str) -> bytes:
        from erel.explanation.timeline_chart import timeline

        found = [(change.time.timestamp(), change.differences) for change in self.changes]
        return timeline(self._traces, found, file_format)


def changes(log: object) -> Changes:
    """The dates from which new cases go differently, and what differs.

    log: an `EventLog` with its timestamps, or whatever `read_log` takes.
    Raises `LogError` if it has no timestamps.

    >>> erel.changes("claims.csv.gz").changes[0].time
    """
    events = read(log)
    require_times(events)
    timed, whole, notes = within_edges(traces_of(events))
    traces = timed.take(np.flatnonzero(whole))
    found = (
        Change(
            datetime.fromtimestamp(traces.began[place], UTC),
            int(timed.began.searchsorted(traces.began[place])),
            bits,
            differences,
        )
        for place, bits, differences in _confirmed(traces)
    )
    return Changes(tuple(found), len(traces), notes, traces)


def _matters(difference: GroupDifference) -> bool:
    return difference.bits >= _SURE and (not difference.is_time or difference.size >= LEAST_WAIT)


def _confirmed(traces: Traces) -> list[tuple[int, float, tuple[GroupDifference, ...]]]:
    """The cuts whose two periods differ by more than the log's end explains, with how they do."""
    end = end_of(traces)

    @cache
    def differing(low: int, place: int, high: int) -> tuple[GroupDifference, ...]:
        cases = np.arange(low, high)
        found = differences_over_time(
            traces.take(cases), cases >= place, ("before", "after"), cases >= 0, end
        )
        return tuple(found) if any(map(_matters, found)) else ()

    bits = {place: saved for saved, place in Segmentation(traces).cuts()}
    while True:
        bounds = [0, *bits, len(traces)]
        found = [
            (b, bits[b], differing(a, b, c))
            for a, b, c in zip(bounds, bounds[1:], bounds[2:], strict=False)
        ]
        if not (unconfirmed := [place for place, _, differences in found if not differences]):
            return found
        del bits[unconfirmed[-1]]
