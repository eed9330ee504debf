"""How groups of cases differ."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import islice
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from erel.errors import ErelError, LogError
from erel.explanation.answer import Answer, frame
from erel.explanation.differences import (
    REST,
    GroupDifference,
    differences,
    differences_over_time,
    leading,
    tables,
    without_echoes,
)
from erel.explanation.edges import end_of, within_edges
from erel.explanation.facts import ODDS, evidence
from erel.explanation.grouping import Grouping, by_column, by_date
from erel.explanation.traces import END, Mask, Traces, day, read, require_times, traces_of
from erel.files import StrPath
from erel.wording import Table, counted, duration, one_line, quoted, share

if TYPE_CHECKING:
    import pandas as pd

_OUTCOMES = 5
# Groups are apart in time if their shares in the log's earlier half differ by more than this.
_APART = 0.2


class Group(NamedTuple):
    """Some cases of a comparison.

    median_seconds, mean_seconds: of their cycle times; None without timestamps.
    outcomes: the share of them that end with each activity, the commonest first.
    """

    name: str
    cases: int
    median_seconds: float | None
    mean_seconds: float | None
    outcomes: Mapping[str, float]


@dataclass(frozen=True, repr=False, eq=False)
class GroupComparison(Answer):
    """How groups of cases differ: two from each other, or each of more from the rest.

    by: the column whose values make the groups, if one does.
    groups: if there are more than two, the one that differs most is first.
    differences: the largest first. Groups that differ only by chance have none, 19 times in 20.
    """

    by: str | None
    groups: tuple[Group, ...]
    differences: tuple[GroupDifference, ...]
    notes: tuple[str, ...]
    _traces: Traces
    _first: Mask
    _is_over_time: bool = False

    def parts(self, top: int = 10) -> Iterator[str | Table]:
        found, is_pair = self.differences, len(self.groups) == 2
        groups = "The groups" if self.by is None else f"The groups of {quoted(self.by)}"
        if not found:
            yield f"{groups} differ in no activity, branch or wait by more than chance would."
        else:
            title = f"{groups} differ in {counted(len(found), 'figure')}, such as these:"
            shown = leading(found) if is_pair else _widest(found)[:top]
            yield "\n  ".join([title, *map(str, shown)])
            yield from tables(found, top) if is_pair else [self._against_the_rest(top)]
        yield self._groups_table()
        yield self._outcomes_table() if is_pair else self._outcomes_text()

    def _against_the_rest(self, top: int) -> Table:
        rows = []
        for group in self.groups[:top]:
            if own := leading([d for d in self.differences if d.group == group.name]):
                rows += [(group.name, "", ""), *((f"  {d.subject}", *d.figures) for d in own[:2])]
        return Table(("share of cases, or median time", "in the group", "in the rest"), rows)

    def _groups_table(self) -> Table:
        is_timed = any(group.median_seconds is not None for group in self.groups)
        is_ranked = len(self.groups) > 2
        rows = []
        for name, cases, *seconds, _ in self.groups:
            own = [d.bits for d in self.differences if d.group == name]
            times = ["unknown" if time is None else duration(time) for time in seconds] * is_timed
            rank = [f"{len(own):,}", f"{sum(own):,.0f}"] * is_ranked
            rows.append((name, f"{cases:,}", *times, *rank))
        times = ["median cycle time", "mean"] * is_timed
        return Table(("group", "cases", *times, *["differences", "bits"] * is_ranked), rows)

    def _outcomes_table(self) -> Table:
        first, second = (Counter(group.outcomes) for group in self.groups)
        commonest = (first + second).most_common(_OUTCOMES)
        rows = [
            (name, *(share(own[name]) if own else "unknown" for own in (first, second)))
            for name, _ in commonest
        ]
        return Table(("last activity", *(group.name for group in self.groups)), rows)

    def _outcomes_text(self) -> str:
        lines = ["The commonest last activities:"]
        for group in self.groups:
            parts = (f"{quoted(name)} {share(part)}" for name, part in group.outcomes.items())
            lines.append(f"{one_line(group.name)}: {', '.join(islice(parts, 3))}")
        return "\n  ".join(lines)

    def to_dict(self) -> dict[str, Any]:
        return {
            "by": self.by,
            "groups": [group._asdict() for group in self.groups],
            "differences": [difference.to_dict() for difference in self.differences],
            "notes": self.notes,
        }

    def to_frame(self) -> "pd.DataFrame":
        """A pandas frame with a row for each of the `differences`."""
        return frame(self.differences, GroupDifference._fields)

    def draw(self, path: StrPath) -> None:
        """Write one process map with the differences marked, as SVG, PNG or PDF by the suffix.

        Of more than two groups it shows the first against the rest. Raises `ErelError` for another
        suffix, or if the file cannot be written.
        """
        from erel.drawing import write_picture
        from erel.explanation.difference_map import difference_map

        first, second, *more = (group.name for group in self.groups)
        names = (first, REST if more else second)
        own = [difference for difference in self.differences if difference.group == first]
        if self._is_over_time:
            # "More" and "slower" should speak of the later cases.
            names, own = (second, first), [difference.swapped() for difference in own]
        title = f"Cases by {self.by or 'group'}: “{names[0]}” vs “{names[1]}”."
        write_picture(difference_map(self._traces, self._first, own, title), path)


def compare(
    log: object,
    other: object = None,
    *,
    by: str | None = None,
    at: str | date | None = None,
    names: tuple[str, str] = ("first log", "second log"),
) -> GroupComparison:
    """The activities, branches and waits in which groups of cases differ beyond chance.

    log: an `EventLog`, read with timestamps and attributes, or whatever `read_log` takes.
    other, by, at: give one. A second log; a column, whose values make the groups; or a date, to
        compare the cases that began before it with the others.
    names: what to call the two logs.
    Raises `LogError` if the column or the date does not divide the cases into groups.

    >>> erel.compare("claims.csv.gz", by="office").to_frame()
    """
    if sum(choice is not None for choice in (other, by, at)) != 1:
        raise ErelError("give one way to make the groups: another log, by=COLUMN or at=DATE")
    events = read(log) if by is None else read(log, attributes=[by])
    traces = traces_of(events) if other is None else traces_of(events, read(other))
    if at is not None:
        require_times(events)
        return _over_time(traces, at)
    if by is not None:
        grouping = by_column(events, traces, by)
    elif names[0] == names[1]:
        raise LogError("the two logs have one name; give each its own")
    else:
        grouping = Grouping((np.arange(len(traces)) >= events.traces).astype(np.int64), names, ())
    if found := differences(traces, grouping.groups, grouping.names):
        grouping = grouping._replace(notes=(*grouping.notes, *_timing_notes(traces, grouping)))
    return _comparison(traces, grouping, found)


def _over_time(every: Traces, at: str | date) -> GroupComparison:
    traces, whole, notes = within_edges(every)
    grouping = by_date(traces, at)
    found = differences_over_time(
        traces, grouping.groups == 1, grouping.names, whole, end_of(traces)
    )
    return replace(_comparison(traces, grouping, found), notes=notes, _is_over_time=True)


def _comparison(
    traces: Traces, grouping: Grouping, found: list[GroupDifference]
) -> GroupComparison:
    order = list(range(len(grouping.names)))
    if len(order) > 2:
        order.sort(key=lambda at: -sum(d.bits for d in found if d.group == grouping.names[at]))
    groups = (_group(traces, grouping.names[at], grouping.groups == at) for at in order)
    first = grouping.groups == order[0]
    return GroupComparison(grouping.by, tuple(groups), tuple(found), grouping.notes, traces, first)


def _group(traces: Traces, name: str, own: Mask) -> Group:
    _, sources, targets, _ = traces.steps
    ended = own & ~(traces.began > traces.unsure_from)
    ends = np.bincount(sources[targets == len(traces.activities)][ended])
    names = (*traces.activities, END)
    commonest = np.argsort(-ends, kind="stable")[: np.count_nonzero(ends)]
    outcomes = {names[symbol]: float(ends[symbol] / ends.sum()) for symbol in commonest}
    times = traces.cycle_times[own & ~np.isnan(traces.cycle_times)]
    median, mean = (float(of(times)) if len(times) else None for of in (np.median, np.mean))
    return Group(name, int(own.sum()), median, mean, outcomes)


def _widest(found: Sequence[GroupDifference]) -> list[GroupDifference]:
    """The highest group against the lowest, in the figures where most bits are saved first."""
    figures: dict[object, list[GroupDifference]] = {}
    for difference in found:
        figures.setdefault((difference.kind, difference.activities), []).append(difference)
    extremes = []
    for own in sorted(figures.values(), key=lambda own: -sum(d.bits for d in own)):
        lowest, *_, highest = sorted(own * 2, key=lambda difference: difference.value)
        is_spread = highest.is_higher and not lowest.is_higher
        extremes.append(highest.against(lowest) if is_spread else own[0])
    return without_echoes(extremes)


def _timing_notes(traces: Traces, grouping: Grouping) -> Iterator[str]:
    """A warning if some group's cases are much earlier or later than the others."""
    timed = ~np.isnan(traces.began)
    if timed.any():
        middle, groups = np.median(traces.began[timed]), grouping.groups[timed]
        cases = np.bincount(groups)
        early = np.bincount(groups[traces.began[timed] < middle], minlength=len(cases))
        rest = (early.sum() - early) / np.maximum(cases.sum() - cases, 1)
        is_far = abs(early / np.maximum(cases, 1) - rest) > _APART
        bits = abs(evidence(early, cases, early.sum(), cases.sum())) * is_far
        if bits.max() > np.log2(ODDS * len(cases)):
            at = bits.argmax()
            yield (
                f"{share(early[at] / cases[at])} of the cases of {quoted(grouping.names[at])} "
                f"began before {day(middle)}, and {share(rest[at])} of the others. A difference "
                "may be a change over time, or come from the log's end; `erel changes` shows those."
            )


Comparison = GroupComparison
