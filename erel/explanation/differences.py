"""The activities, branches and waits in which groups of cases differ."""

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from erel.explanation.edges import equally_cut
from erel.explanation.facts import (
    ACTIVITY,
    BRANCH,
    CYCLE_TIME,
    REPEATS,
    TIMED,
    WAIT,
    Facts,
    cost,
    evidence,
    facts_of,
)
from erel.explanation.periods import is_period_effect, periods_of
from erel.explanation.traces import END, START, Floats, Indices, Mask, Traces
from erel.wording import Table, duration, one_line, quoted, share

KINDS = {
    ACTIVITY: "activity",
    REPEATS: "repeats",
    BRANCH: "branch",
    WAIT: "wait",
    CYCLE_TIME: "cycle time",
}
REST = "the rest"
# A summary skips a wait whose gap is less than this share of the cycle time.
_LEAST_TIME = 0.01
# Two activities whose shares are this near, in both groups, mostly come together.
_ALIKE = 0.02
_TITLES = {
    "cases with the activity": ("activity", "repeats"),
    "of the cases with A, those with A → B": ("branch",),
    "median time": ("wait", "cycle time"),
}


class GroupDifference(NamedTuple):
    """One figure in which a group of cases differs from another, beyond chance.

    kind, and what `value` and `other_value` are:
        "activity": the share of the cases that do it.
        "repeats": of those that do it, the share that do it at least `times` times.
        "branch": of those that do the first activity, the share in which the second follows it
            directly at some time. The first may be "(start)", and the second "(end)".
        "wait": the median seconds on that branch. A case counts once, with its mean.
        "cycle time": the median seconds from a case's first event to its last.
    group, other: the names of the two groups.
    cases, other_cases: how many cases each figure is about.
    size: the gap between the figures as a share of all cases, or of the mean cycle time.
    bits: those saved by knowing the group, less the cost of naming this difference.
    period_effect: most of the gap comes from when the groups' cases began.
    """

    kind: str
    activities: tuple[str, ...]
    group: str
    value: float
    cases: int
    other: str
    other_value: float
    other_cases: int
    size: float
    bits: float
    times: int | None = None
    period_effect: bool = False

    @property
    def is_time(self) -> bool:
        """Whether the figures are seconds, and not shares."""
        return self.kind in ("wait", "cycle time")

    @property
    def is_higher(self) -> bool:
        """Whether the group's figure is above the other's."""
        return self.value > self.other_value

    @property
    def figures(self) -> tuple[str, str]:
        """The two figures as text."""
        show = duration if self.is_time else share
        return show(self.value), show(self.other_value)

    @property
    def subject(self) -> str:
        """What differs, as the row of a table."""
        name = " → ".join(self.activities) or "cycle time"
        return f"{name}, {self.times} times or more" if self.times else name

    def against(self, other: "GroupDifference") -> "GroupDifference":
        """This group's figure against that of another difference's group."""
        return self._replace(other=other.group, other_value=other.value, other_cases=other.cases)

    def swapped(self) -> "GroupDifference":
        """The same difference, seen from the other group."""
        other = self._replace(group=self.other, value=self.other_value, cases=self.other_cases)
        return other.against(self)

    def to_dict(self) -> dict[str, Any]:
        """The fields, and the sentence as `text`."""
        return self._asdict() | {"text": str(self)}

    def __str__(self) -> str:
        ours, theirs = self.figures
        group, other = (_bracketed(one_line(name)) for name in (self.group, self.other))
        return f"{self.question}: {ours} {group} against {theirs} {other}."

    @property
    def question(self) -> str:
        """What differs, as the beginning of a sentence."""
        first, second = (*map(quoted, self.activities), "", "")[:2]
        if self.is_time:
            return f"Median wait from {first} to {second}" if first else "Median cycle time"
        if self.kind == "activity":
            return f"Cases with {first}"
        if self.times:
            return f"Of the cases with {first}, those that have it {self.times} times or more"
        source, target = self.activities
        if source == START:
            return "Cases with no event" if target == END else f"Cases that begin with {second}"
        then = "end with it" if target == END else f"go straight on to {second}"
        return f"Of the cases with {first}, those that {then}"


def _bracketed(name: str) -> str:
    return name if name[:1] + name[-1:] == "()" else f"({name})"


def worth_saying(found: Sequence[GroupDifference]) -> list[GroupDifference]:
    """The differences, but for slight waits and for echoes of an activity that differs.

    Echoes are its repeats, the branches into it, and activities with about the same two shares.
    """
    differing = {d.activities for d in found if d.kind == "activity"}
    kept: list[GroupDifference] = []
    for d in found:
        if d.is_time:
            is_new = d.size >= _LEAST_TIME
        elif d.kind == "activity":
            is_new = not any(_alike(d, other) for other in kept)
        else:
            is_new = d.activities[-1:] not in differing
        kept += [d] * is_new
    return kept or list(found[:1])


def _alike(one: GroupDifference, other: GroupDifference) -> bool:
    gaps = (one.value - other.value, one.other_value - other.other_value)
    return (one.kind, one.group) == (other.kind, other.group) and max(map(abs, gaps)) < _ALIKE


def leading(found: Sequence[GroupDifference]) -> list[GroupDifference]:
    """A summary: the first rise and fall in an activity, and the first branch and time."""
    chosen: dict[object, dict[bool, GroupDifference]] = {}
    for d in worth_saying(found):
        is_activity = d.kind == "activity"
        own = chosen.setdefault((is_activity, d.is_time), {})
        own.setdefault(is_activity and d.is_higher, d)
    return [d for own in chosen.values() for d in own.values()]


def tables(found: Sequence[GroupDifference], most: int) -> Iterator[Table]:
    """The first differences of each sort between two groups: activities, branches and waits."""
    for title, kinds in _TITLES.items():
        if own := [difference for difference in found if difference.kind in kinds]:
            rows = [(difference.subject, *difference.figures) for difference in own[:most]]
            if own[most:]:
                rows.append((f"and {len(own) - most:,} more", "", ""))
            yield Table((title, own[0].group, own[0].other), rows)


def differences(traces: Traces, groups: Indices, names: Sequence[str]) -> list[GroupDifference]:
    """How the first of two groups differs from the second, or each of more from the rest.

    groups: (cases,) indices into `names`. The largest difference is first.
    """
    facts = facts_of(traces)
    bits = _net_bits(facts, groups, len(names))
    return _described(traces, facts, groups, names, bits, periods_of(traces))


def differences_over_time(
    traces: Traces, later: Mask, names: Sequence[str], whole: Mask, end: float
) -> list[GroupDifference]:
    """The `differences` of earlier from later cases, without those that the log's edges explain.

    whole: the cases that the log's beginning has not cut or chosen. end: when the log stops.
    """
    facts, groups = facts_of(traces), later.astype(np.int64)
    bits = _net_bits(facts, groups, 2)
    if not bits.any() or later[whole].all() or not later[whole].any():
        return []
    for cut, cut_later in equally_cut(traces.take(np.flatnonzero(whole)), later[whole], end):
        if not len(cut):
            return []
        theirs = facts_of(cut)
        at = theirs.keys.searchsorted(facts.keys).clip(max=len(theirs.keys) - 1)
        again = _net_bits(theirs, cut_later.astype(np.int64), 2)[:, at]
        agree = (theirs.keys[at] == facts.keys) & (bits * again > 0)
        bits = agree * np.where(abs(again) < abs(bits), again, bits)
    return _described(traces, facts, groups, names, bits, np.zeros(len(traces), np.int64))


def _net_bits(facts: Facts, groups: Indices, number: int) -> Floats:
    """(groups tested, facts): the `evidence` beyond its cost, with its sign; else 0."""
    counts = facts.counts(groups, number)
    total, tested = counts.sum(0), counts[: 1 if number == 2 else number]
    saved = evidence(tested, tested[:, facts.bases], total, total[facts.bases])
    # One bit is kept in hand, so that chance stays clearly within the odds and not just at them.
    net: Floats = np.maximum(abs(saved) - cost(total, total[facts.bases], len(tested)) - 1, 0)
    return np.sign(saved) * net * (facts.kinds < TIMED)


def _described(
    traces: Traces,
    facts: Facts,
    groups: Indices,
    names: Sequence[str],
    bits: Floats,
    periods: Indices,
) -> list[GroupDifference]:
    """The differences that save these bits, the largest first. periods: each case's."""
    kinds, cycle, sizes = facts.kinds, traces.mean_cycle_time or 1, np.bincount(groups)
    sources, targets = (*traces.activities, START), (*traces.activities, END)
    # Where a group is itself a period, such as a year, the change over time is what was asked for.
    is_period = [is_period_effect(periods, groups == at, groups == at) for at in range(len(bits))]
    found = []
    for group, fact in np.argwhere(bits).tolist():
        kind, (source, target) = kinds[fact], facts.ends(fact)
        base = facts.pairs(facts.bases[fact])
        cases = facts.cases[base]
        own, has = groups[cases] == group, np.zeros(len(cases), bool)
        has[cases.searchsorted(facts.cases[facts.pairs(fact)])] = True
        value, other = (
            float(np.median(facts.values[base][side]) if kind >= WAIT else has[side].mean())
            for side in (own, ~own)
        )
        count, other_count = int(own.sum()), int((~own).sum())
        reach = min(count / sizes[group], other_count / (len(groups) - sizes[group]))
        named = 0 if kind == CYCLE_TIME else 1 if kind < BRANCH else 2
        difference = GroupDifference(
            kind=KINDS[kind],
            activities=(sources[source], targets[target])[:named],
            group=names[group],
            value=value,
            cases=count,
            other=names[1] if len(names) == 2 else REST,
            other_value=other,
            other_cases=other_count,
            size=float(abs(value - other) / (cycle if kind >= WAIT else 1) * reach ** bool(named)),
            bits=float(abs(bits[group, fact])),
            times=int(facts.thresholds[fact]) + 1 if kind == REPEATS else None,
            period_effect=not is_period[group] and is_period_effect(periods[cases], own, has),
        )
        # Coarse clocks can make the slow cases differ in number while the medians agree.
        if len(set(difference.figures)) == 2:
            found.append(difference)
    return sorted(found, key=lambda difference: (-difference.size, -difference.bits))
