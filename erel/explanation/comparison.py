"""How groups of cases differ."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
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
    worth_saying,
)
from erel.explanation.edges import NOT_IN_CYCLE_TIMES, end_of, within_edges
from erel.explanation.facts import ODDS, evidence
from erel.explanation.grouping import LEAST_CASES, Grouping, by_column, by_date
from erel.explanation.traces import END, Mask, Traces, day, read, require_times, traces_of
from erel.files import StrPath
from erel.log import EventLog, has_times
from erel.running.cases import how_many_likely, running_cases
from erel.wording import Table, counted, duration, quoted, share

if TYPE_CHECKING:
    import pandas as pd

    from erel.drawing.picture import Picture

_OUTCOMES, _OUTCOMES_OF_MANY = 5, 3
# A notebook would drop ordinary spaces.
_INDENT = "\N{NO-BREAK SPACE}" * 2
# Groups are apart in time if their shares in the log's earlier half differ by more than this.
_APART = 0.2


class Group(NamedTuple):
    """Some cases of a comparison.

    median_seconds, mean_seconds: the cycle time of the finished ones; None without timestamps.
    outcomes: the share of the finished ones that end with each activity, the commonest first.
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
        is_pair, found = len(self.groups) == 2, self._lasting
        groups = "The groups" if self.by is None else f"The groups of {quoted(self.by)}"
        if not self.differences:
            yield f"{groups} differ in no activity, branch or wait by more than chance would."
            if (fewest := min(group.cases for group in self.groups)) < LEAST_CASES:
                yield f"In a group of {counted(fewest, 'case')}, only a large difference can show."
        if found:
            title = f"{groups} differ in {counted(len(found), 'figure')}:"
            shown = leading(found) if is_pair else _widest(found)[:top]
            title = title.replace(":", ", such as:") if len(shown) < len(found) else title
            yield "\n  ".join([title, *map(str, shown)])
            yield from tables(found, top) if is_pair else [self._against_the_rest(top)]
        if passing := [d for d in self.differences if d.period_effect]:
            yield (
                f"{counted(len(passing), 'more figure differs', 'more figures differ')} mostly "
                "because the groups' cases began at different times:"
                if found
                else f"{groups} differ, but mostly because their cases began at different times:"
            ) + "".join(f"\n  {difference}" for difference in leading(passing)[:2])
        yield self._groups_table()
        if any(group.outcomes for group in self.groups):
            yield self._outcomes_table()

    @property
    def _lasting(self) -> list[GroupDifference]:
        """The differences that are there among the cases of one period, too."""
        return [difference for difference in self.differences if not difference.period_effect]

    def _against_the_rest(self, top: int) -> Table:
        rows = []
        for group in self.groups[:top]:
            if own := leading([d for d in self._lasting if d.group == group.name]):
                rows.append((group.name, "", ""))
                rows += [(_INDENT + d.subject, *d.figures) for d in own[:2]]
        return Table(("share of cases, or median time", "in the group", "in the rest"), rows)

    def _groups_table(self) -> Table:
        is_timed = any(group.median_seconds is not None for group in self.groups)
        is_ranked = len(self.groups) > 2
        rows = []
        for name, cases, *seconds, _ in self.groups:
            own = [d.bits for d in self._lasting if d.group == name]
            times = ["unknown" if time is None else duration(time) for time in seconds] * is_timed
            rank = [f"{len(own):,}", f"{sum(own):,.0f}"] * is_ranked
            rows.append((name, f"{cases:,}", *times, *rank))
        times = ["median cycle time", "mean"] * is_timed
        return Table(("group", "cases", *times, *["differences", "bits"] * is_ranked), rows)

    def _outcomes_table(self) -> Table:
        """The commonest last activities. Two groups are columns, and more are rows."""
        total: Counter[str] = Counter()
        for group in self.groups:
            total.update({name: round(group.cases * p) for name, p in group.outcomes.items()})
        is_pair = len(self.groups) == 2
        names = [name for name, _ in total.most_common(_OUTCOMES if is_pair else _OUTCOMES_OF_MANY)]
        rows = [("last activity", *names)]
        for name, *_, own in self.groups:
            rows.append((name, *(share(own.get(at, 0)) if own else "unknown" for at in names)))
        header, *body = zip(*rows, strict=True) if is_pair else rows
        return Table(header, body)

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

        write_picture(self._picture(), path)

    def _svg(self) -> bytes:
        from erel.drawing.svg import svg

        return svg(self._picture()).encode() if self._lasting else b""

    def _picture(self) -> "Picture":
        from erel.explanation.difference_map import difference_map

        first, second, *more = (group.name for group in self.groups)
        sides = [(first, self._first), (REST if more else second, ~self._first)]
        own = [difference for difference in self.differences if difference.group == first]
        if self._is_over_time:
            # "More" and "slower" should speak of the later cases.
            sides, own = sides[::-1], [difference.swapped() for difference in own]
        one, other = (f"{name} ({counted(int(cases.sum()), 'case')})" for name, cases in sides)
        title = f"{f'{self.by}: ' if self.by else ''}{one} vs {other}."
        return difference_map(self._traces, self._first, own, title)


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
    if at is not None:
        require_times(events)
        return _over_time(traces_of(events), at)
    if by is not None:
        traces, notes = _with_running({"": events})
        grouping = by_column(events, traces, by)
    elif names[0] == names[1]:
        raise LogError(f"both logs are {quoted(names[0])}; give two logs, with different names")
    else:
        traces, notes = _with_running({f"{names[0]}: ": events, f"{names[1]}: ": read(other)})
        grouping = Grouping((np.arange(len(traces)) >= events.traces).astype(np.int64), names, ())
    if found := differences(traces, grouping.groups, grouping.names):
        notes += _timing_notes(traces, grouping)
    return _comparison(traces, grouping._replace(notes=(*grouping.notes, *notes)), found)


def _with_running(logs: Mapping[str, EventLog]) -> tuple[Traces, list[str]]:
    """The logs' cases with the running ones marked, and notes on those that begin with the keys."""
    traces, marks, notes = traces_of(*logs.values()), [], []
    for opening, log in logs.items():
        found = running_cases(log) if has_times(log) else None
        marks.append(found.likely if found else np.zeros(log.traces, bool))
        if found and found.likely.any():
            notes.append(f"{opening}{how_many_likely(found)} {NOT_IN_CYCLE_TIMES}")
    return replace(traces, running=np.concatenate(marks)), notes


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
        lasting = [difference for difference in found if not difference.period_effect]
        order.sort(key=lambda at: -sum(d.bits for d in lasting if d.group == grouping.names[at]))
    groups = (_group(traces, grouping.names[at], grouping.groups == at) for at in order)
    first = grouping.groups == order[0]
    return GroupComparison(grouping.by, tuple(groups), tuple(found), grouping.notes, traces, first)


def _group(traces: Traces, name: str, own: Mask) -> Group:
    _, sources, targets, _ = traces.steps
    ended = own & traces.finished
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
    return worth_saying(extremes)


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
