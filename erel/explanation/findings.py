"""What a question on a column tells, in words and shares."""

from typing import NamedTuple

import numpy as np

from erel.explanation.traces import Indices, Mask, day
from erel.rules.questions import Answers, Question
from erel.rules.steps import Column, Steps
from erel.rules.words import condition
from erel.wording import counted, share

_FEW_LABELS = 3


class Finding(NamedTuple):
    """What one question on a column tells. Printing it gives its `text`.

    condition, outcome: clauses, such as "channel is post" and "get to 'Request documents'".
    share, otherwise: how often the outcome comes about where the condition holds, and where not.
    cases: how many cases meet the condition.
    """

    text: str
    condition: str
    outcome: str
    share: float
    otherwise: float
    cases: int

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

    def shares(self, comes_about: Mask) -> tuple[float, float]:
        """How often an outcome comes about with a yes, and with a no."""
        yes, no = (comes_about[own].sum() / max(own.sum(), 1) for own in (self.side, ~self.side))
        return float(yes), float(no)

    def finding(self, comes_about: Mask, outcome: str, place: str = "") -> Finding:
        """The answer that makes the outcome likelier: of steps at a place, or else of cases."""
        yes, no = self.shares(comes_about)
        answer, high, low = yes >= no, max(yes, no), min(yes, no)
        clause, cases = self._clause(answer), len(np.unique(self.cases[self.side == answer]))
        text = (
            f"{place}: {outcome} {share(high)} of the time where {clause}, and {share(low)} "
            "otherwise."
            if place
            else f"{share(high)} of the {counted(cases, 'case')} where {clause} {outcome}, and "
            f"{share(low)} of the {len(self.side) - cases:,} others."
        )
        return Finding(text, clause, outcome, high, low, cases)

    def _clause(self, answer: bool) -> str:
        """The answer in words. A no is put as what the values are, where that is as short."""
        question, labels, values = self.question, self.column.labels, self.column.values[~self.side]
        if labels is not None and values.max() < 0:
            return condition(question._replace(kind="known"), answer)
        if not answer and labels is not None and values.min() >= 0:
            others = tuple(labels[code] for code in np.unique(values))
            if len(others) <= max(_FEW_LABELS, len(question.labels)):
                return condition(question._replace(labels=others), True)
        if not answer and question.kind == "at_least" and not np.isnan(values).any():
            if question.unit == "date":
                return f"{question.subject} is before {day(question.value)}"
            return f"{question.subject} is below {question.value:,.12g}"
        return condition(question, answer)


def division(question: Question, column: Column, steps: Steps, rows: Indices) -> Division:
    """How the question divides these rows of the steps, whose values are in the column."""
    answers = Answers([question], steps.log.activities, [column])
    side = answers(rows * 0, rows, steps.past, [column])
    return Division(question, column.take(rows), side, np.asarray(steps.cases)[rows])
