"""What `explain` can be asked: why cases branch as they do, reach an activity, or take long."""

from abc import ABC, abstractmethod
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from erel.explanation.facts import ODDS, evidence
from erel.explanation.findings import Division, Finding, division
from erel.explanation.periods import periods_of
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
# A sentence with more conditions on history is given only if there is no other.
_MOST_CONDITIONS = 2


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
        (column,) = attribute_columns(replace(self._starts, positions=positions), [name])
        return column, np.asarray(positions, np.int64)

    def from_position(self, positions: Indices) -> Mask:
        """The events that come after so many of their case's."""
        firsts = (self.traces.offsets[:-1] + positions)[self.traces.case_of]
        return np.arange(len(firsts)) >= firsts

    def of_cases(self, name: str, divided: Division, comes_about: Mask, outcome: str) -> Finding:
        """A division of cases in words, which say so if many are left out for having no value."""
        attribute = single_cases(self.log).attributes[name]
        is_partial = attribute.level == "event" and (
            np.mean(self.traces.first(attribute.known) < 0) > 1 / ODDS
        )
        others = " that have a value" if is_partial else ""
        return divided.finding(comes_about, outcome, self._periods, others=others)

    @cached_property
    def _periods(self) -> Indices:
        return periods_of(self.traces)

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
        by_outcome: dict[str, Finding] = {}
        for saving in savings:
            finding, conditions = self._at_place(column, saving)
            if conditions <= _MOST_CONDITIONS or not by_outcome:
                by_outcome.setdefault(finding.outcome, finding)
        found, (_, rows, split) = list(by_outcome.values()), savings[0]
        question = division(split.question, column, self.target.steps, rows).plain_question()
        # A share of whole cases is the easiest to read, unless it is a faint echo of the branch.
        if (overall := self._over_whole_cases(name, question)) and (
            2 * abs(overall.share - overall.otherwise) >= abs(found[0].share - found[0].otherwise)
        ):
            found.insert(0, overall)
        return sorted(found, key=lambda finding: finding.period_effect)

    def _at_place(self, column: Column, saving: Saving) -> tuple[Finding, int]:
        """The saving in words, with as few conditions on history as it needs, and their number."""
        (place, rows, split), trees = saving, self._trees
        steps, classes = self.target.steps, self.target.classes
        question = division(split.question, column, steps, rows).plain_question()
        divided = division(question, column, steps, rows)
        yes, total = (
            np.bincount(classes[own], minlength=trees.classes) for own in (rows[divided.side], rows)
        )
        bits = evidence(yes, yes.sum(), total, total.sum())
        if column.labels is None and divided.side.mean() > 1 / 2:
            bits = -bits
        # What the named values, or the unusual numbers, make likelier is the easiest to read.
        symbol = int(np.maximum(2 * bits, -bits).argmax())
        gap = divided.gap(classes[rows] == symbol)
        path = [place]
        while path[0] >= trees.first_child:
            path.insert(0, int(trees.parents[path[0]]))
        for node in path:
            rows = self._rows[node]
            divided = division(question, column, steps, rows)
            if divided.gap(classes[rows] == symbol) * gap >= _AS_STRONG * gap**2:
                break
        outcome = [*(f"{quoted(name)} follows" for name in trees.activities), "the case ends"]
        where = situation(trees, node)
        finding = divided.finding(classes[rows] == symbol, outcome[symbol], self._periods, where)
        return finding, path.index(node)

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
        size, (cases, symbols), yes = len(traces.activities), traces.done, told.copy()
        yes[told] = divided.side
        had, total = (np.bincount(symbols[own[cases]], minlength=size) for own in (yes, told))
        # A value cannot tell of an activity that has often happened before it is known.
        early = traces.only(~self.from_position(positions) & told[traces.case_of]).done[1]
        is_later = np.bincount(early, minlength=size) * ODDS <= total
        bits = abs(evidence(had, divided.side.sum(), total, told.sum())) * is_later
        if bits.max() <= np.log2(ODDS * size):
            return None
        symbol = int(bits.argmax())
        outcome = f"get to {quoted(traces.activities[symbol])}"
        return self.of_cases(
            name, divided, traces.first(traces.symbols == symbol)[told] >= 0, outcome
        )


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
        about = (self.first_value(name)[0], self._starts, rows)
        divided = division(division(split.question, *about).plain_question(), *about)
        return [self.of_cases(name, divided, self.answers[rows] == 1, self.outcome)]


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
        # With a coarse clock, more than a quarter of the cases may share the longest time.
        below = times[times < times.max(initial=0)].max(initial=0)
        return float(min(np.quantile(times, 1 - _SLOWEST), below)) if len(times) else 0.0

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
