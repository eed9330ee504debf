"""Which real steps a simulated step may borrow from, and what makes two steps similar."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from erel.simulation.timing.local_time import DAY, MINUTE, WEEK, Integers
from erel.simulation.timing.similarity import Floats, Forest, grow
from erel.simulation.timing.timed_events import TimedEvents
from erel.simulation.traces import NOTHING

# A sample of this many steps stands for a larger group. It bounds the time of learning.
_LARGEST_GROUP = 8192
# For a step whose two activities never follow each other, in place of one or both.
_ANY = -2


@dataclass(frozen=True, eq=False)
class Groups:
    """The real steps, grouped by their two activities, with groups to fall back on.

    width: the number of activities, and one for those that the model lacks.
    keys: (groups,) sorted; see `key_of`.
    spans: (groups,) the mean time that a step of the group adds to its case.
    hours: (groups,) the mean time of day at which their events begin.
    shortest, longest: (groups,) the extremes of their waits.
    """

    width: int
    keys: Integers
    spans: NDArray[np.float64]
    hours: NDArray[np.float64]
    shortest: Integers
    longest: Integers

    def of(self, before: Integers, symbols: Integers) -> Integers:
        """The group with both activities, or else with the second, or else with any."""
        keys = key_of(before, symbols, self.width)
        groups = self.keys.searchsorted(keys)
        lacking = np.flatnonzero(self.keys.take(groups, mode="clip") != keys)
        second = key_of(_ANY, symbols[lacking], self.width)
        # The group of any activities has the lowest key.
        groups[lacking] = self.keys.searchsorted(second) * np.isin(second, self.keys)
        return groups

    def paths(self, groups: Integers, lengths: Integers) -> Floats:
        """For each step of these cases: the events to go; the mean time of the steps after it, of
        those before it and of the next one; and the next one's usual time of day."""
        spans, ends = self.spans.take(groups), np.cumsum(lengths)
        total = np.append(0, np.cumsum(spans))
        paths = np.empty((len(groups), 5), np.float32)
        paths[:, 0] = np.repeat(ends, lengths) - np.arange(len(groups))
        paths[:, 1] = np.repeat(total[ends], lengths) - total[1:]
        paths[:, 2] = total[:-1] - np.repeat(total[ends - lengths], lengths)
        paths[:, 3] = np.roll(spans, -1) * (paths[:, 0] > 1)
        paths[:, 4] = np.roll(self.hours.take(groups), -1) * (paths[:, 0] > 1)
        return paths


def key_of(before: Integers | int, symbols: Integers, width: int) -> Integers:
    """One number for two activities."""
    return np.asarray((before - _ANY) * (width + 2) + symbols - _ANY)


def circumstances(paths: Floats, now: Integers, arrivals: Integers) -> Floats:
    """A step's path, its time of day and of the week, and the age of its case."""
    features = np.empty((len(now), paths.shape[1] + 3), np.float32)
    features[:, :-3] = paths
    features[:, -3], features[:, -2], features[:, -1] = now % DAY, now % WEEK, now - arrivals
    return features


def donors_of(log: TimedEvents, activities: int, lacking: Integers) -> tuple[Groups, Forest]:
    """The log's groups of steps and their trees, with a fall-back for each `lacking` activity."""
    width = activities + 1
    rows, keys = _members(log, width, lacking)
    # The sample is part of what is learnt, so it does not depend on a simulation's seed.
    order = np.lexsort((np.random.default_rng(0).random(len(rows)), keys))
    keys, firsts, counts = np.unique(keys[order], return_index=True, return_counts=True)
    rows, added = rows[order], np.maximum(log.ends - log.ready, 0)
    spans, hours = (
        np.add.reduceat(x[rows].astype(float), firsts) / counts for x in (added, log.starts % DAY)
    )
    waits = np.maximum(log.starts - log.ready, 0)[rows]
    extremes = (extreme.reduceat(waits, firsts) for extreme in (np.minimum, np.maximum))
    groups = Groups(width, keys, spans, hours, *extremes)

    paths = groups.paths(groups.of(log.before, log.symbols), log.lengths)
    features = circumstances(paths, log.ready, np.repeat(log.arrivals, log.lengths))
    # Steps are similar if they take as long, leave as much time to go, and come at the same hours.
    to_go = np.repeat(log.finishes, log.lengths) - log.ready
    hours_of_day = log.ready % DAY, log.starts % DAY
    targets = np.column_stack([np.log1p(added / MINUTE), to_go, *hours_of_day, log.ready % WEEK])
    sample = rows[np.arange(len(rows)) - np.repeat(firsts, counts) < _LARGEST_GROUP]
    sizes = np.minimum(counts, _LARGEST_GROUP)
    return groups, grow(sample, sizes, features, targets.astype(np.float32))


def _members(log: TimedEvents, width: int, lacking: Integers) -> tuple[Integers, Integers]:
    """Events, some of them several times, and the key of the group that each is in."""
    usable = np.flatnonzero(log.usable)
    later = usable[log.before[usable] != NOTHING]
    anything = later if len(later) else np.arange(len(log.symbols))
    entering = later[np.isin(log.symbols[later], lacking)]
    if log.has_work:
        # An activity that only ever begins cases still shows how long its work takes.
        opening = np.isin(log.symbols, np.setdiff1d(lacking, log.symbols[later]))
        entering = np.append(entering, np.flatnonzero(opening))
    keys = (
        np.zeros_like(anything),
        key_of(_ANY, log.symbols[entering], width),
        key_of(log.before[usable], log.symbols[usable], width),
    )
    return np.concatenate([anything, entering, usable]), np.concatenate(keys)
