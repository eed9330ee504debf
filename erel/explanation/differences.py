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
_TITLES = {
    "cases with the activity": ("activity", "repeats"),
    "of the cases with the first, those that take the branch": ("branch",),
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
        group, other = one_line(self.group), one_line(self.other)
        return f"{self.question}: {ours} ({group}) against {theirs} ({other})."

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


def without_echoes(found: Sequence[GroupDifference]) -> list[GroupDifference]:
    """The differences, but for the branches into and the repeats of an activity that differs."""
    differing = {d.activities for d in found if d.kind == "activity"}
    return [
        d for d in found if d.kind == "activity" or d.is_time or d.activities[-1:] not in differing
    ]


def leading(found: Sequence[GroupDifference]) -> list[GroupDifference]:
    """A summary: the first rise and fall in an activity, and the first branch and time."""
    chosen: dict[object, GroupDifference] = {}
    for d in without_echoes(found):
        chosen.setdefault((d.is_higher,) if d.kind == "activity" else d.is_time, d)
    return list(chosen.values())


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
    return _described(traces, facts, groups, names, _net_bits(facts, groups, len(names)))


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
    return _described(traces, facts, groups, names, bits)


def _net_bits(facts: Facts, groups: Indices, number: int) -> Floats:
    """(groups tested, facts): the `evidence` beyond its cost, with its sign; else 0."""
    counts = facts.counts(groups, number)
    total, tested = counts.sum(0), counts[: 1 if number == 2 else number]
    saved = evidence(tested, tested[:, facts.bases], total, total[facts.bases])
    net: Floats = np.maximum(abs(saved) - cost(total, total[facts.bases], len(tested)), 0)
    return np.sign(saved) * net * (facts.kinds < TIMED)


def _described(
    traces: Traces, facts: Facts, groups: Indices, names: Sequence[str], bits: Floats
) -> list[GroupDifference]:
    counts, kinds = facts.counts(groups, len(names)), facts.kinds
    total, cycle = counts.sum(0), traces.mean_cycle_time
    sources, targets = (*traces.activities, START), (*traces.activities, END)
    found = []
    for group, fact in np.argwhere(bits).tolist():
        kind, base, (source, target) = kinds[fact], facts.bases[fact], facts.ends(fact)
        had, cases, everyone = (
            np.array([counts[group, at], total[at] - counts[group, at]]) for at in (fact, base, -1)
        )
        values, unit = had / cases, 1.0
        if kind >= WAIT:
            seconds = facts.values[facts.pairs(base)]
            own = groups[facts.cases[facts.pairs(base)]] == group
            values, unit = np.array([np.median(seconds[own]), np.median(seconds[~own])]), cycle
        named = 0 if kind == CYCLE_TIME else 1 if kind < BRANCH else 2
        difference = GroupDifference(
            KINDS[kind],
            (sources[source], targets[target])[:named],
            names[group],
            float(values[0]),
            int(cases[0]),
            names[1] if len(names) == 2 else REST,
            float(values[1]),
            int(cases[1]),
            float(
                abs(values[0] - values[1])
                / (unit or 1)
                * ((cases / everyone).min() if named else 1)
            ),
            float(abs(bits[group, fact])),
            int(facts.thresholds[fact]) + 1 if kind == REPEATS else None,
        )
        # Coarse clocks can make the slow cases differ in number while the medians agree.
        if len(set(difference.figures)) == 2:
            found.append(difference)
    return sorted(found, key=lambda difference: (-difference.size, -difference.bits))
