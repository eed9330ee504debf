"""Drawing traces from a model, many side by side."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.errors import ModelError
from erel.log import EventLog, log_of_arrays, runs
from erel.models.chain import Chain
from erel.models.sampler import MAX_EXPECTED_LENGTH, SILENT, STOP, STUCK, Sampler

# The activity before a case's first event.
NOTHING = -1

# Part of what a seed means: another batch size draws other cases.
_STEPS_PER_BATCH, _PAIRED_BATCH = 1 << 17, 1 << 14
_TRIAL_CASES, _MOST_DENSE = 64, 300
# Runs for each one that does not get stuck.
_MOST_TRIES = 1000


class Traces(NamedTuple):
    """Consecutive cases.

    symbols: (events,) each activity's index in the sampler's, case after case.
    lengths: (cases,) each case's number of events.
    """

    symbols: NDArray[np.int64]
    lengths: NDArray[np.int64]

    @property
    def firsts(self) -> NDArray[np.int64]:
        """Where each case begins in `symbols`."""
        return np.asarray(np.cumsum(self.lengths) - self.lengths)

    def only(self, kept: NDArray[np.bool_]) -> "Traces":
        """The cases with only these events."""
        passed = np.append(0, np.cumsum(kept))[np.append(0, np.cumsum(self.lengths))]
        return Traces(self.symbols[kept], np.diff(passed))


def draw_traces(
    sampler: Sampler, cases: int, random: "np.random.Generator", *, paired: bool = False
) -> Iterator[Traces]:
    """So many traces, in batches. Raises `ModelError` if the model all but never stops.

    paired: give step i of case k the same random number whatever the model, which is slower.
    """
    size = _PAIRED_BATCH if paired else max(16, int(_STEPS_PER_BATCH / mean_steps(sampler)))
    size = min(size, sampler.most_cases)
    for done in range(0, cases, size):
        own = random.spawn(1)[0] if paired else random
        yield _batch(sampler, min(size, cases - done), own, paired)


def mean_steps(sampler: Sampler) -> float:
    """About how many steps a case takes, its end included."""
    if sampler.mean_steps is not None:
        return sampler.mean_steps
    if sampler.chain is not None:
        return float(sampler.chain.remaining[0]) + 1
    return float(_batch(sampler, _TRIAL_CASES, np.random.default_rng(0), False).lengths.mean()) + 1


def log_of(traces: Traces, activities: Sequence[str]) -> EventLog:
    """The traces as a log without times."""
    return log_of_arrays(activities, traces.symbols, np.append(0, np.cumsum(traces.lengths)))


def joined(batches: Iterable[Traces]) -> Traces:
    """The batches as one."""
    return Traces(*map(np.concatenate, zip(*batches, strict=True)))


def successions(chain: Chain) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Each pair of activities that can follow each other in a trace. The first may be NOTHING."""
    states, activities = len(chain.states), len(chain.activities)
    heard, silent = chain.symbols >= 0, chain.symbols == SILENT

    def relation(rows: NDArray[np.intp], columns: NDArray[np.intp], *shape: int) -> Any:
        if states <= _MOST_DENSE and activities <= _MOST_DENSE:
            table = np.zeros(shape, bool)
            table[rows, columns] = True
            return table
        # It takes half a second to load.
        from scipy.sparse import csr_array

        return csr_array((np.ones(len(rows), bool), (rows, columns)), shape=shape)

    symbols = chain.symbols[heard]
    latest = np.append(symbols, NOTHING) - NOTHING
    after = relation(latest, np.append(chain.targets[heard], 0), activities + 1, states)
    unheard = relation(chain.sources[silent], chain.targets[silent], states, states)
    while (further := after + after @ unheard).sum() > after.sum():
        after = further
    before, next_ = (after @ relation(chain.sources[heard], symbols, states, activities)).nonzero()
    return before.astype(np.int64) + NOTHING, next_.astype(np.int64)


def succession_uses(
    chain: Chain, before: NDArray[np.int64], after: NDArray[np.int64]
) -> NDArray[np.float64] | None:
    """How often a case takes each of these pairs of activities; None if there are silent steps."""
    from scipy.sparse import csr_array

    if (chain.symbols == SILENT).any():
        return None
    heard, shape = chain.symbols >= 0, (len(chain.activities), len(chain.states))
    symbols = chain.symbols[heard]
    into = csr_array((chain.flow()[heard], (symbols, chain.targets[heard])), shape=shape)
    onward = csr_array((chain.probabilities[heard], (symbols, chain.sources[heard])), shape=shape)
    return np.asarray((into @ onward.T)[before, after])


def _batch(sampler: Sampler, cases: int, random: "np.random.Generator", paired: bool) -> Traces:
    """A case that gets stuck is drawn again in its place, so that the others stay paired."""
    traces, stuck = _walk(sampler, cases, random, paired)
    if not stuck.any():
        return traces
    parts, tried = [traces], cases
    last_try, again = np.arange(cases), np.flatnonzero(stuck)
    while len(again):
        if tried > _MOST_TRIES * (cases - len(again) + 1) + cases:
            raise ModelError("nearly every run of the model gets stuck; give it a way to the end")
        traces, stuck = _walk(sampler, len(again), random, paired)
        parts.append(traces)
        last_try[again] = np.arange(tried, tried := tried + len(again))
        again = again[stuck]
    traces = joined(parts)
    lengths = traces.lengths[last_try]
    return Traces(traces.symbols[runs(traces.firsts[last_try], lengths)], lengths)


def _walk(
    sampler: Sampler, cases: int, random: "np.random.Generator", paired: bool
) -> tuple[Traces, NDArray[np.bool_]]:
    """So many cases, and which of them got stuck."""
    advance, running = sampler.begin(cases), np.arange(cases)
    lengths, stuck = np.zeros(cases, np.int64), np.zeros(cases, np.bool_)
    taken: list[tuple[NDArray[np.intp], NDArray[np.int64], NDArray[np.intp]]] = []
    while len(running):
        # A chain is known to stop.
        if len(taken) > MAX_EXPECTED_LENGTH and sampler.chain is None:
            raise ModelError(
                f"the model all but never stops: a case passed {MAX_EXPECTED_LENGTH:,} steps; "
                "make a way out of its loops likelier"
            )
        chances = random.random(cases)[running] if paired else random.random(len(running))
        symbols = advance(running, chances)
        heard = symbols >= 0
        moved = running[heard]
        taken.append((moved, positions := lengths.take(moved), symbols[heard]))
        lengths[moved] = positions + 1
        if symbols.min() < STOP:
            stuck[running[symbols == STUCK]] = True
            moved = running[heard | (symbols == SILENT)]
        running = moved
    case, position, symbol = map(np.concatenate, zip(*taken, strict=True))
    ordered = np.empty(len(symbol), np.int64)
    ordered[(np.cumsum(lengths) - lengths).take(case) + position] = symbol
    return Traces(ordered, lengths), stuck
