"""The time that each step of a log takes, as it is and under a what-if."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from erel.log import EventLog, event_symbols, runs, single_cases
from erel.measure.moves import NONE, moves
from erel.measure.replay import OFF_MODEL, replay
from erel.models.model import Model
from erel.simulation.timing.local_time import SECOND, Integers
from erel.simulation.timing.rescheduling import Floats, running_max
from erel.simulation.timing.source import Timed
from erel.simulation.timing.timed_events import milliseconds, work_shares
from erel.simulation.traces import Traces
from erel.simulation.what_if import Scenario


class StepTimes:
    """A log's steps: from the start of a case, or one shown event, to the next or to the end.

    A step's time is what it adds to its case: its wait and its work, less what overlaps earlier
    events. A case that is still running has no step to the end.

    names: what the symbols stand for. The last is None, for the start and the end.
    before, after: (steps,) the symbols of its two ends.
    """

    def __init__(self, log: EventLog, model: Model) -> None:
        self._log, self._cases = log, single_cases(log)
        self.names = (*dict.fromkeys((*log.activities, *model.shown)), None)
        self._lengths, self._symbols = np.diff(log.case_offsets), event_symbols(log)
        self._shown = np.isin(np.array(self.names, object), model.hidden, invert=True)[
            self._symbols
        ]
        self._steps = np.flatnonzero(np.insert(self._shown, log.case_offsets[1:], True))
        self.after = self._by_step(self._symbols, len(self.names) - 1).astype(np.int64)
        self.before = np.roll(self.after, 1)
        self._known, self._starts, self._ends = milliseconds(self._cases)
        self._seconds = self._measured()

    def _by_step(self, of_events: NDArray[Any], of_ends: Any) -> NDArray[Any]:
        return np.insert(of_events, self._log.case_offsets[1:], of_ends)[self._steps]

    def _counts(self, events: NDArray[np.bool_]) -> Integers:
        """How many of these events each case has, without the cases that have none."""
        counts = np.diff(np.append(0, np.cumsum(events))[self._log.case_offsets])
        return counts[counts > 0]

    def _measured(self) -> Floats:
        known, lengths = self._known, self._counts(self._known)
        origins = np.minimum.reduceat(self._starts[known], np.cumsum(lengths) - lengths)
        reached = self._ends[known]
        # Without start times, a clock that runs backwards makes the same time pass twice.
        if self._cases.starts is not None:
            reached = running_max(reached, lengths)
        age = np.full(len(known), np.nan)
        age[known] = (reached - np.repeat(origins, lengths)) / SECOND
        last = np.where(self._lengths > 0, age[self._log.case_offsets[1:] - 1], 0)
        if self._cases.running is not None:
            last[self._cases.running] = np.nan
        age = self._by_step(age, last)
        earlier = np.where(self.before == len(self.names) - 1, 0, np.roll(age, 1))
        return np.asarray(np.maximum(age - earlier, 0))

    def seconds(self, scenario: Scenario) -> Floats:
        """Each step's time if the log's own cases had had the what-if; NaN where it is unknown."""
        if not scenario.changes_times:
            return self._seconds
        used = self._known & self._shown
        lengths, ends = self._counts(used), self._ends[used]
        cases = Timed(
            Traces(self._symbols[used].astype(np.int64), lengths),
            ends,
            None if self._cases.starts is None else self._starts[used],
            work_shares(self._cases, used, lengths),
        )
        _, new_ends = scenario.rescheduled(cases, self.names)
        later = running_max(new_ends, lengths) - running_max(ends, lengths)
        added = np.zeros(len(used))
        added[used] = later - np.roll(later, 1) * (runs(0 * lengths, lengths) > 0)
        return np.asarray(np.maximum(self._seconds + self._by_step(added / SECOND, 0), 0))

    def arcs(self, model: Model) -> Integers:
        """Each step's arc; NONE if it has none, or if the map is strict and its case does not fit.

        A running case fits if its steps so far do.
        """
        log, variants, found = self._log, self._cases.variants, moves(self._log, model)
        arc_of = np.full(len(found.tree.parents), NONE)
        arc_of[found.later] = found.arcs
        places = runs(log.offsets[variants] + variants, self._lengths + 1)[self._steps]
        arcs = arc_of[found.tree.of_symbol[places]]
        if model.is_tolerant:
            return arcs
        paths = replay(log, model)
        last = paths.offsets[1:][variants] - 1
        if self._cases.running is not None:
            last -= self._cases.running & (self._lengths > 0)
        return np.where(np.repeat(paths.steps[last] != OFF_MODEL, self._lengths + 1), arcs, NONE)
