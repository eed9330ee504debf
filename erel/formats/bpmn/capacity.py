"""What Prosimos needs to know: arrivals, pools, work, and waits that are no queues."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from erel.formats.bpmn.blocks import Examples, block_examples, drawn_routing
from erel.formats.bpmn.calendars import arrival_gaps, calendar_of, periods, timers_for, working_time
from erel.formats.bpmn.distributions import Json, fitted, fixed, histogram
from erel.formats.bpmn.pools import Pool, pools_of
from erel.formats.bpmn.routing import Routing, routing_of
from erel.log import EventLog
from erel.measure.replay import OFF_MODEL, replay
from erel.models.chain import Chain, chain_of
from erel.models.model import Model
from erel.models.sampler import Sampler
from erel.simulation.fidelity import check_shares
from erel.simulation.timing.arrivals import arrivals_of
from erel.simulation.timing.borrowed import lacking_steps
from erel.simulation.timing.local_time import HOUR, SECOND, Integers
from erel.simulation.timing.source import CASE_SPACING, EVENT_SPACING
from erel.simulation.timing.timed_events import TimedEvents, observe, timing_log
from erel.simulation.timing.working_hours import ALWAYS
from erel.simulation.traces import NOTHING
from erel.wording import counted, listed, share

# A pool with fewer events of an activity takes as long over it as all pools do.
_FEWEST_EVENTS = 30
# Less of the work than this beside other work of its case makes no difference worth a note.
_NOTABLE = 0.02
_MOST_TEAMS_NOTED = 10
_ORDER = "Within a block, the order of tasks follows from their times, not from the weights."
_BETTER = (
    "for Prosimos, export a map with more split nodes, from `discover` with a larger --budget; "
    "where queues do not matter, `erel simulate` on rules.json comes closest"
)


class Staff(NamedTuple):
    """A pool as Prosimos has it.

    work, shares: for each activity that it does, the duration, and its share among the pools.
    """

    name: str
    size: int
    calendar: list[dict[str, str]]
    work: dict[str, Json]
    shares: dict[str, float]


class Capacity(NamedTuple):
    """A scenario. `timers` are by index into the graph's steps."""

    routing: Routing
    arrivals: Json
    arrival_calendar: list[dict[str, str]]
    pools: list[Staff]
    timers: dict[int, Json]
    notes: list[str]


def artificial_capacity(model: Model) -> Capacity:
    """A case a minute and a second for each task, at all hours."""
    chain = _exported(model)
    always, work = periods(ALWAYS, 0), fixed(EVENT_SPACING / SECOND)
    pools = [
        Staff(f"unstaffed_{number}", 1, always, {activity: work}, {activity: 1.0})
        for number, activity in enumerate(chain.activities, 1)
    ]
    note = "The times for Prosimos are artificial; --timing-from LOG learns real ones."
    routing = drawn_routing(model)
    notes = [note, *[_ORDER] * bool(routing.gates)]
    return Capacity(routing, fixed(CASE_SPACING / SECOND), always, pools, {}, notes)


def _exported(model: Model) -> Chain | Sampler:
    """What runs as the export will. Raises `ModelError` if that can run forever."""
    return model.sampler() if model.block_activities else chain_of(model)


def learn_capacity(source: object, model: Model) -> Capacity:
    """The times and teams of a log. Raises `LogError` if it has too few timestamps."""
    chain, log = _exported(model), timing_log(source, model, resources=True)
    real = observe(log, chain)
    pools, arrivals = pools_of(real, len(chain.activities)), arrivals_of(real.arrivals)
    # Prosimos knows no daylight saving, so the calendars are those of the log's last days.
    latest = arrivals.times[-1:]
    shift = int((real.clock.utc(latest) - latest)[0])
    teams = sum(pool.people > 0 for pool in pools)
    staff = [
        Staff(
            f"team_{number}" if pool.people else f"unstaffed_{number - teams}",
            pool.size,
            periods(pool.hours, shift),
            {chain.activities[task]: _work(real, pool, task) for task in pool.activities},
            {chain.activities[task]: _share(real, pools, pool, task) for task in pool.activities},
        )
        for number, pool in enumerate(pools, 1)
    ]
    opening = calendar_of(arrivals.times, arrivals.hours)
    if isinstance(chain, Chain):
        lacking_steps(real, chain)
        # A tolerant map stands for all cases, not only those that keep to its arcs.
        arcs = None if model.is_tolerant else _arcs_taken(log, real, chain)
        examples = dict(_examples(real, chain, arcs))
        routing = routing_of(chain.model.drawn(), _beside(real, chain, examples))
        waits = [
            (int(chain.origins[row]), Examples(int(chain.symbols[row]), its, real.ready[its]))
            for row, its in examples.items()
        ]
        model = chain.model
    else:
        routing, waits = drawn_routing(model), list(block_examples(model, log, real))
    off = check_shares(model, log).warning(_BETTER, "The exported map")
    return Capacity(
        routing,
        histogram(arrival_gaps(opening, arrivals.times) / SECOND),
        periods(opening, shift),
        staff,
        dict(_timers(real, pools, waits)),
        [*filter(None, [off]), *_notes(real, pools[:teams], staff, routing)],
    )


def _work(real: TimedEvents, pool: Pool, activity: int) -> Json:
    events = pool.events[real.symbols[pool.events] == activity]
    if len(events) < _FEWEST_EVENTS:
        events = np.flatnonzero(real.symbols == activity)
    chosen = events if len(events) else slice(None)
    return fitted(working_time(pool.hours, real.starts[chosen], real.ends[chosen]) / SECOND)


def _share(real: TimedEvents, pools: Sequence[Pool], pool: Pool, activity: int) -> float:
    done = {
        p: np.sum(real.symbols[p.events] == activity) for p in pools if activity in p.activities
    }
    return float(done[pool] / sum(done.values())) if len(done) > 1 else 1.0


def _arcs_taken(log: EventLog, real: TimedEvents, chain: Chain) -> Integers:
    """Each event's step in the graph, if its case fits."""
    paths = replay(log, chain.model)
    return np.where(
        paths.fits[real.variants].repeat(real.lengths), paths.steps[real.places], OFF_MODEL
    )


def _examples(
    real: TimedEvents, chain: Chain, arcs: Integers | None
) -> Iterator[tuple[int, Integers]]:
    """For each step of the chain between two activities, the events that stand for it."""
    waited = np.flatnonzero(real.usable & (real.before != NOTHING))
    entering = [waited[real.symbols[waited] == symbol] for symbol in range(len(chain.activities))]
    latest = dict(zip(chain.targets.tolist(), chain.symbols.tolist(), strict=True))
    for row in np.flatnonzero(chain.moves & (chain.sources != 0)).tolist():
        events = entering[chain.symbols[row]]
        from_finest = (
            events[:0] if arcs is None else events[arcs[events] == chain.origins[row]],
            events[real.before[events] == latest[int(chain.sources[row])]],
            events,
            waited,
        )
        yield row, next(events for events in from_finest if len(events))


def _beside(real: TimedEvents, chain: Chain, examples: dict[int, Integers]) -> set[int]:
    """The graph's steps that mostly begin nearer the start of the work before than its end."""
    early = real.starts - np.roll(real.starts, 1) < real.ready - real.starts
    # An event that takes no time runs beside nothing.
    working = real.starts < real.ends
    early &= working & np.roll(working, 1)
    return {int(chain.origins[row]) for row, its in examples.items() if early[its].mean() > 0.5}


def _timers(
    real: TimedEvents, pools: Sequence[Pool], waits: Iterable[tuple[int, Examples]]
) -> Iterator[tuple[int, Json]]:
    """For each step of the graph, the waiting that neither a calendar nor a full pool explains."""
    until, hours = real.starts.copy(), {}
    for pool in sorted(pools, key=lambda pool: len(pool.events)):
        hours.update(dict.fromkeys(pool.activities, pool.hours))
        if pool.people and real.has_work:
            until[pool.events] = pool.last_free(real)
    for step, (activity, events, since) in waits:
        delays = timers_for(hours[activity], since, np.maximum(until[events], since)) / SECOND
        if delays.any():
            yield step, fitted(delays)


def _notes(
    real: TimedEvents, teams: Sequence[Pool], staff: Sequence[Staff], routing: Routing
) -> Iterator[str]:
    for team, named in zip(teams[:_MOST_TEAMS_NOTED], staff, strict=False):
        busy = f", busy {team.load:.0%} of that time" if real.has_work else ""
        shifts = " in shifts" if team.in_shifts else ""
        yield (
            f"{named.name}: {team.size:,} at a time ({counted(team.people, 'resource')}{shifts} in "
            f"the log), {team.hours.week / HOUR:.0f} hours a week{busy}; does "
            f"{listed(named.work, 3)}."
        )
    if len(teams) > _MOST_TEAMS_NOTED:
        yield f"There are {len(teams)} teams in all."
    if any(team.in_shifts for team in teams):
        yield (
            "Prosimos cannot route by the time of day, so teams that do a task in shifts are one "
            "pool for it, with the hours of them all."
        )
    shared = sorted({name for pool in staff for name, part in pool.shares.items() if part < 1})
    if shared and real.has_work:
        yield (
            f"Each team gets its share in the log of {listed(shared, 3)}, even while another is "
            "free. Where teams really help each other out, queues are shorter than in Prosimos."
        )
    if not real.has_work:
        yield (
            "The log has no start times, so tasks take no time, nothing queues, and a pool's size "
            "changes nothing. Start times come from a column of them, or from lifecycle pairs "
            "with --lifecycle complete."
        )
    if real.resources is None:
        yield (
            "No resources were found, so there are no teams and nothing queues. If the log has "
            "them, name their column with --resource (in Python, read it with resources=True)."
        )
    if routing.gates:
        yield _ORDER
    elif together := sorted(
        {name for block in routing.blocks.values() if block[1:] for name in block}
    ):
        yield f"Tasks that overlap in the log run in parallel blocks: {listed(together, 6)}."
    elif (beside := float(np.mean(real.starts < real.ready))) >= _NOTABLE and real.has_work:
        yield (
            f"{share(beside)} of the log's tasks ran beside another of their case. The model runs "
            "them one after another, which makes cases longer."
        )
    yield "Calendars are in UTC, so give Prosimos a start time in UTC."
