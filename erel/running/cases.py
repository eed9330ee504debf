"""Which of a log's cases are running, and what that does to its figures."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from erel.log import EventLog, has_times, require_read, single_cases
from erel.readers import read_log
from erel.readers.filters import last_symbols
from erel.running.endings import learn_endings
from erel.running.timeline import Floats, Mask, Timeline
from erel.wording import counted, duration, quoted, share

# A case is in doubt if its probability is at least this far from both 0 and 1.
_DOUBT = 0.1
# Cases that are less likely than this to be running add nothing to any sum.
NEGLIGIBLE = 0.001

HOW_TO_MARK = "say which have ended with --finished-after ACTIVITY or --finished-when COLUMN=VALUE"


@dataclass(frozen=True, eq=False)
class RunningCases:
    """The cases of a log that had not ended when it was exported.

    probability: (traces,) that each case is running, in the order of `log.cases`. It is 0 or 1 if
        the user has said which are, and 0 throughout if the log seems complete or has no times.
    """

    log: EventLog
    probability: Floats = field(repr=False)

    @property
    def likely(self) -> Mask:
        """Which cases are more likely running than not."""
        return self.probability > 0.5

    @property
    def doubtful(self) -> Mask:
        """The cases of which the log cannot tell: their probability is from 10% to 90%."""
        return np.abs(self.probability - 0.5) <= 0.5 - _DOUBT

    @cached_property
    def note(self) -> str | None:
        """Sentences on how many there are and what that does to the figures; None if none is."""
        if round(self.probability.sum()) == 0:
            return None
        effect = f"{'If so' if self._is_guess else 'Taken for finished'}, they add false endings"
        seen, expected = self._cycle_times
        if expected > 1.02 * seen:
            effect += f" and shorten the mean cycle time from about {duration(expected)}"
            effect += f" to {duration(seen)}"
        remedy = (
            "--running drop leaves them out, --running censor counts their steps but no end, and "
            "`erel predict` forecasts them."
        )
        return " ".join(filter(None, (self.how_many(), f"{effect}.", self.doubt(), remedy)))

    def how_many(self) -> str:
        """A sentence with their number: the sum of the probabilities."""
        number, cases = round(self.probability.sum()), counted(self.log.traces, "case")
        part = f"{number:,} of {cases} ({share(number / self.log.traces)})"
        if self.log.cases is not None and self.log.cases.running is not None:
            return f"{part} {'is' if number == 1 else 'are'} still running."
        verb = "may" if self._is_guess else "seems to" if number == 1 else "seem to"
        return f"About {part} {verb} be still running."

    def doubt(self) -> str | None:
        """A sentence on the cases that the log cannot tell about, if they are enough to matter."""
        doubtful = self.doubtful
        if self.probability[doubtful].sum() < max(1, 0.05 * self.probability.sum()):
            return None
        lasts = last_symbols(self.log)[self._timeline.cases.variants[doubtful]]
        commonest = int(np.bincount(lasts).argmax())
        silence = self._timeline.silences[doubtful][lasts == commonest].max()
        return (
            f"The log cannot tell for {counted(int(doubtful.sum()), 'case')}: after "
            f"{quoted(self.log.activities[commonest])}, some cases end and others go on, even "
            f"after {duration(silence)} of silence. If you can, {HOW_TO_MARK}."
        )

    @property
    def _is_guess(self) -> bool:
        """Whether their number comes mostly from cases that have more likely ended."""
        return bool(self.probability[self.likely].sum() < self.probability.sum() / 2)

    @cached_property
    def _timeline(self) -> Timeline:
        return Timeline(self.log)

    @property
    def _cycle_times(self) -> tuple[float, float]:
        seen = self._timeline.latest - self._timeline.began
        weights, timed = censoring_weights(self._timeline, self.probability), ~np.isnan(seen)
        if not weights[timed].any():
            return 0.0, 0.0
        return float(seen[timed].mean()), float(np.average(seen[timed], weights=weights[timed]))


def running_cases(log: object) -> RunningCases:
    """Find the cases that had not ended at the log's `as_of`, by default its last event.

    log: an `EventLog` with its timestamps, or anything that `read_log` takes. One that was read
        with `finished_after`, `finished_when` or `running_when` is taken at its word.

    Raises `LogError` if the log was read without its timestamps.
    """
    read = log if isinstance(log, EventLog) else read_log(log, timestamps=True)
    if read.cases is not None and read.cases.running is not None:
        return RunningCases(read, read.cases.running.astype(np.float64))
    require_read(read, "timestamps")
    if not has_times(read):
        return RunningCases(read, np.broadcast_to(0.0, read.traces))
    return RunningCases(read, learn_endings(Timeline(read))[1])


def how_many_likely(found: RunningCases) -> str:
    """A sentence with the number of `likely` cases, which are those that figures leave out."""
    return RunningCases(found.log, found.likely.astype(np.float64)).how_many()


def noticed(log: EventLog) -> RunningCases | None:
    """A log's running cases, unless it has no times or the user has said what to do about them."""
    if not has_times(log) or single_cases(log).running is not None or "running" in log.preparation:
        return None
    return running_cases(log)


def running_notes(log: EventLog) -> tuple[str, ...]:
    """The `note` on the cases that are `noticed`, if there is one."""
    found = noticed(log)
    return (found.note,) if found and found.note else ()


def censoring_weights(timeline: Timeline, running: Floats) -> Floats:
    """For how many cases each finished one stands, where these are the probabilities of running.

    Long cases are the likeliest to be running, so the finished ones are too short. As in the
    Kaplan-Meier estimate, a running case hands its weight to the cases that outlasted its age.
    """
    cases = np.flatnonzero(running > NEGLIGIBLE)
    ages = np.nan_to_num(timeline.as_of - timeline.began[cases])
    order = ages.argsort(kind="stable")
    outlasted = ages[order].searchsorted(np.nan_to_num(timeline.latest - timeline.began))
    handed = running[cases[order]]
    between = np.bincount(outlasted, 1 - running, len(cases) + 1)[1:] + handed
    later = np.cumsum(between[::-1])[::-1] - handed
    factors = np.cumprod(np.append(1, 1 + handed / np.maximum(later, 1)))
    return np.asarray((1 - running) * factors[outlasted])
