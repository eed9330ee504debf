"""What gives traces their times, the pace that users ask of it, and the plainly artificial kind."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator
from datetime import UTC, date, datetime, timedelta
from numbers import Real
from typing import NamedTuple

import numpy as np

from erel.errors import ErelError
from erel.simulation.timing.arrivals import YEAR_10000
from erel.simulation.timing.local_time import EPOCH, MINUTE, SECOND, Integers
from erel.simulation.timing.rescheduling import Floats
from erel.simulation.traces import Traces
from erel.wording import quoted

CASE_SPACING = MINUTE
EVENT_SPACING = SECOND
_YEAR_2000 = 946_684_800 * SECOND
# Finding one arrival at a lower rate would mean passing over more real ones than this.
_LOWEST_RATE = 1e-3

Moment = str | date | np.datetime64


class Pace(NamedTuple):
    """When cases begin to arrive and when they stop, if given, and the factor on their rate."""

    start: int | None
    rate: float
    until: int | None = None


class Timed(NamedTuple):
    """Cases with each event's time, and its start if work takes time, in milliseconds of UTC.

    work_shares: those of the real events that lent their times, if the log's lifecycle tells any.
    """

    traces: Traces
    times: Integers
    starts: Integers | None
    work_shares: Floats | None = None


class Timing(ABC):
    """A source of times.

    first: when the first case arrives.
    has_starts: whether its events have a start as well as an end.
    notes: where the times come from, in sentences.
    """

    first: int
    has_starts: bool = False
    notes: tuple[str, ...]

    @abstractmethod
    def timed(
        self, batches: Iterable[Traces], seeds: tuple["np.random.Generator", "np.random.Generator"]
    ) -> Iterator[Timed]:
        """The batches with their times. One generator is for arrivals, and one for the rest."""

    @abstractmethod
    def cases_before(self, time: int, random: "np.random.Generator") -> int:
        """How many cases arrive before this time, given the generator for arrivals."""


class EvenTiming(Timing):
    """A case a minute from the start of 2000, and an event a second."""

    def __init__(self, pace: Pace) -> None:
        self.first = _YEAR_2000 if pace.start is None else pace.start
        self._spacing = CASE_SPACING / pace.rate
        cases = "a case" if pace.rate == 1 else f"{pace.rate:g} cases"
        self.notes = (
            f"Timestamps are artificial: {cases} a minute, an event a second. "
            "--timing-from learns real ones from a log.",
        )

    def timed(
        self, batches: Iterable[Traces], seeds: tuple["np.random.Generator", "np.random.Generator"]
    ) -> Iterator[Timed]:
        """The batches with their times."""
        done = 0
        for batch in batches:
            cases = np.arange(done, done := done + len(batch.lengths))
            arrivals = self.first + np.minimum(cases * self._spacing, YEAR_10000).astype(np.int64)
            times = np.repeat(arrivals - batch.firsts * EVENT_SPACING, batch.lengths)
            yield Timed(batch, times + np.arange(len(times)) * EVENT_SPACING, None)

    def cases_before(self, time: int, random: "np.random.Generator") -> int:
        """How many cases arrive before this time."""
        return max(0, math.ceil((time - self.first) / self._spacing))


def pace_of(start: Moment | None, arrivals: float, until: Moment | None = None) -> Pace:
    """The pace that these arguments ask for. Raises `ErelError` if one is invalid."""
    if not isinstance(arrivals, Real) or not _LOWEST_RATE <= float(arrivals) < math.inf:
        raise ErelError(
            f"arrivals is {quoted(arrivals)}; give a factor from {_LOWEST_RATE}, such as 2 for "
            "twice as many cases a day"
        )
    return Pace(_milliseconds(start, "start"), float(arrivals), _milliseconds(until, "until"))


def _milliseconds(given: Moment | None, name: str) -> int | None:
    if given is None:
        return None
    try:
        moment = datetime.fromisoformat(str(given).strip())
    except ValueError:
        raise ErelError(
            f"{name} is {quoted(given)}; give a time such as 2025-03-03 or 2025-03-03T09:00+01:00"
        ) from None
    return (moment.replace(tzinfo=moment.tzinfo or UTC) - EPOCH) // timedelta(milliseconds=1)
