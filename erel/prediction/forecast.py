"""What the rules say of a log's cases: a row for each, and the sums over all."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from erel.prediction.columns import steps_at
from erel.prediction.learning import Learned
from erel.prediction.reasons import reason
from erel.rules.steps import Steps
from erel.rules.trees import Trees
from erel.running.cases import NEGLIGIBLE
from erel.running.durations import DAY
from erel.running.timeline import Floats, Indices, Mask, Timeline, as_time

Columns = dict[str, NDArray[Any]]

END = "(end)"
LOW, HIGH = 0.1, 0.9


@dataclass(frozen=True, eq=False)
class Forecast:
    """The forecast for a log, whose cases are running with these probabilities.

    Its arrays are over `cases`, and hold if the case is running. Times are in seconds.

    deadline: the longest time from a case's first event to its last that is not late.
    naive: leave the rules out, so that only the next step depends on the last activity.
    """

    learned: Learned
    timeline: Timeline
    running: Floats
    deadline: float | None = None
    naive: bool = False

    @cached_property
    def cases(self) -> Indices:
        """The cases that may be running."""
        return np.flatnonzero(self.running > NEGLIGIBLE)

    @cached_property
    def ages(self) -> Floats:
        """The time from each one's first event to the export."""
        return self.timeline.as_of - self.timeline.began[self.cases]

    @property
    def is_timed(self) -> bool:
        """Whether both the rules and the log have times."""
        return self.learned.remaining is not None and not np.isnan(self.timeline.as_of)

    def leaves(self, trees: Trees) -> Indices:
        """The node of these trees that each case is at."""
        if not self.naive:
            return trees.leaves(self._steps)
        roots = trees.last[trees.leaves(self._steps)] + 1
        return roots * (trees is self.learned.next.trees)

    @cached_property
    def columns(self) -> Columns:
        """The figures of `erel.predict`, without the ids and the words."""
        learned, unknown = self.learned, np.full(len(self.cases), np.nan)
        shares = learned.next.shares[self.leaves(learned.next.trees)]
        columns: Columns = {
            "running": self.running[self.cases],
            "last_activity": _names((*self.timeline.log.activities, "(start)"), self._steps.last),
            "age_days": self.ages / DAY,
            "silent_days": self.timeline.silences[self.cases] / DAY,
            "next": _names(learned.next.trees.activities, shares.argmax(1)),
            "next_probability": shares.max(1),
        }
        remaining = learned.remaining if self.is_timed else None
        for ending, level in (("", 0.5), ("_low", LOW), ("_high", HIGH)):
            seconds = remaining.quantile(self._time_leaves, level) if remaining else unknown
            columns[f"remaining_days{ending}"] = seconds / DAY
        if self.deadline is not None and remaining:
            late = remaining.beyond(self._time_leaves, self.deadline - self.ages)
            columns["late"] = np.where(self.ages > self.deadline, 1, late)
        for name, estimate in learned.outcomes.items():
            chances = estimate.shares[self.leaves(estimate.trees), 1]
            columns[f"reaches:{name}"] = np.where(self.reached(name)[self.cases], 1, chances)
        return columns

    def rows(self) -> tuple[Indices, Columns]:
        """The cases that are more likely running than not, with their figures and rules.

        The likeliest to be late come first, and then those with the longest to go.
        """
        learned, columns = self.learned, dict(self.columns)
        columns["rule:next"] = self._words(learned.next.trees)
        if learned.remaining and self.is_timed:
            columns["rule:remaining_days"] = self._words(learned.remaining.trees)
        for name, estimate in learned.outcomes.items():
            words = self._words(estimate.trees)
            words[self.reached(name)[self.cases]] = "It has happened"
            columns[f"rule:reaches:{name}"] = words
        days = columns["remaining_days"]
        order = np.lexsort((-days, -columns.get("late", days)))
        order = order[columns["running"][order] > 0.5]
        return self.cases[order], {name: values[order] for name, values in columns.items()}

    def reached(self, outcome: str) -> Mask:
        """Which of all the log's cases have had the outcome."""
        return self.timeline.first_position(outcome) < self.timeline.lengths

    def summary(self) -> dict[str, Any]:
        """The figures over all the log's cases, as seen and as expected once all have ended."""
        timeline, running = self.timeline, self.running[self.cases]

        def both(seen: NDArray[Any], if_running: Floats) -> dict[str, float | None]:
            expected = seen.astype(np.float64)
            expected[self.cases] += running * (if_running - expected[self.cases])
            return {"seen": float(np.nanmean(seen)), "expected": float(np.nanmean(expected))}

        summary: dict[str, Any] = {
            "as_of": None if np.isnan(timeline.as_of) else iso_time(timeline.as_of),
            "cases": len(self.running),
            "running": int((running > 0.5).sum()),
            "cycle_days": {"seen": None, "expected": None},
            "reach": {
                name: both(self.reached(name), self.columns[f"reaches:{name}"])
                for name in self.learned.outcomes
            },
        }
        if self.learned.remaining and self.is_timed:
            seen, left = timeline.latest - timeline.began, self.learned.remaining
            summary["cycle_days"] = both(
                seen / DAY, (self.ages + left.mean(self._time_leaves)) / DAY
            )
            if self.deadline is not None:
                late = np.where(np.isnan(seen), np.nan, seen > self.deadline)
                summary["late"] = both(late, self.columns["late"])
        return summary

    @cached_property
    def _steps(self) -> Steps:
        timeline, cases = self.timeline, self.cases
        positions, silences = timeline.lengths[cases], timeline.silences[cases]
        return steps_at(timeline, cases, positions, self.learned.attributes, silences)

    @cached_property
    def _time_leaves(self) -> Indices:
        assert self.learned.remaining is not None
        return self.leaves(self.learned.remaining.trees)

    def _words(self, trees: Trees) -> NDArray[np.object_]:
        nodes, places = np.unique(self.leaves(trees), return_inverse=True)
        return _names([reason(trees, node) for node in nodes.tolist()], places)


def every_step(learned: Learned, timeline: Timeline) -> tuple[Indices, Columns]:
    """The case of each event, and what was likeliest to follow it."""
    trees, cases = learned.steps, timeline.case_of
    assert trees is not None
    positions = np.arange(len(cases)) - timeline.firsts[cases] + 1
    steps = steps_at(timeline, cases, positions, learned.attributes)
    leaves = trees.leaves(steps)
    return cases, {
        "step": positions,
        "last_activity": _names(timeline.log.activities, steps.last),
        "next": _names((*trees.activities, END), trees.probabilities.argmax(1)[leaves]),
        "next_probability": trees.probabilities.max(1)[leaves],
    }


def iso_time(seconds: float) -> str:
    """A time in ISO 8601, to the second and in UTC."""
    return str(np.datetime_as_string(as_time(seconds), "s", "UTC"))


def _names(names: tuple[str, ...] | list[str], places: Indices) -> NDArray[np.object_]:
    return np.array(names, object)[places]
