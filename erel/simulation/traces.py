"""Drawing traces from a model's chain, many side by side."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.models.chain import SILENT, Chain, chain_of, detour_chain, marking_chain
from erel.models.model import Model, require_model
from erel.models.petri.net import PetriNet
from erel.models.tolerant import TolerantMap

MAX_EXPECTED_LENGTH = 100_000
# The activity before a case's first event.
NOTHING = -1

# Part of what a seed means: another batch size draws other cases.
_STEPS_PER_BATCH = 1 << 17


class Traces(NamedTuple):
    """Consecutive cases.

    symbols: (events,) each activity's index in the chain, case after case.
    lengths: (cases,) each case's number of events.
    """

    symbols: NDArray[np.int64]
    lengths: NDArray[np.int64]

    @property
    def firsts(self) -> NDArray[np.int64]:
        """Where each case begins in `symbols`."""
        return np.asarray(np.cumsum(self.lengths) - self.lengths)


def sampled_chain(model: Model, detours: bool) -> Chain:
    """The chain to walk. Raises `ModelError` if it can run forever, or nearly so."""
    require_model(model)
    if isinstance(model, PetriNet):
        return marking_chain(model, MAX_EXPECTED_LENGTH)
    if not isinstance(model, TolerantMap):
        return chain_of(model, MAX_EXPECTED_LENGTH)
    if detours:
        return detour_chain(model, MAX_EXPECTED_LENGTH)
    return chain_of(model.drawn(), MAX_EXPECTED_LENGTH)


def draw_traces(chain: Chain, cases: int, random: "np.random.Generator") -> Iterator[Traces]:
    """So many traces, in batches."""
    size = max(16, int(_STEPS_PER_BATCH / (chain.remaining[0] + 1)))
    has_silent_steps = SILENT in chain.symbols
    for done in range(0, cases, size):
        steps, counts = _walk(chain, min(size, cases - done), random)
        symbols = chain.symbols.take(steps)
        heard = symbols >= 0
        if has_silent_steps:
            lengths = np.add.reduceat(heard, np.cumsum(counts) - counts, dtype=np.int64)
        else:
            lengths = counts - 1
        yield Traces(symbols[heard], lengths)


def joined(batches: Iterable[Traces]) -> Traces:
    """The batches as one."""
    return Traces(*map(np.concatenate, zip(*batches, strict=True)))


def successions(chain: Chain) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """Each pair of activities that can follow each other in a trace. The first may be NOTHING."""
    from scipy.sparse import csr_array

    def relation(rows: NDArray[np.intp], columns: NDArray[np.intp], *shape: int) -> "csr_array":
        return csr_array((np.ones(len(rows), bool), (rows, columns)), shape=shape)

    states, activities = len(chain.states), len(chain.activities)
    heard, silent = chain.symbols >= 0, chain.symbols == SILENT
    symbols = chain.symbols[heard]
    latest = np.append(symbols, NOTHING) - NOTHING
    after = relation(latest, np.append(chain.targets[heard], 0), activities + 1, states)
    unheard = relation(chain.sources[silent], chain.targets[silent], states, states)
    while (further := after + after @ unheard).nnz > after.nnz:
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
