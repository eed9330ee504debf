"""What a tree can ask of a case, and the answers for many cases at once."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from erel.log import Integers
from erel.rules.history import JUST_NOW, LENGTH, RECENCY, RUN, TIMES, Past
from erel.rules.steps import Column, Unit

Kind = Literal["times", "recent", "run", "length", "known", "at_least", "among"]
KINDS: tuple[Kind, ...] = get_args(Kind)
_FIGURES = {"times": TIMES, "recent": RECENCY, "run": RUN, "length": LENGTH}


class Question(NamedTuple):
    """A question with the answer yes or no. What is missing or unknown answers no.

    times: the activity `subject` has happened at least `value` times.
    recent: it is among the last `value` events.
    run: the last `value` events have one activity.
    length: the case has at least `value` events.
    known: the numeric column `subject` has a value.
    at_least: that value, in this `unit`, is at least `value`.
    among: the categorical column `subject` has one of the `labels`.
    """

    kind: Kind
    subject: str = ""
    value: float = 0
    labels: tuple[str, ...] = ()
    unit: Unit = "number"

    @property
    def is_context(self) -> bool:
        """Whether it asks about a column, and not about the case's history."""
        return self.kind not in _FIGURES

    @property
    def activity(self) -> str | None:
        """The activity that it asks about, if any."""
        return self.subject if self.kind in ("times", "recent") else None


class Answers:
    """Some questions, matched by name to a log's activities and columns."""

    def __init__(
        self, questions: Sequence[Question], activities: Sequence[str], context: Sequence[Column]
    ) -> None:
        symbols = {name: symbol for symbol, name in enumerate(activities)}
        columns = {column.name: place for place, column in enumerate(context)}
        # A question that matches nothing asks for a length that no case has.
        self._kinds = np.full(len(questions), LENGTH)
        self._least = np.full(len(questions), np.inf)
        self._symbols, self._firsts = np.zeros((2, len(questions)), np.intp)
        self._columns = np.full(len(questions), -1)
        members = [False]
        for number, (kind, subject, value, labels, _) in enumerate(questions):
            if kind in ("run", "length") or (kind in _FIGURES and subject in symbols):
                self._kinds[number] = _FIGURES[kind]
                self._symbols[number] = symbols[subject] if kind in ("times", "recent") else 0
                self._least[number] = JUST_NOW + 1 - value if kind == "recent" else value
            elif kind not in _FIGURES and subject in columns:
                known = context[columns[subject]].labels
                if (known is not None) == (kind == "among"):
                    self._columns[number], self._firsts[number] = columns[subject], len(members) + 1
                    self._least[number] = -np.inf if kind == "known" else value
                    members += [False, *map(labels.__contains__, known or ())]
        self._members, self._has_context = np.array(members), (self._columns >= 0).any()

    def __call__(
        self, asked: Integers, rows: Integers, past: Past, context: Sequence[Column]
    ) -> NDArray[np.bool_]:
        """The answer of each of these rows to the question with that number."""
        if not self._has_context:
            return self._of_history(asked, rows, past)
        answers, columns = np.zeros(len(rows), bool), self._columns[asked]
        for place in (np.flatnonzero(np.bincount(columns + 1)) - 1).tolist():
            own = np.flatnonzero(columns == place)
            if place < 0:
                answers[own] = self._of_history(asked[own], rows[own], past)
            elif context[place].labels is None:
                answers[own] = context[place].values[rows[own]] >= self._least[asked[own]]
            else:
                codes = context[place].values[rows[own]]
                answers[own] = self._members[self._firsts[asked[own]] + codes]
        return answers

    def thresholds(self) -> list[tuple[int, int, int]]:
        """For each history question, the kind and symbol of its figure, and the least for yes."""
        used = np.isfinite(self._least) & (self._columns < 0)
        parts = (self._kinds[used], self._symbols[used], self._least[used].astype(int))
        return list(zip(*(part.tolist() for part in parts), strict=True))

    def _of_history(self, asked: Integers, rows: Integers, past: Past) -> NDArray[np.bool_]:
        figures = past.figures(rows, self._kinds.take(asked), self._symbols.take(asked))
        return figures >= self._least.take(asked)
