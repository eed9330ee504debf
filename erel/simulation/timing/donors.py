"""Which real steps a simulated step may borrow from, and what makes two steps similar."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from erel.simulation.timing.local_time import DAY, MINUTE, WEEK, Integers, distinct
from erel.simulation.timing.similarity import Floats, Forest, grow
from erel.simulation.timing.timed_events import TimedEvents
from erel.simulation.traces import NOTHING

# Large groups are sampled, which bounds the time of learning: to about so many steps in all, and
# to from so few to so many each.
_MOST_STEPS, _GROUP_SAMPLE = 100_000, (256, 8192)
# Of the trees' targets. The time of week counts double, as it takes many splits to find the day.
_WEIGHTS = (1, 1, 1, 1, 2)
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

    def paths(self, groups: Integers, lengths: Integers, steps: Integers | None = None) -> Floats:
        """For all steps of these cases, or some: the events to go; the mean time of the steps after
        it, of those before it and of the next one; and the next one's usual time of day."""
        ends, total = np.cumsum(lengths), np.append(0, np.cumsum(self.spans.take(groups)))
        steps = np.arange(len(groups)) if steps is None else steps
        case = np.repeat(np.arange(len(lengths)), lengths).take(steps)
        coming = groups.take(steps + 1, mode="clip")
        paths = np.empty((len(steps), 5), np.float32)
        paths[:, 0] = ends.take(case) - steps
        paths[:, 1] = total[ends].take(case) - total.take(steps + 1)
        paths[:, 2] = total.take(steps) - total[ends - lengths].take(case)
        paths[:, 3] = self.spans.take(coming) * (paths[:, 0] > 1)
        paths[:, 4] = self.hours.take(coming) * (paths[:, 0] > 1)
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
    keys, group = _numbered(keys)
    counts, added = np.bincount(group), np.maximum(log.ends - log.ready, 0)
    spans, hours = (np.bincount(group, x[rows]) / counts for x in (added, log.starts % DAY))
    waits = np.maximum(log.starts - log.ready, 0)[rows]
    shortest, longest = np.full(len(keys), waits.max()), np.zeros(len(keys), np.int64)
    np.minimum.at(shortest, group, waits)
    np.maximum.at(longest, group, waits)
    groups = Groups(width, keys, spans, hours, shortest, longest)

    sizes = np.minimum(counts, _largest_group(counts))
    # The sample is part of what is learnt, so it does not depend on a simulation's seed.
    random, firsts = np.random.default_rng(0), np.cumsum(counts) - counts
    places = [
        first + random.choice(count, size, replace=False)
        for first, count, size in zip(firsts, counts, sizes, strict=True)
    ]
    sample = rows[group.argsort(kind="stable")[np.concatenate(places)]]
    case, ready = log.firsts.searchsorted(sample, "right") - 1, log.ready[sample]
    steps = groups.of(log.before, log.symbols)
    paths, to_go = groups.paths(steps, log.lengths, sample), log.finishes[case] - ready
    if log.running is not None:
        # Such a case has as much still to come as finished ones had after its last step.
        events, time = _still_to_come(log, steps, len(keys))[:, case]
        paths[:, 0] += events
        paths[:, 1] += time
        to_go = to_go + time
    # Steps are similar if they take as long, leave as much time to go, and come at the same hours.
    hours_of_day = ready % DAY, log.starts[sample] % DAY
    targets = np.column_stack(
        [np.log1p(added[sample] / MINUTE), to_go, *hours_of_day, ready % WEEK]
    )
    features = circumstances(paths, ready, log.arrivals[case])
    return groups, grow(sample, sizes, features, targets.astype(np.float32), _WEIGHTS)


def _numbered(keys: Integers) -> tuple[Integers, Integers]:
    """The different keys, and each one's index among them, in a type that sorts in linear time."""
    known = distinct(keys)
    return known, known.searchsorted(keys).astype(np.min_scalar_type(len(known)))


def _largest_group(counts: Integers) -> int:
    """How many steps stand for a larger group, so that all samples together keep to a budget."""
    sizes = np.sort(counts)
    share = (_MOST_STEPS - (np.cumsum(sizes) - sizes)) // np.arange(len(sizes), 0, -1)
    return int(np.clip(share.max(), *_GROUP_SAMPLE))


def _still_to_come(log: TimedEvents, steps: Integers, groups: int) -> NDArray[np.float64]:
    """(2, cases) the events and the time that each case is expected to have after its last."""
    assert log.running is not None
    ends, over = np.cumsum(log.lengths), np.repeat(~log.running, log.lengths)
    events = np.repeat(ends - 1, log.lengths) - np.arange(len(steps))
    time = np.repeat(log.finishes, log.lengths) - log.ends
    sums = np.array([np.bincount(steps, x * over, groups) for x in (events, time)])
    means = sums / np.maximum(np.bincount(steps, over, groups), 1)
    return np.asarray(means[:, steps[ends - 1]] * log.running)


def _members(log: TimedEvents, width: int, lacking: Integers) -> tuple[Integers, Integers]:
    """Events, some of them several times, and the key of the group that each is in."""
    usable = np.flatnonzero(log.usable)
    later = usable[log.before[usable] != NOTHING]
    anything = later if len(later) else np.arange(len(log.symbols))
    anything = anything[:: len(anything) // _GROUP_SAMPLE[1] + 1]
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
