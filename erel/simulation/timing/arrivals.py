"""When cases begin: each simulated day has the arrivals of a real day of the same weekday."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from erel.errors import ErelError
from erel.simulation.timing.local_time import DAY, WEEK, Integers, precision_of
from erel.simulation.timing.working_hours import WorkingHours, working_hours_of

YEAR_10000 = int(np.datetime64("10000-01-01", "ms").astype(np.int64))

# A few cases that began long before the others, or have a dummy date, would add years of empty
# days. So this share of the cases at either end is left out, if it adds that share of the span.
_STRAGGLERS, _STRAY = 0.005, 0.1
# About so many arrivals are drawn at once.
_CHUNK = 4096


@dataclass(frozen=True, eq=False)
class Arrivals:
    """The arrivals to borrow from, in local time.

    times: sorted, without stragglers.
    cycle: the days after which the rhythm repeats: 7, or 1 for a log of under a week, or 0 for
        one of under a day, whose gaps are borrowed instead.
    """

    times: Integers
    cycle: int
    hours: WorkingHours

    def stream(
        self, first: int, factor: float, random: "np.random.Generator"
    ) -> Callable[[int], Integers]:
        """A function that gives the times of the next so many cases, at `factor` times the rate.

        Case i comes where case i / factor would have, so busy and idle hours stay as they are.
        """
        chunks = self._days(first, random) if self.cycle else self._gaps(first, random)
        unit = precision_of(self.times)
        held, passed, done = np.array([first]), 0, 0

        def take(cases: int) -> Integers:
            nonlocal held, passed, done
            wanted, times = np.arange(done, done + cases) / factor, []
            done += cases
            while len(wanted):
                here = wanted[: wanted.searchsorted(passed + len(held) - 1)] - passed
                index = here.astype(np.int64)
                early, late = (self.hours.worked(held[i]) for i in (index, index + 1))
                between = self.hours.when(
                    early + ((here - index) * (late - early)).astype(np.int64)
                )
                between -= (between - self.times[0]) % unit
                times.append(np.where(here > index, np.maximum(between, held[index]), held[index]))
                if len(wanted := wanted[len(here) :]):
                    check_before_year_10000(held, done)
                    passed, held = passed + len(held) - 1, np.append(held[-1], next(chunks))
            return np.concatenate(times)

        return take

    def _gaps(self, now: int, random: "np.random.Generator") -> Iterator[Integers]:
        while True:
            times = now + np.cumsum(random.choice(np.diff(self.times), _CHUNK))
            now = times[-1]
            yield times

    def _days(self, first: int, random: "np.random.Generator") -> Iterator[Integers]:
        """Every real day is used once before any is used again, which keeps the rate steady."""
        real = np.arange(self.times[0] // DAY, self.times[-1] // DAY + 1)
        bounds = self.times.searchsorted(np.append(real, real[-1] + 1) * DAY)
        cycles = -(-len(real) // self.cycle) * max(1, min(_CHUNK // len(self.times), 64))
        today = first // DAY
        while True:
            days = today + np.arange(cycles * self.cycle)
            borrowed = np.empty_like(days)
            for offset in range(self.cycle):
                alike = np.flatnonzero((real - today - offset) % self.cycle == 0)
                rounds = np.tile(alike, (-(-cycles // len(alike)), 1))
                borrowed[offset :: self.cycle] = random.permuted(rounds, axis=1).ravel()[:cycles]
            counts = np.diff(bounds)[borrowed]
            skips = np.repeat(bounds[borrowed] - np.cumsum(counts) + counts, counts)
            times = self.times[np.arange(counts.sum()) + skips] % DAY + np.repeat(
                days * DAY, counts
            )
            today = days[-1] + 1
            yield times[times > first]


def arrivals_of(times: Integers) -> Arrivals:
    """The process behind at least two cases' arrivals."""
    times = np.sort(times)
    edge = int(_STRAGGLERS * len(times))
    first_day, last_day = times[[edge, -1 - edge]] // DAY
    kept = times[(times // DAY >= first_day) & (times // DAY <= last_day)]
    if np.ptp(kept) >= (1 - _STRAY) * np.ptp(times):
        kept = times
    span = kept[-1] - kept[0]
    return Arrivals(kept, 7 if span >= WEEK - DAY else int(span >= DAY), working_hours_of(kept))


def check_before_year_10000(times: Integers, cases: int) -> None:
    """Raise `ErelError` for times that no date format can hold."""
    if times.max(initial=0) >= YEAR_10000:
        raise ErelError(
            f"at this pace {cases:,} cases run past the year 9999; simulate fewer, start earlier, "
            "let them arrive faster, or learn the times from another log"
        )
