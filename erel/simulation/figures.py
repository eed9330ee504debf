"""What an analysis finds, as plain data."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from erel.log import Trace
from erel.measure.log_statistics import LogStatistics
from erel.measure.waits import Waits
from erel.simulation.differences import Difference, by_activity, is_large


class SamplingErrors(NamedTuple):
    """The standard errors of figures that come from so many simulated `cases`."""

    cases: int
    expected_length: float
    entropy: float | None
    visits: dict[str, float]
    reach: dict[str, float]
    expected_cycle_time: float | None = None


class Change(NamedTuple):
    """What a what-if does to the expected cycle time.

    seconds: its own, less the original's.
    error: the standard error of that; 0 unless it comes from simulated cases.
    borrowed: how many seconds of it, up or down, come from steps that the log has no times for.
    unreliable: whether those are over a tenth of the change.
    """

    seconds: float
    error: float
    borrowed: float
    unreliable: bool


@dataclass(frozen=True)
class Figures:
    """The fields of an `Analysis`, which documents them."""

    expected_length: float
    entropy: float
    visits: dict[str, float]
    reach: dict[str, float]
    likeliest: tuple[tuple[Trace, float], ...]
    expected_cycle_time: float | None = None
    observed: LogStatistics | None = field(default=None, repr=False)
    waits: Waits | None = field(default=None, repr=False)
    notes: tuple[str, ...] = field(default=(), repr=False, compare=False)
    errors: SamplingErrors | None = field(default=None, repr=False)
    what_if: Self | None = field(default=None, repr=False)
    change: Change | None = field(default=None, repr=False)
    probabilities: Mapping[Trace, float] = field(default_factory=dict, repr=False, compare=False)

    @property
    def differences(self) -> tuple[Difference, ...]:
        """The figures that are far from the log's, the furthest first; none without a log.

        There are none either if cases of the log are still running, as its figures are then low.
        """
        if (seen := self.observed) is None or seen.running:
            return ()
        found = [Difference("length", None, self.expected_length, seen.length)]
        if self.expected_cycle_time is not None and seen.cycle_time is not None:
            found.append(Difference("cycle_time", None, self.expected_cycle_time, seen.cycle_time))
        found += by_activity("reach", self.reach, seen.reach)
        found += by_activity("visits", self.visits, seen.visits)
        return tuple(filter(is_large, found))
