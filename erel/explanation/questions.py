"""What `explain` can be asked: why cases branch as they do, reach an activity, or take long."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from erel.explanation.facts import ODDS, evidence
from erel.explanation.findings import Finding, division
from erel.explanation.savings import Saving, Target, target_of
from erel.explanation.traces import Indices, Mask, Traces
from erel.log import EventLog, single_cases
from erel.rules.model import learn_rules
from erel.rules.questions import Question
from erel.rules.steps import Column, Steps, steps_of
from erel.rules.trees import Trees
from erel.rules.words import situation
from erel.running.context import attribute_columns
from erel.wording import duration, quoted, share

# The slow cases are this share of all.
_SLOWEST = 0.25
# A value tells of a case's length beforehand if most cases have it within this part of theirs.
_EARLY = 0.25
# A finding leaves out the conditions on history without which it keeps this part of its gap.
_AS_STRONG = 0.7


@dataclass(frozen=True, eq=False)
class Asked(ABC):
    """A question about a log. columns: how many are tried. running: the unfinished cases."""

    log: EventLog
    traces: Traces
    running: Mask
    columns: int

    @property
    @abstractmethod
    def subject(self) -> str:
        """The question, as the end of "… tell" in a sentence."""

    @property
    @abstractmethod
    def target(self) -> Target:
        """What the columns are to predict."""

    @abstractmethod
    def savings(self, name: str) -> list[Saving] | None:
        """Where the column saves bits, the best first; None if it is known too late to tell."""

    @abstractmethod
    def findings(self, name: str, savings: list[Saving]) -> list[Finding]:
        """Those savings in words."""

    def first_value(self, name: str) -> tuple[Column, Indices]:
        """Each case's first value in the column, and how many events it had by then."""
        attribute, positions = single_cases(self.log).attributes[name], self._starts.positions
        if attribute.level == "event":
            events = self.traces.first(attribute.known)
            positions = np.where(events < 0, 0, events + 1 - self.traces.offsets[:-1])
        return attribute_columns(replace(self._starts, positions=positions), [name])[0], np.asarray(
            positions, np.int64
        )

    def from_position(self, positions: Indices) -> Mask:
        """The events that come after so many of their case's."""
        firsts = (self.traces.offsets[:-1] + positions)[self.traces.case_of]
        return np.arange(len(firsts)) >= firsts

    @cached_property
    def _starts(self) -> Steps:
        cases = np.arange(len(self.traces))
        return Steps(self.log, single_cases(self.log).variants, cases * 0, cases)


class Branches(Asked):
    """Why do cases go different ways? Columns must tell more than the case's own history."""

    @property
    def subject(self) -> str:
        return "which way a case goes, beyond what its own history tells"

    @cached_property
    def target(self) -> Target:
        steps = steps_of(self.log)
        is_open = (steps.next == len(self.log.activities)) & self.running[steps.cases]
        classes = np.where(is_open, -1, steps.next)
        return target_of(steps, classes, self._trees.leaves(steps), self.columns)

    @cached_property
    def _trees(self) -> Trees:
        cases = replace(single_cases(self.log), running=self.running)
        return learn_rules(replace(self.log, cases=cases)).trees

    def savings(self, name: str) -> list[Saving]:
        return self.target.savings(attribute_columns(self.target.steps, [name])[0])

    def findings(self, name: str, savings: list[Saving]) -> list[Finding]:
        column = attribute_columns(self.target.steps, [name])[0]
        overall = self._over_whole_cases(name, savings[0].split.question)
        by_outcome: dict[str, Finding] = {}
        for saving in savings:
            finding = self._at_place(column, saving)
            by_outcome.setdefault(finding.outcome, finding)
        return [*filter(None, [overall]), *by_outcome.values()]

    def _at_place(self, column: Column, saving: Saving) -> Finding:
        """The saving in words, with as few conditions on the case's history as it needs."""
        (place, rows, split), trees = saving, self._trees
        steps, classes, size = self.target.steps, self.target.classes, trees.classes
        yes, total = (np.bincount(classes[r], minlength=size) for r in (rows[split.side], rows))
        symbol = int(abs(evidence(yes, yes.sum(), total, total.sum())).argmax())
        gap = np.subtract(
            *division(split.question, column, steps, rows).shares(classes[rows] == symbol)
        )
        path = [place]
        while path[-1] >= trees.first_child:
            path.append(int(trees.parents[path[-1]]))
        for node in reversed(path):
            rows = self._rows[node]
            divided = division(split.question, column, steps, rows)
            if np.subtract(*divided.shares(classes[rows] == symbol)) / gap >= _AS_STRONG:
                break
        outcomes = [*(f"{quoted(name)} follows" for name in trees.activities), "the case ends"]
        return divided.finding(classes[rows] == symbol, outcomes[symbol], situation(trees, node))

    @cached_property
    def _rows(self) -> list[Indices]:
        """The steps at each node of the trees."""
        leaves = np.where(self.target.classes < 0, -1, self._trees.leaves(self.target.steps))
        order = leaves.argsort(kind="stable")
        rows = np.split(order, leaves[order].searchsorted(np.arange(len(self._trees))))[1:]
        for node, fork in sorted(self._trees.forks.items(), reverse=True):
            rows[node] = np.append(rows[fork.yes], rows[fork.no])
        return rows

    def _over_whole_cases(self, name: str, question: Question) -> Finding | None:
        """The later activity on which the question tells most, if a case has one answer to it."""
        traces, attribute = self.traces, single_cases(self.log).attributes[name]
        column, positions = self.first_value(name)
        told = ~self.running
        if attribute.level == "event":
            told = told & (positions > 0)
            firsts = attribute.values[traces.first(attribute.known)][traces.case_of]
            if (attribute.values != firsts)[attribute.known].mean() > 1 / ODDS:
                return None
        divided = division(question, column, self._starts, np.flatnonzero(told))
        later = traces.only(self.from_position(positions)).take(divided.cases)
        size = len(traces.activities)
        cases, symbols = divmod(np.unique(later.case_of * size + later.symbols), size)
        had, total = (
            np.bincount(s, minlength=size) for s in (symbols[divided.side[cases]], symbols)
        )
        bits = abs(evidence(had, divided.side.sum(), total, told.sum()))
        if bits.max() <= np.log2(ODDS * size):
            return None
        symbol = int(bits.argmax())
        outcome = f"get to {quoted(traces.activities[symbol])}"
        return divided.finding(later.first(later.symbols == symbol) >= 0, outcome)


@dataclass(frozen=True, eq=False)
class OfCases(Asked):
    """A question with one answer a case, yes or no, to be told by the first value of a column."""

    @property
    @abstractmethod
    def outcome(self) -> str:
        """What the cases with a yes do."""

    @property
    @abstractmethod
    def answers(self) -> Indices:
        """Each case's answer: 1, 0, or -1 if it is not known."""

    @abstractmethod
    def still_open(self, positions: Indices) -> Mask:
        """The cases whose answer is not plain to see after so many events."""

    @property
    def subject(self) -> str:
        known = self.answers[self.answers >= 0]
        part = f"{share(known.mean())} of {len(known):,}" if len(known) else "none is finished"
        return f"which cases {self.outcome} ({part})"

    @cached_property
    def target(self) -> Target:
        return target_of(self._starts, self.answers, self.answers * 0, self.columns)

    def savings(self, name: str) -> list[Saving] | None:
        column, positions = self.first_value(name)
        if single_cases(self.log).attributes[name].level == "case":
            return self.target.savings(column)
        # Whether an event's value is there at all tells the way that the case went.
        usable = (positions > 0) & self.still_open(positions)
        answers = np.where(usable, self.answers, -1)
        if 2 * np.sum(answers == 1) <= np.sum((positions > 0) & (self.answers == 1)) > 0:
            return None
        return target_of(self._starts, answers, answers * 0, self.columns).savings(column)

    def findings(self, name: str, savings: list[Saving]) -> list[Finding]:
        _, rows, split = savings[0]
        divided = division(split.question, self.first_value(name)[0], self._starts, rows)
        return [divided.finding(self.answers[rows] == 1, self.outcome)]


@dataclass(frozen=True, eq=False)
class Reaching(OfCases):
    """Which cases get to the activity with this symbol?"""

    symbol: int

    @property
    def outcome(self) -> str:
        return f"get to {quoted(self.traces.activities[self.symbol])}"

    @cached_property
    def answers(self) -> Indices:
        # Running cases that are there already would make it look likelier than it is.
        return np.where(
            self.running, -1, self.traces.first(self.traces.symbols == self.symbol) >= 0
        )

    def still_open(self, positions: Indices) -> Mask:
        done = (self.traces.symbols == self.symbol) & ~self.from_position(positions)
        return self.traces.first(done) < 0


class Slowness(OfCases):
    """Which cases take long?"""

    @cached_property
    def _limit(self) -> float:
        times = self.traces.cycle_times[~self.running & ~np.isnan(self.traces.began)]
        return float(np.quantile(times, 1 - _SLOWEST)) if len(times) else 0.0

    @property
    def outcome(self) -> str:
        return f"take longer than {duration(self._limit)}"

    @cached_property
    def answers(self) -> Indices:
        traces = self.traces
        end = np.nanmax(traces.times)
        # While cases are running, a young one can only be seen to be quick.
        is_known = traces.began < (end - self._limit if self.running.any() else np.inf)
        return np.where(is_known, self.running | (traces.cycle_times > self._limit), -1)

    def still_open(self, positions: Indices) -> Mask:
        traces, has = self.traces, positions > 0
        ages = traces.times[np.maximum(traces.offsets[:-1] + positions - 1, 0)] - traces.began
        is_early = 2 * np.sum(has & (ages <= _EARLY * traces.cycle_times)) > has.sum()
        found: Mask = is_early & (ages <= self._limit)
        return found
