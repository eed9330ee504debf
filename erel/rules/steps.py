"""The table from which trees are learnt: a row for each moment at which a case takes a step."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from erel.errors import LogError
from erel.log import EventLog, Integers, runs
from erel.measure.prefixes import prefixes_of
from erel.rules.history import History, Indices, LogPast

Unit = Literal["number", "duration", "date"]
Rows = Integers | NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Column:
    """Something that context questions may ask about, with its value as known at each step.

    values: codes into `labels`, -1 where missing. Without labels, numbers, NaN where missing.
    unit: how rules put a number. Durations are in seconds, and dates in seconds since 1970.
    """

    name: str
    values: NDArray[Any]
    labels: tuple[str, ...] | None = None
    unit: Unit = "number"

    def take(self, rows: Rows) -> "Column":
        """The column of these rows."""
        return replace(self, values=self.values[rows])


@dataclass(frozen=True, eq=False)
class Steps:
    """Moments in a log's cases. Every array has a value for each step.

    variants, positions: the step comes after this many events of this variant.
    cases: the number of the step's case, with a case's steps together. If given, a rule is priced
        by its cases, since their steps are not independent. If not, a variant stands for its cases.
    weights: how many steps it counts for; by default 1.
    """

    log: EventLog
    variants: Integers
    positions: Integers
    cases: Integers | None = None
    weights: NDArray[Any] | None = None
    context: tuple[Column, ...] = ()

    def __len__(self) -> int:
        return len(self.variants)

    @cached_property
    def past(self) -> LogPast:
        """What history questions ask about."""
        return LogPast(self.log, self.variants, self.positions)

    @property
    def last(self) -> Indices:
        """The symbol before the step. The number of activities stands for the start."""
        return self.past.last

    @cached_property
    def next(self) -> Indices:
        """The symbol that the step takes. The number of activities stands for the end."""
        log = self.log
        is_end = self.positions == log.lengths[self.variants]
        places = np.where(is_end, -1, log.offsets[self.variants] + self.positions)
        return np.append(log.symbols, len(log.activities))[places].astype(np.intp)

    def history(self) -> History:
        """The cases as they are at these steps, ready to advance."""
        return self.past.history()

    def take(self, rows: Rows) -> "Steps":
        """The table of these rows."""
        return Steps(
            self.log,
            self.variants[rows],
            self.positions[rows],
            None if self.cases is None else self.cases[rows],
            None if self.weights is None else self.weights[rows],
            tuple(column.take(rows) for column in self.context),
        )


def steps_of(log: EventLog) -> Steps:
    """A step before each event and one at the end, for each of `log.cases` in turn.

    Raises `LogError` if the log was read without its single cases.
    """
    if log.cases is None:
        raise LogError("the log was read as variants alone; read it with ids=True")
    cases, positions = _spread(log.lengths[log.cases.variants])
    return Steps(log, log.cases.variants[cases], positions, cases)


def variant_steps(log: EventLog) -> Steps:
    """The steps of each variant in turn, weighted by its cases: one for each closed symbol."""
    variants, positions = _spread(log.lengths)
    return Steps(log, variants, positions, weights=log.counts[variants])


def prefix_steps(log: EventLog) -> tuple[Steps, Integers]:
    """A step for each arc of the log's prefix tree, and the arc of each of `variant_steps`."""
    prefixes = prefixes_of(log)
    arcs = prefixes.of_symbol - 1
    variants, positions = _spread(log.lengths)
    example = np.empty(len(prefixes.sizes) - 1, np.intp)
    example[arcs] = np.arange(len(arcs))
    return Steps(log, variants[example], positions[example], weights=prefixes.sizes[1:]), arcs


def _spread(lengths: Integers) -> tuple[Integers, Integers]:
    """The trace and the position of every step in traces of these lengths."""
    return np.repeat(np.arange(len(lengths)), lengths + 1), runs(lengths * 0, lengths + 1)
