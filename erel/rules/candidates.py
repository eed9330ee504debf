"""The questions among which the learner chooses, and the steps' values as bins."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.log import EventLog, Integers, symbol_counts
from erel.rules.questions import Kind, Question
from erel.rules.steps import Column, Steps

# Thresholds: every small number, and then steps of about a quarter.
_NUMBERS = np.unique(np.append(np.arange(1, 25), np.round(24 * 1.25 ** np.arange(40)))).astype(int)
_RECENT = (8, 4, 2, 1)
_QUANTILES = 32
# Only the commonest activities, and a column's commonest labels, are asked about.
_MOST_ACTIVITIES, _MOST_LABELS = 500, 250
# A label with fewer cases than this would name them, as an id does.
_FEWEST_CASES = 5


class _Scale(NamedTuple):
    """The questions on one value. But for labels, a yes to one is a yes to those before it."""

    kind: Kind
    subject: str
    values: NDArray[Any]
    weights: NDArray[np.float64]
    column: Column | None = None


class Candidates:
    """Every question that may be asked of some steps, by number.

    A step's value on each scale falls in one bin, which has the number of the last question that
    it answers with yes. Bin 0 stands for no to them all.

    scales: (questions,) the scale that each belongs to. ends: the number after that scale's last.
    weights: how likely it is to be asked, beforehand. Its price follows from that.
    uses: how often it has been asked so far, which adds to that weight.
    symbols: the activity whose occurrence it asks about, or -1.
    """

    def __init__(self, steps: Steps, history: bool) -> None:
        self._steps, self._history = steps, history
        self._all = [_Scale("length", "", np.zeros(1), np.zeros(1))]
        self._asked = _commonest_activities(steps.log)
        self._ranks = np.full(len(steps.log.activities), -1)
        self._ranks[self._asked] = np.arange(len(self._asked))
        self._all += _history_scales(steps, self._asked) if history else []
        self._first_column = len(self._all)
        self._all += [_column_scale(column, steps.cases) for column in steps.context]
        sizes = [len(scale.values) for scale in self._all]
        self._firsts = np.cumsum([0, *sizes])
        self.scales = np.repeat(np.arange(len(sizes)), sizes)
        self.ends = self._firsts[1:][self.scales]
        self.weights = np.concatenate([scale.weights for scale in self._all])
        self.uses = np.zeros(len(self.weights))
        self.is_label = np.array([scale.kind == "among" for scale in self._all])[self.scales]
        self.is_context = self.scales >= self._first_column
        self.ends[self.is_label] = np.flatnonzero(self.is_label) + 1
        is_times = np.array([scale.kind == "times" for scale in self._all])[self.scales]
        self.symbols = np.full(len(self.scales), -1)
        self.symbols[is_times] = self._asked[self.scales[is_times] - 1]

    def __len__(self) -> int:
        return len(self.scales)

    def question(self, numbers: Integers) -> Question:
        """The question with this number. Several labels of a column make one question."""
        place = self.scales[numbers[0]]
        kind, subject, values, _, column = self._all[place]
        found = values[numbers - self._firsts[place]].tolist()
        if column is None:
            return Question(kind, subject, found[0])
        if column.labels is not None:
            return Question(kind, subject, labels=tuple(sorted(column.labels[i] for i in found)))
        if found[0] == -math.inf:
            return Question("known", subject)
        return Question(kind, subject, found[0], unit=column.unit)

    def bins(self, rows: Integers) -> NDArray[np.int32]:
        """A line of bins for each of these steps: those of its history, and then one a column."""
        parts = self._history_bins(rows) if self._history else []
        for place, column in enumerate(self._steps.context, self._first_column):
            values, own = column.values[rows], self._all[place].values
            if column.labels is None:
                parts.append(np.where(np.isnan(values), 0, self._bins(place, values)))
            else:
                of_label = np.zeros(len(column.labels) + 1, np.int32)
                of_label[own] = self._firsts[place] + np.arange(len(own))
                parts.append(of_label[values])
        return np.column_stack([np.zeros((len(rows), 0), np.int32), *parts]).astype(np.int32)

    def place(self, number: int) -> slice:
        """The part of a line of `bins` in which this question's can be."""
        if not self.is_context[number]:
            return slice(0, -len(self._steps.context) or None)
        from_end = self.scales[number] - len(self._all)
        return slice(from_end, from_end + 1 or None)

    def _bins(self, place: int, values: NDArray[np.generic]) -> Integers:
        passed = self._all[place].values.searchsorted(values, "right")
        return np.where(passed > 0, self._firsts[place] + passed - 1, 0)

    def _history_bins(self, rows: Integers) -> list[Integers]:
        past, activities = self._steps.past, len(self._asked)
        marked, lines, symbols = past.done(rows)
        times, since = past.look(rows[lines], symbols)
        ranks, counted = self._ranks[symbols], np.zeros(marked.shape, np.int32)
        bins = self._firsts[1 + ranks] + _NUMBERS.searchsorted(times, "right") - 1
        counted[marked] = bins * (ranks >= 0)
        near = np.flatnonzero((since < _RECENT[0]) & (ranks >= 0))
        steps_up = (np.arange(_RECENT[0])[:, None] < np.array(_RECENT[1:])).sum(axis=1)
        recent = np.zeros((len(rows), _RECENT[0]), np.int32)
        recent[lines[near], since[near]] = (
            self._firsts[1 + activities + ranks[near]] + steps_up[since[near]]
        )
        run = self._bins(1 + 2 * activities, past.run[rows])
        return [counted, recent, run, self._bins(2 + 2 * activities, past.length[rows])]


def _commonest_activities(log: EventLog) -> Integers:
    if len(log.activities) <= _MOST_ACTIVITIES:
        return np.arange(len(log.activities))
    counts = symbol_counts(log, log.counts)[:-1]
    return np.sort((-counts).argsort(kind="stable")[:_MOST_ACTIVITIES])


def _history_scales(steps: Steps, symbols: Integers) -> list[_Scale]:
    """How often each of these activities happened, how lately, and then the run and the length."""
    names, recent = [steps.log.activities[symbol] for symbol in symbols], np.array(_RECENT)
    numbers = _NUMBERS[: _NUMBERS.searchsorted(steps.positions.max(initial=1), "right")]
    even = np.full(len(numbers) - 1, 0.125)
    return [
        *(_Scale("times", name, numbers, 1 / numbers) for name in names),
        *(_Scale("recent", name, recent, np.array([0.03, 0.06, 0.25, 0.5])) for name in names),
        _Scale("run", "", numbers[1:], even),
        _Scale("length", "", numbers[1:], even),
    ]


def _column_scale(column: Column, cases: Integers | None) -> _Scale:
    if column.labels is None:
        values = _thresholds(column.values)
        return _Scale(
            "at_least", column.name, values, np.full(len(values), 2 / len(values)), column
        )
    codes = column.values
    if cases is not None:
        codes = codes[np.append(True, (codes[1:] != codes[:-1]) | (cases[1:] != cases[:-1]))]
    counts = np.bincount(codes[codes >= 0], minlength=len(column.labels))
    common = (-counts).argsort(kind="stable")[:_MOST_LABELS]
    common = common[counts[common] >= _FEWEST_CASES]
    weights = np.full(len(common), 2 / max(len(common), 1))
    return _Scale("among", column.name, common, weights, column)


def _thresholds(values: NDArray[np.float64]) -> NDArray[np.float64]:
    """Minus infinity, and round numbers that divide the values into about equal parts."""
    # A prime stride falls out of step with any pattern in the rows.
    known = values[:: 1 if len(values) < 100_000 else 7]
    known = np.sort(known[np.isfinite(known)])
    distinct = known[np.append(True, known[1:] != known[:-1])] if len(known) else known
    if len(distinct) <= _QUANTILES:
        return np.append(-np.inf, distinct[1:])
    # Values that fill several parts are also divided from the next one up.
    marks, times = np.unique(
        known[np.arange(_QUANTILES) * len(known) // _QUANTILES], return_counts=True
    )
    above = distinct[np.minimum(distinct.searchsorted(marks[times > 1]) + 1, len(distinct) - 1)]
    marks = np.union1d(marks, above)
    digits = -np.floor(np.log10(np.diff(marks))).astype(int)
    rounded = [round(mark, n) for mark, n in zip(marks[1:].tolist(), digits.tolist(), strict=True)]
    return np.unique([-np.inf, *rounded])
