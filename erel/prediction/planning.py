"""From a log and what to learn from, to its forecast and its backtest."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from erel.cases import spellings
from erel.errors import ErelError, LogError
from erel.log import EventLog, has_times, require_read
from erel.prediction.backtest import Backtest, default_cut, scored, spoken_time
from erel.prediction.doubts import far_beyond, stuck
from erel.prediction.forecast import Columns, Forecast, every_step, iso_time
from erel.prediction.learning import Learned, Request, learn
from erel.readers.options import flag
from erel.running.cases import HOW_TO_MARK, RunningCases
from erel.running.durations import DAY
from erel.running.marking import cut_at
from erel.running.timeline import Floats, Indices, Mask, Timeline, as_time
from erel.wording import counted, listed, quoted

# The options that change what a case's events are.
_SHAPING = ("classifier", "lifecycle", "only", "without", "top_activities")


@dataclass(frozen=True, eq=False)
class Prediction:
    """A log to forecast.

    teacher: another log to learn from, or rules that are learnt already.
    all_running: whether the user says that each of its cases is running.
    chosen: the cases to forecast, if not all. The others still count for the rules.
    """

    log: EventLog
    teacher: EventLog | Learned | None
    request: Request
    deadline: float | None = None
    all_running: bool = False
    chosen: Mask | None = None

    def __post_init__(self) -> None:
        for log in (self.log, self.teacher):
            if isinstance(log, EventLog):
                require_read(log, "timestamps", "ids", "attributes")
        if self.all_running and self.teacher is None:
            raise ErelError(
                "--all-running leaves no finished case to learn from; give --learn-from"
            )

    @property
    def learned(self) -> Learned:
        """The rules."""
        return self._lesson[0]

    @cached_property
    def forecast(self) -> Forecast:
        """Raises `LogError` if there is no telling which cases are running."""
        return Forecast(self.learned, self._shown, self.running[self._places], self.deadline)

    def every_step(self) -> Columns:
        """The rows of `erel.predict` with `every_step`."""
        return self._with_ids(*every_step(self.learned, self._shown))

    def rows(self) -> Columns:
        """The rows of `erel.predict`."""
        return self._with_ids(*self.forecast.rows())

    def notes(self) -> list[str]:
        """What was left out, and what does not fit between the rules and the log."""
        learned, log, notes = self.learned, self.log, list(self._lesson[2])
        if unseen := sorted(set(log.activities) - set(learned.next.trees.activities)):
            notes.append(
                f"The rules never saw {counted(len(unseen), 'activity', 'activities')}: "
                f"{listed(unseen, 5)}. A case that last did one gets the figures of all cases."
            )
        own = self._timeline.cases.attributes
        if absent := [name for name in learned.attributes if not spellings(name, own)]:
            notes.append(f"The rules ask about {listed(absent, 5)}, which this log does not have.")
        if other := [k for k in _SHAPING if learned.preparation.get(k) != log.preparation.get(k)]:
            notes.append(
                f"The rules' log was read with another {' and '.join(map(flag, other))} than this "
                "one, so they may not fit it."
            )
        if not self.request.every_step and (learned.as_of or -np.inf) > self._timeline.as_of + DAY:
            notes.append(
                "The rules were learnt from later events than this log has, so they may know what "
                "became of its cases. For a fair test, use --backtest."
            )
        if not (has_times(log) and learned.remaining):
            which = "The rules' log has no waits" if has_times(log) else "The log has no times"
            notes.append(f"{which}, so there is no remaining time, cycle time or lateness.")
        return notes

    def doubts(self) -> list[str]:
        """Notes on why the forecast may mislead."""
        forecast, teacher = self.forecast, self.teacher
        found = [RunningCases(forecast.timeline.log, forecast.running).doubt()]
        # Our own estimate has weighed each case's last activity and silence already.
        is_told = self.all_running or self._timeline.cases.running is not None
        if forecast.is_timed and is_told and not isinstance(teacher, Learned):
            found.append(stuck(forecast, self._timeline if teacher is None else Timeline(teacher)))
        if forecast.is_timed and teacher is None:
            whole = Forecast(self.learned, self._timeline, self.running)
            found.append(far_beyond(forecast if self.chosen is None else whole))
        return [text for text in found if text]

    def backtest(self, at: float | None) -> Backtest:
        """Forecast as at that time, or a suitable one. Raises `LogError` if that cannot be done."""
        now, teacher = self._timeline, self.teacher
        if not has_times(self.log):
            raise LogError("a backtest cuts the log at a time, and this one has no timestamps")
        running = self.running
        at = default_cut(self._shown, self.forecast.running) if at is None else at
        when = spoken_time(iso_time(at))
        if at >= now.as_of:
            last = spoken_time(iso_time(now.as_of))
            raise LogError(f"the backtest is at {when}; give a time before the export, {last}")
        if isinstance(teacher, Learned) and (teacher.as_of or 0) > at:
            raise LogError(
                f"the predictor was learnt after {when}, so it knows what the backtest asks; give "
                "--backtest-at a later time, or --learn-from a log"
            )
        try:
            if isinstance(teacher, EventLog):
                teacher = known_by(teacher, as_time(at))
            log, cases = cut_at(self.log, as_time(at))
            chosen = None if self.chosen is None else self.chosen[cases]
            if chosen is not None and not len(cases := cases[chosen]):
                raise LogError(
                    "none of the chosen cases had begun; give --backtest-at a later time"
                )
            then = replace(
                self, log=log, teacher=teacher, all_running=False, chosen=chosen
            ).forecast
        except LogError as error:
            raise LogError(f"in the backtest at {when}, {error}") from None
        return scored(then, cases, now, running > 0.5)

    @cached_property
    def _timeline(self) -> Timeline:
        return Timeline(self.log)

    @cached_property
    def _places(self) -> Indices:
        return np.arange(self.log.traces) if self.chosen is None else np.flatnonzero(self.chosen)

    @cached_property
    def _shown(self) -> Timeline:
        return self._timeline if self.chosen is None else Timeline(self.log.select(self.chosen))

    @cached_property
    def _lesson(self) -> tuple[Learned, Floats | None, list[str]]:
        teacher, request = self.teacher, self.request
        if teacher is None:
            return learn(self.log, request)
        if isinstance(teacher, EventLog):
            learned, _, notes = learn(teacher, request)
            return learned, None, notes
        if request.use or request.leave_out:
            raise ErelError("a predictor has chosen its columns; leave out --use and --leave-out")
        if unknown := [name for name in request.outcomes if name not in teacher.outcomes]:
            raise ErelError(
                f"the predictor has no outcome {quoted(unknown[0])}, only "
                f"{listed(teacher.outcomes) or 'next steps and times'}; save one that has it"
            )
        return teacher, None, []

    @cached_property
    def running(self) -> Floats:
        """For each of the log's cases, chosen or not, the probability that it is running."""
        timeline, endings, own = self._timeline, self.learned.endings, self._lesson[1]
        if self.all_running:
            return np.ones(self.log.traces)
        if timeline.cases.running is not None:
            return timeline.cases.running.astype(np.float64)
        if endings is None or not has_times(self.log):
            which = "the rules' log" if has_times(self.log) else "the log"
            raise LogError(
                f"{which} has no timestamps, so there is no telling which cases are running; "
                + HOW_TO_MARK
            )
        return endings.probability(timeline) if own is None else own

    def _with_ids(self, cases: Indices, columns: Columns) -> Columns:
        ids = self._timeline.cases.ids or [f"#{n}" for n in range(1, self.log.traces + 1)]
        return {"case": np.array(list(ids), object)[self._places[cases]]} | columns


def given_as_of(log: EventLog) -> np.datetime64 | None:
    """The export's moment, if the user gave it."""
    return log.as_of if "as_of" in log.preparation else None


def known_by(log: EventLog, time: np.datetime64 | None) -> EventLog:
    """The log without what came after that time. An earlier export keeps its own moment."""
    is_later = time is not None and has_times(log) and as_time(Timeline(log).as_of) > time
    return cut_at(log, time)[0] if is_later and time is not None else log
