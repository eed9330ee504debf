"""A log in a map with blocks: its outer map and each branch walk their own part of it."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray

from erel.log import EventLog
from erel.measure.races import races
from erel.measure.replay import OFF_MODEL, Paths, detour_mask, replay
from erel.measure.visits import Cut, Indices, Visits, branch_log, cut, taken, thinned
from erel.measure.walks import PathReplay, Replay
from erel.models.model import Model
from erel.models.parallel.block import Block
from erel.models.parallel.map import ParallelMap
from erel.models.tolerant import TolerantMap

Floats = NDArray[np.float64]

# Races take memory for each event and branch. They are scored in batches of so many events, and
# one batch is enough to learn weights from.
_BATCH = 1 << 16
# The maps of a frontier share their blocks.
_cuts: WeakKeyDictionary[EventLog, tuple[object, Cut]] = WeakKeyDictionary()


class Walked(NamedTuple):
    """The outer map or a branch, with its part of a log.

    places: for each of `paths.steps`, where it leads among the whole log's `closed_symbols`. A
        branch's last step leads to what follows the visit.
    """

    map: TolerantMap
    log: EventLog
    paths: Paths
    places: Indices


def cut_by(model: ParallelMap, log: EventLog) -> Cut:
    """The log cut by the model's blocks."""
    key = {block.name: block.activities for block in model.blocks}, model.passing
    if _cuts.get(log, [None])[0] != key:
        _cuts[log] = key, cut(log, *key)
    return _cuts[log][1]


def walked_parts(model: ParallelMap, log: EventLog) -> Iterator[Walked]:
    """The parts of the model's `diagram`, each with its walks."""
    outer, places, by_block = cut_by(model, log)
    yield Walked(model.outer, outer, replay(outer, model.outer), places)
    for block, visits in zip(model.blocks, by_block, strict=True):
        for branch in block.branches:
            part, own = branch_log(visits.log, branch.labels)
            places = np.insert(visits.places[own], part.offsets[1:], visits.lasts + 1)
            yield Walked(branch, part, _paths(part, branch), places)


def visit_bits(block: Block, visits: EventLog) -> Floats:
    """`block.visit_bits` of each trace of a log whose activities are the block's, in its order."""
    if not visits.variants:
        return np.zeros(0)
    count = min(len(visits.symbols) // _BATCH + 1, visits.variants)
    batches = np.array_split(np.arange(visits.variants), count)
    held = (races(taken(visits, own, visits.counts[own]), branch_of(block)) for own in batches)
    bits = np.concatenate([each.bits(block.weights + block.repeat_weights) for each in held])
    for branch, correction in zip(block.branches, block.presence_bits, strict=True):
        part = branch_log(visits, branch.labels)[0]
        bits += PathReplay(part, branch, replay(part, branch)).bits
        bits += np.where(part.lengths, correction[1], correction[0])
    return bits


def with_counts_of(block: Block, visits: EventLog, hidden: int) -> Block:
    """The block with the best weights for these visits, which pass over so many hidden events."""
    best = races(thinned(visits, _BATCH), branch_of(block)).best_weights().round(2)
    first, again = map(tuple, best.reshape(2, -1).tolist())
    gaps = max(visits.events - visits.traces, 1)
    return replace(block, weights=first, repeat_weights=again, other=hidden, gaps=gaps)


def branch_of(block: Block) -> Indices:
    """The branch of each of the block's activities."""
    return np.repeat(np.arange(len(block.branches)), [len(b.labels) for b in block.branches])


def _paths(log: EventLog, branch: TolerantMap) -> Paths:
    return replay(log, branch) if log.variants else Paths(np.zeros(0, np.intp), log.offsets)


class BlockReplay(Replay):
    """The walks in a map with blocks. Each detour, in whichever part, takes a step off the map."""

    def __init__(self, model: ParallelMap, log: EventLog) -> None:
        super().__init__(model, log)
        self._model, self._cut = model, cut_by(model, log)
        self._blocks = list(zip(model.blocks, self._cut.visits, strict=True))
        self._offsets = log.offsets + np.arange(len(log.offsets))

    @cached_property
    def bits(self) -> Floats:
        outer, choices = self._cut.outer, len(self._model.passing)
        bits = PathReplay(outer, self._model.outer, replay(outer, self._model.outer)).bits
        for block, visits in self._blocks:
            each = visit_bits(block, visits.log)
            each += (visits.log.lengths - 1) * block.hidden_bits(1, 0, choices)
            if (passed := visits.hidden > 0).any():
                each[passed] += visits.hidden[passed] * block.hidden_bits(0, 1, choices)
            np.add.at(bits, visits.variants, each)
        return bits

    @cached_property
    def _strays(self) -> tuple[Indices, NDArray[np.bool_]]:
        """The places of the steps that no arc carries, and whether each is a detour."""
        places, allowed = [], []
        for each, _, paths, leads_to in walked_parts(self._model, self.log):
            detours = detour_mask(each, paths)
            strays = detours | (paths.steps == OFF_MODEL)
            places.append(leads_to[strays])
            allowed.append(detours[strays])
        for block, visits in self._blocks:
            places.append(visits.hidden_places)
            allowed.append(np.full(len(places[-1]), block.other > 0))
        return np.concatenate(places), np.concatenate(allowed)

    def _by_variant(self, places: Indices) -> NDArray[np.int64]:
        return np.diff(np.sort(places).searchsorted(self._offsets))

    @property
    def followed(self) -> NDArray[np.int64]:
        strays = np.append(np.sort(self._strays[0]), self._offsets[-1])
        firsts = self._offsets[:-1]
        return np.asarray(
            np.minimum(strays[strays.searchsorted(firsts)], self._offsets[1:]) - firsts
        )

    @property
    def on_map(self) -> NDArray[np.int64]:
        steps: NDArray[np.int64] = self.log.lengths + 1 - self._by_variant(self._strays[0])
        # A visit can skip more branches than it has events.
        return steps if steps @ self.log.counts > 0 else steps * 0

    @property
    def detours(self) -> NDArray[np.int64]:
        places, allowed = self._strays
        return self._by_variant(places[allowed])

    def retuned(self) -> Model:
        def counted(each: TolerantMap, log: EventLog) -> TolerantMap:
            found = PathReplay(log, each, replay(log, each)).retuned() if log.variants else each
            assert isinstance(found, TolerantMap)
            return found

        def weighed(block: Block, visits: Visits) -> Block:
            hidden = int(visits.hidden @ visits.log.counts)
            return with_counts_of(block, visits.log, hidden) if visits.log.variants else block

        return self._model.rebuilt(
            counted(self._model.outer, self._cut.outer),
            [weighed(*pair) for pair in self._blocks],
            [
                [counted(each, branch_log(visits.log, each.labels)[0]) for each in block.branches]
                for block, visits in self._blocks
            ],
        )
