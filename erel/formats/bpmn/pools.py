"""Teams, found from who does what: their tasks, hours and size, and when they had no one free."""

import warnings
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from erel.formats.bpmn.calendars import calendar_of, working_time
from erel.simulation.timing.local_time import MINUTE, Integers
from erel.simulation.timing.timed_events import TimedEvents
from erel.simulation.timing.working_hours import WorkingHours, working_hours_of
from erel.wording import share

# People whose mixes of work are within this cosine distance, on average, are one team.
_ALIKE = 0.3
# The teams are formed by at most so many people with at least so many events; the rest join one.
_MOST_FOUNDERS, _FOUNDER_EVENTS = 1000, 10
# A team that does less than this share of an activity is not asked to do it.
_SIDELINE = 0.02
# Teams work in shifts if fixed shares would send more of a task than this to one that is off.
_OFF_DUTY = 0.05
# Someone who is there this share of a team's hours is there for all; their events show no more.
_FULL_TIME = 0.75
# Someone with under this share of a usual member's events only helps out, and counts for less.
_HELPER = 1 / 3
# A pool can do at once what the log shows in progress at this share of its tasks' starts.
_AT_ONCE = 0.9
# A pool that stands for no team is this many times its peak, so that nothing queues for it.
_AMPLE = 4
# A shorter pause between two tasks leaves no one free.
_HANDOVER = MINUTE


@dataclass(frozen=True, eq=False)
class Pool:
    """Interchangeable resources.

    activities: the model's activities that it does, the most frequent first.
    events: those of the log that it did.
    people: how many the log names; 0 if it stands for no team, and only keeps a task's hours.
    size: how many tasks it can do at once.
    load: the share of its working time that its events fill.
    in_shifts: whether it stands for several teams that take turns at its activities.
    """

    activities: tuple[int, ...]
    events: Integers
    hours: WorkingHours
    people: int
    size: int
    load: float
    in_shifts: bool = False

    def last_free(self, log: TimedEvents) -> Integers:
        """For each of its events, the last time up to its start at which someone was free."""
        starts = log.starts[self.events]
        begins, ends = self.hours.worked(starts), self.hours.worked(log.ends[self.events])
        moments = np.unique(np.append(begins, ends))
        free = _in_progress(begins, ends, moments[:-1]) < self.size
        free &= np.diff(moments) > _HANDOVER
        until = np.append(moments[0], moments[1:][free])
        full_since = until[until.searchsorted(begins, "right") - 1]
        # Short pauses are passed over only where the pool did fill up.
        full = np.cumsum(np.append(0, _in_progress(begins, ends, moments) >= self.size))
        queued = full[moments.searchsorted(begins)] > full[moments.searchsorted(full_since)]
        return np.where(queued, np.minimum(self.hours.when(full_since), starts), starts)


def pools_of(log: TimedEvents, activities: int) -> list[Pool]:
    """Pools that between them do all the model's activities, the busiest team first."""
    all_hours, pools = working_hours_of(log.instants), []
    for tasks, events, in_shifts in _teams(log, activities, all_hours):
        assert log.resources is not None
        hours = _hours(log, events, all_hours)
        everyone = np.flatnonzero(
            np.isin(log.resources, log.resources[events]) & (log.symbols < activities)
        )
        people = log.resources[everyone].astype(np.int64)
        # People who also work in another pool count by the part of their work that is in this one.
        effort = log.ends - log.starts if log.has_work else np.ones(len(log.ends))
        part = effort[events].sum() / max(effort[everyone].sum(), 1)
        present = part * _present(log, everyone, people, hours)
        size = max(round(present), _at_once(log, events, hours, _AT_ONCE))
        work = working_time(hours, log.starts[events], log.ends[events]).sum()
        span = np.ptp(hours.worked(log.instants))
        load = float(work / max(size * span, 1))
        pools.append(Pool(tasks, events, hours, len(np.unique(people)), size, load, in_shifts))
    pools.sort(key=lambda pool: (-pool.load, -len(pool.events)))
    staffed = {activity for pool in pools for activity in pool.activities}
    for activity in sorted(set(range(activities)) - staffed):
        events = np.flatnonzero(log.symbols == activity)
        # An activity that the log lacks is taken to be like any other.
        like = events if len(events) else np.arange(len(log.symbols))
        hours = _hours(log, like, all_hours)
        size = _AMPLE * _at_once(log, like, hours, 1) if log.has_work else 1
        pools.append(Pool((activity,), events, hours, 0, size, 0.0))
    return pools


def _teams(
    log: TimedEvents, activities: int, all_hours: WorkingHours
) -> Iterator[tuple[tuple[int, ...], Integers, bool]]:
    """Each team's activities, its events, and whether it stands for several teams in shifts."""
    if log.resources is None:
        return
    if (named := float(np.mean(log.resources >= 0))) < 0.5:
        warnings.warn(
            f"Only {share(named)} of the events name a resource, so no teams are learnt and "
            "nothing queues; give a fuller column with --resource.",
            stacklevel=2,
        )
        return
    events = np.flatnonzero((log.resources >= 0) & (log.symbols < activities))
    if not len(events):
        return
    symbols, people = log.symbols[events], np.unique(log.resources[events], return_inverse=True)[1]
    alike = np.unique(_grouped(people, symbols, activities)[people], return_inverse=True)[1]
    teams = _with_shifts_joined(log, events, alike, all_hours)
    counts = np.zeros((teams.max() + 1, activities), np.int64)
    np.add.at(counts, (teams, symbols), 1)
    totals = np.bincount(log.symbols, minlength=activities)[:activities]
    does = counts >= np.minimum(_SIDELINE * totals, counts.max(axis=0))
    # An activity that mostly names no one is a system's.
    does &= 2 * counts.sum(axis=0) > totals
    for team in np.flatnonzero(does.any(axis=1)).tolist():
        tasks = sorted(np.flatnonzero(does[team]).tolist(), key=lambda task: -counts[team, task])
        yield tuple(tasks), events[teams == team], bool(team > alike.max())


def _with_shifts_joined(
    log: TimedEvents, events: Integers, teams: Integers, all_hours: WorkingHours
) -> Integers:
    """Each event's team, with a new one for the activities that teams do at different hours.

    Prosimos cannot route by the time of day, so it would keep such a task for a team that is off.
    """
    hours = [_hours(log, events[teams == team], all_hours) for team in range(teams.max() + 1)]
    joined, symbols = teams.copy(), log.symbols[events]
    numbers: dict[tuple[int, ...], int] = {}
    for activity in np.unique(symbols).tolist():
        its = symbols == activity
        shares = np.bincount(teams[its]) / its.sum()
        doing = np.flatnonzero(shares >= min(_SIDELINE, shares.max())).tolist()
        at_work = np.array([hours[team].holds(log.starts[events[its]]) for team in doing])
        if shares[doing] @ (at_work.any(axis=0) & ~at_work).mean(axis=1) > _OFF_DUTY:
            joined[its] = numbers.setdefault(tuple(doing), len(hours) + len(numbers))
    return joined


def _grouped(people: Integers, symbols: Integers, activities: int) -> Integers:
    """Each person's team."""
    from scipy.cluster.hierarchy import fcluster, linkage
    from scipy.sparse import csr_array

    shape, events = (people.max() + 1, activities), np.bincount(people)
    # The roots of shares have length 1, and keep one frequent task from hiding the others.
    mixes = csr_array((1 / events[people], (people, symbols)), shape=shape).sqrt()
    busiest = np.argsort(-events, kind="stable")[:_MOST_FOUNDERS]
    founders = busiest[events[busiest] >= min(_FOUNDER_EVENTS, np.median(events[busiest]))]
    if len(founders) == 1:
        return np.zeros(len(events), np.int64)
    founding = mixes[founders].toarray()
    founded = fcluster(linkage(founding, "average", "cosine"), _ALIKE, "distance") - 1
    centres = np.zeros((founded.max() + 1, activities))
    np.add.at(centres, founded, founding)
    likeness = mixes @ (centres / np.linalg.norm(centres, axis=1, keepdims=True)).T
    teams = np.asarray(likeness.argmax(axis=1))
    teams[founders] = founded
    return teams


def _hours(log: TimedEvents, events: Integers, within: WorkingHours) -> WorkingHours:
    return calendar_of(np.append(log.starts[events], log.ends[events]), within)


def _present(log: TimedEvents, events: Integers, people: Integers, hours: WorkingHours) -> float:
    """How many of these people are at work at a time, allowing for turnover, shifts and helpers."""
    first, last = np.quantile(log.starts[events], [0.02, 0.98])
    order = np.argsort(people, kind="stable")
    counts = np.unique(people, return_counts=True)[1]
    usual, present = counts @ counts / counts.sum(), 0.0
    for own in np.split(events[order], np.cumsum(counts)[:-1]):
        # The first and last of n events fall short of a stay's ends by 1 / (n + 1) each.
        seen = np.ptp(np.clip(log.starts[own], first, last)) * (len(own) + 1) / max(len(own) - 1, 1)
        there = seen / (last - first) if last > first else 1.0
        if len(own) >= _FOUNDER_EVENTS:
            own_hours = working_hours_of(np.append(log.starts[own], log.ends[own]))
            quarters = own_hours.open.reshape(-1, 15).any(axis=1).repeat(15)
            there = min(there, 1) * quarters[hours.open].mean()
        present += min(1 if there >= _FULL_TIME else there, len(own) / (_HELPER * usual))
    return present


def _at_once(log: TimedEvents, events: Integers, hours: WorkingHours, part: float) -> int:
    """How many of these events are in progress, at most, at this share of their starts."""
    begins, ends = hours.worked(log.starts[events]), hours.worked(log.ends[events])
    return max(1, int(np.quantile(_in_progress(begins, ends, begins), part)))


def _in_progress(begins: Integers, ends: Integers, moments: Integers) -> NDArray[np.intp]:
    begun, ended = (np.sort(times).searchsorted(moments, "right") for times in (begins, ends))
    return np.asarray(begun - ended)
