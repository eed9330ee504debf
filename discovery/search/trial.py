"""One trial: an annealing run from a model in the archive, for any kind of model."""

from collections.abc import Mapping
from typing import Any, NamedTuple

from discovery.search.archive import Archive, Candidate
from discovery.search.kernels.schedule import Schedule
from discovery.search.worker import Worker

# What every trial chooses: its place among the sizes, which the sampler spreads evenly; the size
# of its first model, as a multiple of its target; and its first temperature.
PLACE, START, TEMPERATURE = "place", "start", "temperature"

# Sizes that have lately gained this share of their bits get a trial's whole effort.
_GOOD_GAIN = 0.002
# Whoever runs this many trials wants the last gains too, and only whole trials find those.
_LONG_RUN = 1000


class Outcome(NamedTuple):
    """The size and bits per trace at which a local search ended, and what it found on the way."""

    size: int
    bits: float
    candidates: list[Candidate]


class LocalSearch:
    """A trial's annealing run. It copies what it needs of the archive, to run in another thread."""

    def __init__(
        self,
        chosen: Mapping[str, float],
        seed: int,
        archive: Archive,
        mix: object,
        schedule: Schedule,
    ) -> None:
        self._seed, self._mix, self._schedule = seed, mix, schedule
        self._start = archive.best_within(schedule.target * chosen[START]).structure
        self._to_beat = archive.bits.copy()

    def __call__(self, worker: Worker[Any]) -> Outcome | None:
        """Run it, unless the search has been stopped."""
        if worker.stopped():
            return None
        worker.begin(self._seed, self._to_beat)
        worker.improve(self._start, self._mix, self._schedule)
        return Outcome(worker.size, worker.bits / worker.traces, worker.candidates())


def size_at(place: float, sizes: range) -> int:
    """The size at a place from 0 to 1. Places past the end give the largest."""
    return sizes[min(int(place * len(sizes)), len(sizes) - 1)]


def effort_share(archive: Archive, size: int, number: int, least: float) -> float:
    """The share of a whole effort that the trial with this number gets at this size.

    Settled sizes get `least`, which is enough to take up what their neighbours find.
    """
    return min(max(archive.recent_gain(size) / _GOOD_GAIN, least, number / _LONG_RUN), 1)
