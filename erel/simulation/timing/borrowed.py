"""Times borrowed from a log."""

import warnings
from collections.abc import Iterable, Iterator
from itertools import islice

import numpy as np

from erel.errors import LogError
from erel.log import EventLog
from erel.models.chain import Chain
from erel.models.model import Model
from erel.models.sampler import Sampler
from erel.simulation.timing.arrivals import arrivals_of
from erel.simulation.timing.calibration import Calibration, reference_of
from erel.simulation.timing.donors import donors_of, key_of
from erel.simulation.timing.following import Follower, Schedule
from erel.simulation.timing.local_time import MINUTE, WEEK, Integers, precision_of
from erel.simulation.timing.source import Pace, Timed, Timing
from erel.simulation.timing.timed_events import TimedEvents, observe
from erel.simulation.timing.working_hours import working_hours_of
from erel.simulation.traces import NOTHING, Traces, joined, succession_uses, successions
from erel.wording import share

# Each position in a trace costs a round of calls, which so many batches share.
_BATCHES_AT_ONCE = 4


class BorrowedTiming(Timing):
    """The arrivals, working hours, waits and work of a log that has timestamps.

    Warns of steps that the log never took. Raises `LogError` if the log has too few timestamps,
    or no activity of the model.
    """

    def __init__(self, log: EventLog, model: Model, sampler: Sampler, pace: Pace) -> None:
        chain = sampler.chain
        self._real = real = observe(log, sampler)
        width = len(sampler.activities)
        lacking = np.arange(width) if chain is None else lacking_steps(real, chain)
        self._groups, forest = donors_of(real, width, lacking)
        self._hours, self._unit = working_hours_of(real.instants), precision_of(real.instants)
        self._follower = Follower(real, self._groups, forest, self._hours)
        self._arrivals, self._rate = arrivals_of(real.arrivals), pace.rate
        self._reference = reference_of(log, real, model, sampler)
        self._first = real.arrivals.min(keepdims=True)
        if pace.start is not None:
            self._first = real.clock.of(np.array([pace.start]))
        self.first = int(real.clock.utc(self._first)[0])
        self.has_starts, self.notes = real.has_work, tuple(self._notes())

    def _notes(self) -> Iterator[str]:
        real = self._real
        learnt = "Work and waiting are" if real.has_work else "Times are"
        hours = f"{self._hours.week / WEEK * 168:.0f} hours a week"
        saving = f", with daylight saving as in {real.clock.region}" if real.clock.region else ""
        yield (
            f"{learnt} borrowed from {len(real.lengths):,} cases, which have events in {hours}"
            f"{saving}. The result is not anonymised."
        )
        yield (
            "There are no queues, so more load does not slow cases; for that, "
            "`erel convert --timing-from` writes a .bpmn model for Prosimos."
        )
        if not real.by_end:
            yield "Traces are in the order of starts; read them with --timestamp 'start_timestamp'."
        if not self._hours.holds(self._first).all():
            yield "The first case arrives outside the log's working hours, as the start asks."

    def timed(
        self, batches: Iterable[Traces], seeds: tuple["np.random.Generator", "np.random.Generator"]
    ) -> Iterator[Timed]:
        """The batches with their times."""
        next_arrivals = self._arrivals.stream(int(self._first[0]), self._rate, seeds[0])
        batches, random = iter(batches), seeds[1]
        calibration, is_first = None, True
        while some := list(islice(batches, _BATCHES_AT_ONCE)):
            traces = joined(some)
            arrivals = next_arrivals(len(traces.lengths))
            plan = self._follower.schedule(traces, arrivals, random)
            if is_first:
                calibration, is_first = self._calibration(traces, arrivals, plan), False
            if calibration:
                plan = calibration.apply(traces, arrivals, plan, self._groups, random)
            ends = self._instants(plan.ends, traces, arrivals)
            starts = self._instants(plan.starts, traces, arrivals) if self.has_starts else None
            shares, done = self._real.work_shares, 0
            for batch in some:
                part = slice(done, done := done + len(batch.symbols))
                began = None if starts is None else starts[part]
                lent = None if shares is None else shares[plan.donors[part]]
                yield Timed(batch, ends[part], began, lent)

    def cases_before(self, time: int, random: "np.random.Generator") -> int:
        """How many cases arrive before this time."""
        next_arrivals, cases = self._arrivals.stream(int(self._first[0]), self._rate, random), 0
        while True:
            some = max(cases // 4, 64)
            early = int((self._real.clock.utc(next_arrivals(some)) < time).sum())
            cases += early
            if early < some:
                return cases

    def _calibration(
        self, traces: Traces, arrivals: Integers, plan: Schedule
    ) -> Calibration | None:
        if self._reference is None:
            return None
        # A separate trial is part of what is learnt, so it does not depend on the seed.
        random = np.random.default_rng(0)
        if not self._reference.stands_for(len(arrivals)):
            traces = self._reference.trial_traces(random)
            arrivals = random.choice(self._arrivals.times, len(traces.lengths))
            plan = self._follower.schedule(traces, arrivals, random)
        return self._reference.calibration(traces, arrivals, plan, self._groups, random)

    def _instants(self, local: Integers, traces: Traces, arrivals: Integers) -> Integers:
        # The working hours count in minutes, so they keep any finer precision by themselves.
        if self._unit > MINUTE:
            rounded = local - (local - self._real.ends[0]) % self._unit
            local = np.maximum(rounded, np.repeat(arrivals, traces.lengths))
        return self._real.clock.utc(local)


def lacking_steps(real: TimedEvents, chain: Chain) -> Integers:
    """The second activity of each of the chain's steps that the log never took, with a warning.

    Raises `LogError` if there are steps between activities, and the log has none to lend.
    """
    before, after = successions(chain)
    width, between = len(chain.activities) + 1, before != NOTHING
    if between.any() and not (real.usable & (real.before != NOTHING)).any():
        raise LogError("no case of the log to learn times from has two timestamps in a row")
    seen = key_of(real.before, real.symbols, width)[real.usable]
    lacking = ~np.isin(key_of(before, after, width), seen)
    if (lacking & between).any():
        uses = succession_uses(chain, before[between], after[between])
        part = None if uses is None else float(uses[lacking[between]].sum() / (uses.sum() or 1))
        weight = "" if part is None else f", and are {share(part)} of the model's steps"
        warnings.warn(
            f"The log gives no delays for {(lacking & between).sum():,} of the {between.sum():,} "
            "arcs between activities, as no case takes them; they borrow the delays of similar "
            f"steps{weight}.",
            stacklevel=2,
        )
    return np.asarray(after[lacking])
