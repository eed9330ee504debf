"""What a question on a column tells, in words and shares."""

from typing import NamedTuple

import numpy as np

from erel.explanation.periods import is_period_effect
from erel.explanation.traces import Indices, Mask, day
from erel.rules.questions import Answers, Question
from erel.rules.steps import Column, Steps
from erel.rules.words import condition
from erel.wording import counted, one_line, share

HAS_VALUE = (" has a value", " has no value")
_LABELS_SHOWN = 4
# So few missing values may change sides for the sake of a plainer question.
_STRAY = 0.05
_PERIOD_EFFECT = " Most of this gap comes from when the cases began."


class Finding(NamedTuple):
    """What one question on a column tells. Printing it gives its `text`.

    condition, outcome: clauses, such as "channel is post" and "get to 'Request documents'".
    share, otherwise: how often the outcome comes about where the condition holds, and where not.
    cases: how many cases meet the condition.
    values: all the texts that meet it, the commonest first; empty for numbers and dates.
    period_effect: most of the gap comes from when the cases began, and so from a change over time.
    """

    text: str
    condition: str
    outcome: str
    share: float
    otherwise: float
    cases: int
    values: tuple[str, ...]
    period_effect: bool

    def __str__(self) -> str:
        return self.text


class Division(NamedTuple):
    """Some steps, or cases, as a question divides them.

    column: their values. side: their answers. cases: whose they are.
    """

    question: Question
    column: Column
    side: Mask
    cases: Indices

    def gap(self, comes_about: Mask) -> float:
        """How much more often an outcome comes about with a yes than with a no."""
        return _mean(comes_about[self.side]) - _mean(comes_about[~self.side])

    def plain_question(self) -> Question:
        """The question, or its opposite if that names fewer values, "true", or fewer steps."""
        if self.column.labels is None or np.mean(self.column.values[~self.side] < 0) > _STRAY:
            return self.question

        def length(side: Mask) -> tuple[int, bool, int]:
            labels = self._labels(side)
            return len(labels), labels != ("true",), int(side.sum())

        return self.question._replace(labels=self._labels(min(self.side, ~self.side, key=length)))

    def finding(
        self, comes_about: Mask, outcome: str, periods: Indices, place: str = "", others: str = ""
    ) -> Finding:
        """The division in words: of steps at a place, or else of cases.

        periods: those of all the log's cases. others: what the cases with a no have in common.
        """
        clause, answer = self._clause(is_likelier=self.gap(comes_about) >= 0)
        side = self.side == answer
        ours, theirs = _mean(comes_about[side]), _mean(comes_about[~side])
        cases = int(np.count_nonzero(np.bincount(self.cases[side])))
        text = (
            f"{place}: {outcome} {share(ours)} of the time where {clause}, and {share(theirs)} "
            "otherwise."
            if place
            else f"{share(ours)} of the {counted(cases, 'case')} where {clause} {outcome}, and "
            f"{share(theirs)} of the {counted(len(side) - cases, 'other')}{others}."
        )
        of_period = is_period_effect(periods[self.cases], side, comes_about)
        text += _PERIOD_EFFECT * of_period
        return Finding(text, clause, outcome, ours, theirs, cases, self._labels(side), of_period)

    def _labels(self, side: Mask) -> tuple[str, ...]:
        """The texts on this side, the commonest first."""
        if self.column.labels is None:
            return ()
        counts = np.bincount(self.column.values[side & (self.column.values >= 0)])
        commonest = np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)]
        return tuple(self.column.labels[code] for code in commonest)

    def _clause(self, is_likelier: bool) -> tuple[str, bool]:
        """One answer in words, and which: the one with the likelier outcome, if it reads well."""
        name, rest = one_line(self.question.subject), self.column.values[~self.side]
        question = self.question._replace(subject=name)
        is_coded = self.column.labels is not None
        missing = rest < 0 if is_coded else np.isnan(rest)
        labels = [*map(one_line, self._labels(self.side))]
        if question.kind == "known" or (missing.all() and len(labels) > 1):
            return name + HAS_VALUE[not is_likelier], is_likelier
        if len(labels) > _LABELS_SHOWN:
            first = ", ".join(labels[: _LABELS_SHOWN - 1])
            return f"{name} is one of {len(labels):,} values ({first}, …)", True
        if is_coded or is_likelier or missing.any():
            return condition(question._replace(labels=tuple(labels) or question.labels), True), True
        if question.unit == "date":
            return f"{name} is before {day(question.value)}", False
        return f"{name} is below {question.value:,.12g}", False


def _mean(comes_about: Mask) -> float:
    return float(comes_about.sum() / max(len(comes_about), 1))


def division(question: Question, column: Column, steps: Steps, rows: Indices) -> Division:
    """How the question divides these rows of the steps, whose values are in the column."""
    answers = Answers([question], steps.log.activities, [column])
    side = answers(rows * 0, rows, steps.past, [column])
    return Division(question, column.take(rows), side, np.asarray(steps.cases)[rows])
