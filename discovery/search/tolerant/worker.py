"""One thread's tolerant map under search."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from discovery.search.kernels.best_by_size import BestBySize, new_best_by_size
from discovery.search.kernels.schedule import Schedule
from discovery.search.kernels.structure import NOWHERE, Structure
from discovery.search.kernels.tolerant.annealing import anneal
from discovery.search.kernels.tolerant.loading import load
from discovery.search.kernels.tolerant.moves import Mix
from discovery.search.kernels.tolerant.state import PrefixTree, State, clear, new_state
from discovery.search.worker import Worker

# Room for the copies that a move makes before it is refused.
_SPARE_NODES = 16
# If a trace of a sample stands for k, and a step on an arc saves b bits, an arc that just pays is
# misjudged by √(k·b / penalty) penalties. That must stay below the temperature; this b is generous.
_BITS_PER_STEP = 10
# The share of a run's work, and of its cooling, that is spent on a sample.
_SAMPLED_SHARE = 0.65


def node_limit(budget: int) -> int:
    """The most activity nodes that a map may start with. Each node needs an arc besides."""
    return budget // 2


class TolerantWorker(Worker[Mix]):
    """A `Worker` for tolerant maps.

    samples: the log and its samples, as `samples_of` gives them.
    """

    state: State

    def __init__(
        self, samples: Sequence[PrefixTree], budget: int, stopped: Callable[[], bool]
    ) -> None:
        self.tree, self._samples = samples[0], samples
        super().__init__(int(self.tree.occurrences[-1]), budget, stopped)
        self.state = new_state(self.tree, node_limit(budget) + _SPARE_NODES)
        self._no_record = new_best_by_size(0)

    @property
    def size(self) -> int:
        return int(self.state.counters[0]["size"])

    @property
    def bits(self) -> float:
        return float(self.state.counters[0]["bits"])

    def branch(self, number: int) -> None:
        """Turn to random numbers that tasks with the same seed and another number do not use."""
        self.state.counters["random"] += np.uint64(number << 32)

    def load(self, structure: Structure) -> None:
        """Make a map the current one, with what arcs it takes to join its nodes."""
        _load(self.state, self.best, structure)

    def draw_in_turn(self, arcs: Structure) -> None:
        """Add arcs to the current map, one by one."""
        load(self.state, self.best, np.array(arcs, np.int16, order="C"), 0)

    def anneal(self, mix: Mix, schedule: Schedule) -> float:
        """Anneal from the current map. Returns the size penalty at the target size."""
        return anneal(self.state, self.best, mix, schedule)

    def improve(self, start: Structure, mix: Mix, schedule: Schedule) -> float:
        """Anneal from a map, and make the outcome the current one. Returns what `anneal` does.

        Where a unit of size is dear, rare traces decide nothing. The hot part of the run is then
        made on a sample of the log, where moves are several times as quick.
        """
        every = schedule.size_penalty * schedule.temperature**2 / _BITS_PER_STEP
        if level := min(int(math.log2(max(every, 1.0))), len(self._samples) - 1):
            # The sample borrows the state's arrays, which loading clears.
            tree = self._samples[level]
            prefixes = self.state.prefixes[: len(tree.prefixes)]
            sample = self.state._replace(tree=tree, prefixes=prefixes)
            hot, schedule = _in_two(schedule)
            _load(sample, self._no_record, start)
            schedule = schedule._replace(size_penalty=anneal(sample, self._no_record, mix, hot))
            start = structure_of(sample)
        self.load(start)
        return self.anneal(mix, schedule)


def structure_of(state: State) -> Structure:
    """The state's current map."""
    slots, shown = state.arcs[: state.counters["arcs"][0]], np.flatnonzero(state.entries[:-1])
    arcs = (*np.divmod(slots, 1 << state.tree.shift), state.slots["target"][slots])
    entries = (np.full(len(shown), NOWHERE), shown, state.entries[shown])
    return np.hstack([entries, arcs]).T.astype(np.int16)


def _load(state: State, best: BestBySize, structure: Structure) -> None:
    clear(state)
    load(state, best, np.array(structure, np.int16, order="C"), len(structure))


def _in_two(schedule: Schedule) -> tuple[Schedule, Schedule]:
    """The part of a run for a sample, and the rest."""
    temperature = (
        schedule.temperature * (schedule.final_temperature / schedule.temperature) ** _SAMPLED_SHARE
    )
    work = int(_SAMPLED_SHARE * schedule.work)
    return (
        schedule._replace(final_temperature=temperature, work=work),
        schedule._replace(temperature=temperature, work=schedule.work - work),
    )
