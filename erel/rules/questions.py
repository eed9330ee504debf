"""What a tree can ask of a case, and the answers for many cases at once."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, get_args

import numpy as np
from numpy.typing import NDArray

from erel.log import Integers
from erel.rules.history import Past
from erel.rules.steps import Column, Unit

Kind = Literal["times", "recent", "run", "length", "known", "at_least", "among"]
KINDS: tuple[Kind, ...] = get_args(Kind)
_TIMES, _RECENT, _RUN, _LENGTH, _FIRST_CONTEXT = range(5)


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
        return KINDS.index(self.kind) >= _FIRST_CONTEXT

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
        self._symbols = np.array([symbols.get(q.subject, len(symbols)) for q in questions], np.intp)
        self._values = np.array([-np.inf if q.kind == "known" else q.value for q in questions])
        self._is_recent = np.array([q.kind == "recent" for q in questions], bool)
        # Questions with one source are answered together: a kind of history, or one column.
        self._sources = np.full(len(questions), -1, np.intp)
        self._firsts = np.zeros(len(questions), np.intp)
        members = [np.zeros(1, bool)]
        for number, question in enumerate(questions):
            if not question.is_context:
                self._sources[number] = max(KINDS.index(question.kind), _RECENT)
            elif (place := columns.get(question.subject)) is not None:
                labels = context[place].labels
                if (labels is not None) == (question.kind == "among"):
                    self._sources[number] = _FIRST_CONTEXT + place
                    self._firsts[number] = sum(map(len, members)) + 1
                    members.append(
                        np.array([False, *map(question.labels.__contains__, labels or ())])
                    )
        self._members = np.concatenate(members)

    def __call__(
        self, asked: Integers, rows: Integers, past: Past, context: Sequence[Column]
    ) -> NDArray[np.bool_]:
        """The answer of each of these rows to the question with that number."""
        answers = np.zeros(len(rows), bool)
        sources = self._sources[asked]
        for source in np.flatnonzero(np.bincount(sources + 1)[1:]).tolist():
            places = np.flatnonzero(sources == source)
            answers[places] = self._from(source, asked[places], rows[places], past, context)
        return answers

    def _from(
        self, source: int, asked: Integers, rows: Integers, past: Past, context: Sequence[Column]
    ) -> NDArray[np.bool_]:
        least = self._values[asked]
        if source == _RECENT:
            times, since = past.look(rows, self._symbols[asked])
            return np.where(self._is_recent[asked], (times > 0) & (since < least), times >= least)
        if source < _FIRST_CONTEXT:
            return np.asarray((past.run if source == _RUN else past.length)[rows] >= least)
        column = context[source - _FIRST_CONTEXT]
        if column.labels is None:
            return np.asarray(column.values[rows] >= least)
        return np.asarray(self._members[self._firsts[asked] + column.values[rows]])
