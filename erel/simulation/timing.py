"""How long each step of a model takes: learnt from a log, or plainly artificial."""

import warnings
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from erel.errors import LogError
from erel.log import EventLog, require_log
from erel.measure.replay import OFF_MODEL, replay
from erel.models.chain import Chain
from erel.simulation.arrivals import MINUTE, SECOND, Arrivals, arrivals_of

CASE_SPACING = MINUTE
EVENT_SPACING = SECOND
_YEAR_2000 = 946_684_800 * SECOND

Integers = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Timing:
    """Arrivals, and for each step of a chain the delays to draw from, in milliseconds.

    Step i draws from `delays[firsts[i]:firsts[i] + counts[i]]`. A delay is the time since the
    case's previous event; first events and stops have none.
    """

    arrivals: Arrivals
    delays: Integers
    firsts: Integers
    counts: Integers
    notes: tuple[str, ...]

    def delays_of(self, step: int) -> Integers:
        """All the delays that a step draws from."""
        return self.delays[self.firsts[step] : self.firsts[step] + self.counts[step]]

    def draw(self, steps: NDArray[np.intp], random: "np.random.Generator") -> Integers:
        """A delay for each of these steps."""
        picks = (random.random(len(steps)) * self.counts.take(steps)).astype(np.int64)
        return self.delays.take(self.firsts.take(steps) + picks)


def even_timing(chain: Chain) -> Timing:
    """A case a minute from the start of 2000, and an event a second."""
    note = (
        "Timestamps are artificial: a case a minute, an event a second. "
        "--timing-from LOG learns real ones."
    )
    return Timing(
        arrivals_of(np.array([_YEAR_2000, _YEAR_2000 + CASE_SPACING])),
        np.array([0, EVENT_SPACING]),
        firsts=_timed(chain).astype(np.int64),
        counts=np.ones(len(chain.symbols), np.int64),
        notes=(note,),
    )


def learn_timing(log: EventLog, chain: Chain) -> Timing:
    """The log's arrivals, and each arc's delays in the cases that fit the chain's graph.

    An arc that no such case takes borrows the delays between its two activities anywhere in the
    log, or else those before its second activity, or else all, with a warning. Raises `LogError`
    if the log has too few timestamps, or no activity of the model.
    """
    require_log(log)
    starts, delays, steps, before, after = _observe(log, chain)
    codes = {name: code for code, name in enumerate(log.activities)}
    if chain.activities and not codes.keys() & set(chain.activities):
        raise LogError("the log to learn times from has none of the model's activities")
    timed = _timed(chain)
    if timed.any() and not len(delays):
        raise LogError("no case of the log to learn times from has two timestamps in a row")
    graph, unknown = chain.model.drawn(), len(codes)
    arcs = [graph.steps[index] for index in chain.origins.tolist()]
    sources = np.array([codes.get(graph.label(arc.source) or "", unknown) for arc in arcs])
    targets = np.array([codes.get(arc.label or "", unknown) for arc in arcs])
    from_finest = (
        (steps, chain.origins),
        (before * (unknown + 1) + after, sources * (unknown + 1) + targets),
        (after, targets),
        (after * 0, targets * 0),
    )
    pools = [np.zeros(1, np.int64)]
    firsts, counts = np.zeros(len(arcs), np.int64), np.ones(len(arcs), np.int64)
    lacking, borrowers = timed.copy(), []
    for seen, wanted in from_finest:
        if not lacking.any():
            break
        order = np.lexsort((delays, seen))
        low, high = seen[order].searchsorted(wanted), seen[order].searchsorted(wanted, "right")
        found = lacking & (high > low)
        firsts[found], counts[found] = (low + sum(map(len, pools)))[found], (high - low)[found]
        pools.append(delays[order])
        lacking &= ~found
        borrowers.append(int(lacking.sum()))
    if borrowers and borrowers[0]:
        warnings.warn(
            f"The log gives no delays for {borrowers[0]} of the {timed.sum()} arcs between "
            "activities, as no case that fits the model takes them; they borrow the delays of "
            "similar steps.",
            stacklevel=3,
        )
    note = f"Times are learnt from {len(starts):,} cases; resources and queues are not modelled."
    return Timing(arrivals_of(starts), np.concatenate(pools), firsts, counts, (note,))


def _timed(chain: Chain) -> NDArray[np.bool_]:
    """The arcs between two activities. In a graph, only first events leave the start."""
    timed: NDArray[np.bool_] = chain.moves & (chain.sources != 0)
    return timed


def _observe(log: EventLog, chain: Chain) -> tuple[Integers, ...]:
    """The cases' start times; then each known delay, with its step and its two activities."""
    if log.cases is None:
        raise LogError(
            "the log to learn times from has no timestamps; give one that has them "
            "(in Python, read it with timestamps=True)"
        )
    variants, known = log.cases.variants, ~np.isnat(log.cases.times)
    times = log.cases.times.astype("datetime64[ms]").astype(np.int64)
    lengths = log.lengths[variants]
    variant = np.repeat(variants, lengths)
    position = np.arange(len(times)) - np.repeat(np.cumsum(lengths) - lengths, lengths)
    starts = times[known & (position == 0)]
    if len(starts) < 2:
        raise LogError("learning arrivals needs at least two cases with a timestamp at their start")
    usable = (position[1:] > 0) & known[1:] & known[:-1] & (times[1:] >= times[:-1])
    at = np.flatnonzero(usable) + 1
    variant, position = variant[at], position[at]
    paths = replay(log, chain.model)
    steps = np.where(paths.fits[variant], paths.steps[paths.offsets[variant] + position], OFF_MODEL)
    symbols, event = log.symbols.astype(np.int64), log.offsets[variant] + position
    return starts, times[at] - times[at - 1], steps, symbols[event - 1], symbols[event]
