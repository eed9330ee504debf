"""Drawing cases from a model, many side by side."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass, replace
from numbers import Integral
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.errors import ErelError
from erel.log import EventLog, log_of_arrays
from erel.models.chain import STOP, Chain, chain_of
from erel.models.model import Model
from erel.simulation.timing import Timing, even_timing, learn_timing
from erel.wording import share

if TYPE_CHECKING:
    import pandas as pd

# The column names that XES and pm4py use.
CASE, ACTIVITY, TIMESTAMP = "case:concept:name", "concept:name", "time:timestamp"

MAX_EXPECTED_LENGTH = 100_000

# Part of what a seed means: another batch size draws other cases.
_STEPS_PER_BATCH = 1 << 17
_YEAR_10000 = int(np.datetime64("10000-01-01", "ms").astype(np.int64))


class Batch(NamedTuple):
    """Consecutive cases, as a row for each event and then one for each case's stop.

    cases: (rows,) the case's number, from 1.
    symbols: (rows,) the activity's index in the chain, or STOP.
    times: (rows,) milliseconds since 1970.
    lengths: (cases,) each case's number of events.
    """

    cases: NDArray[np.int64]
    symbols: NDArray[np.intp]
    times: NDArray[np.int64]
    lengths: NDArray[np.int64]

    def events(self) -> "Batch":
        """The batch without the rows of its stops."""
        kept = self.symbols != STOP
        return Batch(self.cases[kept], self.symbols[kept], self.times[kept], self.lengths)


@dataclass(frozen=True)
class Run:
    """A simulation that is checked and ready; iterating it draws the cases."""

    chain: Chain
    timing: Timing
    cases: int
    seed: int
    notes: tuple[str, ...]

    def __iter__(self) -> Iterator[Batch]:
        # Separate streams keep a seed's traces the same whatever the timing.
        paths, arrivals, delays = np.random.default_rng(self.seed).spawn(3)
        next_starts = self.timing.arrivals.stream(arrivals)
        size = max(16, int(_STEPS_PER_BATCH / (self.chain.remaining[0] + 1)))
        for done in range(0, self.cases, size):
            cases = min(size, self.cases - done)
            steps, rows = _walk(self.chain, cases, paths)
            # The first step of a case has no delay, so this is the time of its first event.
            elapsed = np.cumsum(self.timing.draw(steps, delays))
            times = elapsed + np.repeat(next_starts(cases) - elapsed[np.cumsum(rows) - rows], rows)
            if times.max() >= _YEAR_10000:
                raise ErelError(
                    f"at this pace {self.cases:,} cases run past the year 9999; simulate fewer, "
                    "or learn the times from another log"
                )
            numbers = np.repeat(np.arange(done + 1, done + cases + 1), rows)
            yield Batch(numbers, self.chain.symbols.take(steps), times, rows - 1)


def prepare(model: Model, cases: int, seed: int, timing_from: EventLog | None) -> Run:
    """Check the arguments and the model, and learn the times."""
    for name, value, least in (("cases", cases, 1), ("seed", seed, 0)):
        if not isinstance(value, Integral) or value < least:
            raise ErelError(f"{name} is {value!r}; give a whole number from {least}")
    chain = chain_of(model, MAX_EXPECTED_LENGTH)
    timing = even_timing(chain) if timing_from is None else learn_timing(timing_from, chain)
    return Run(chain, timing, cases, seed, (*coverage_notes(model), *timing.notes))


def coverage_notes(model: Model) -> tuple[str, ...]:
    """What a user must know about how much of its log the model stands for, if that is known."""
    coverage = model.drawn().coverage
    if coverage is None:
        return ()
    if coverage == 1:
        return ("The model fits all cases of the log that it was tuned to.",)
    return (
        f"The model fits {share(coverage)} of the cases of the log that it was tuned to, "
        "and shows only their behaviour.",
    )


def _walk(
    chain: Chain, cases: int, random: "np.random.Generator"
) -> tuple[NDArray[np.intp], NDArray[np.int64]]:
    """The steps of so many cases, one case after another, and how many each case takes."""
    # State s owns the integers from s·width on, and each of its steps a share of them. So one
    # search finds every walking case's next step.
    width = 1 << (62 - len(chain.states).bit_length())
    shares = np.maximum(chain.probabilities * width, 1).astype(np.int64)
    before = np.cumsum(shares) - shares
    within = before - before[chain.sources.searchsorted(chain.sources)]
    lowest, row_after = chain.sources * width + np.minimum(within, width), chain.targets * width

    walking, rows, taken = np.arange(cases), np.zeros(cases, np.int64), []
    while len(walking):
        steps = lowest.searchsorted(rows + random.integers(width, size=len(rows)), "right") - 1
        taken.append((walking, steps))
        going_on = chain.moves.take(steps)
        walking, rows = walking[going_on], row_after.take(steps[going_on])

    walkers = np.concatenate([walking for walking, _ in taken])
    counts = np.bincount(walkers)
    positions = np.repeat(np.arange(len(taken)), [len(walking) for walking, _ in taken])
    ordered = np.empty(len(walkers), np.intp)
    ordered[(np.cumsum(counts) - counts)[walkers] + positions] = np.concatenate(
        [steps for _, steps in taken]
    )
    return ordered, counts


def _all_events(run: Run) -> Batch:
    return Batch(*map(np.concatenate, zip(*(batch.events() for batch in run), strict=True)))


def simulate(
    model: Model, cases: int = 1000, *, seed: int = 0, timing_from: EventLog | None = None
) -> EventLog:
    """A log of so many cases drawn from the model. One seed always gives the same log.

    Arrivals and delays are learnt from `timing_from`, a log read with `timestamps=True`; without
    it they are evenly spaced. The log's `notes` give the model's coverage, if known.
    Raises `ModelError`, naming the states, if the model can run forever.
    """
    run = prepare(model, cases, seed, timing_from)
    events = _all_events(run)
    log = log_of_arrays(
        run.chain.activities,
        events.symbols,
        np.append(0, np.cumsum(events.lengths)),
        times=events.times.astype("datetime64[ms]"),
    )
    return replace(log, notes=run.notes)


def simulate_frame(
    model: Model, cases: int = 1000, *, seed: int = 0, timing_from: EventLog | None = None
) -> "pd.DataFrame":
    """The cases of `simulate` as a pandas frame with pm4py's column names, a row for each event.

    A table cannot hold an empty trace; a warning says how many are left out.
    """
    import pandas as pd

    run = prepare(model, cases, seed, timing_from)
    events = _all_events(run)
    if empty := int((events.lengths == 0).sum()):
        warnings.warn(left_out(empty), stacklevel=2)
    names = np.array([str(number) for number in range(cases + 1)], object)
    return pd.DataFrame(
        {
            CASE: names[events.cases],
            ACTIVITY: np.array(run.chain.activities, object)[events.symbols],
            TIMESTAMP: pd.to_datetime(events.times.astype("datetime64[ms]"), utc=True),
        }
    )


def left_out(empty: int) -> str:
    """The sentence for empty traces that a table lacks."""
    return f"Empty traces left out: {empty:,}. A table cannot hold them; XES can."
