"""From blocks, as activities, to maps with the log's counts and their figures."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from discovery.outcome.description_length import description_bits
from discovery.outcome.points import Point
from discovery.search.overview.follows import Follows, FollowsCounter, Pair
from erel import EventLog, TolerantMap
from erel.measure.backgrounds import gamma_bits
from erel.measure.blocks import visit_bits, with_counts_of
from erel.measure.visits import branch_log, cut, distinct
from erel.models.parallel.block import Block
from erel.models.parallel.map import ParallelMap

Names = Sequence[Sequence[str]]

# A weight is a number of hundredths, up to 4.
_WEIGHT_BITS = 9


class Inside(NamedTuple):
    """Blocks with their arcs chosen, and what all visits to them cost in bits."""

    blocks: tuple[Block, ...]
    bits: float


class Series:
    """Several maps' counts as one, so that their arcs can be chosen together.

    A map's end is the next one's start. A way through the whole is then a way through each.

    symbols: for each map, among how many a detour is taken to choose. Among a branch's own few it
        is next to free, and the branch's busiest loop or its skip would go undrawn.
    """

    def __init__(self, maps: Sequence[Follows], symbols: Sequence[int]) -> None:
        self._starts = np.cumsum([0, *(len(each.counts) - 1 for each in maps)]).tolist()
        nodes = self._starts[-1] + 1
        counts, hidden = np.zeros((nodes, nodes), np.int64), np.zeros(nodes, np.int64)
        for each, (start, end) in zip(maps, pairwise(self._starts), strict=True):
            counts[start : end + 1, start : end + 1] += each.counts
            hidden[start : end + 1] += each.hidden
        by_node = np.repeat(symbols, np.diff(self._starts)).tolist()
        self.follows = Follows((), counts, hidden, [*by_node, 0])

    def apart(self, arcs: Iterable[Pair]) -> list[set[Pair]]:
        """Each map's share of these arcs, by its own numbers."""
        return [
            {(a - start, b - start) for a, b in arcs if start <= a < end}
            for start, end in pairwise(self._starts)
        ]


class Division:
    """A log divided by some blocks.

    outer: the log with each visit made one event, so traces may repeat.
    names: the blocks' names in it.
    branches: the counts of all branches, block after block.
    hidden: the events that visits pass over.
    """

    def __init__(self, log: EventLog, blocks: Sequence[Names], passing: Collection[str]) -> None:
        self.log, self._passing, self.names = log, tuple(passing), _names(log, len(blocks))
        sorted_blocks = [[sorted(branch) for branch in block] for block in blocks]
        members = ([name for branch in block for name in branch] for block in sorted_blocks)
        self.outer, _, by_block = cut(log, dict(zip(self.names, members, strict=True)), passing)
        self._visits = [distinct(visits.log) for visits in by_block]
        self._hidden = [int(visits.hidden @ visits.log.counts) for visits in by_block]
        self.hidden = sum(self._hidden)
        self._parts = [
            [branch_log(visits, branch)[0] for branch in block]
            for visits, block in zip(self._visits, sorted_blocks, strict=True)
        ]
        self.branches = [
            FollowsCounter(part)(range(len(part.activities)))
            for parts in self._parts
            for part in parts
        ]
        self._weighed: list[Block] = []

    def inside(self, arcs: Sequence[set[Pair]]) -> Inside:
        """The blocks with these arcs in the `branches`."""
        chosen, blocks, bits = zip(self.branches, arcs, strict=True), [], 0.0
        for at, (name, visits) in enumerate(zip(self.names, self._visits, strict=True)):
            own = zip(self._parts[at], chosen, strict=False)
            maps = tuple(each.map_of(drawn, part) for part, (each, drawn) in own)
            if at == len(self._weighed):
                self._weighed.append(with_counts_of(Block(name, maps), visits, self._hidden[at]))
            blocks.append(block := replace(self._weighed[at], branches=maps))
            bits += float(visit_bits(block, visits) @ visits.counts)
            bits += block.hidden_bits(
                visits.events - visits.traces, block.other, len(self._passing)
            )
        return Inside(tuple(blocks), bits)

    def point(self, outer: Point, inside: Inside, prelude: float) -> Point:
        """The point of an outer map with these blocks, without held-out figures.

        prelude: what the background costs a trace of the whole log when all fit.
        """
        assert isinstance(outer.model, TolerantMap)
        model = ParallelMap(outer.model, inside.blocks, self._passing)
        cost = outer.model_cost + inside.bits / self.log.traces
        description = _description_bits(model, len(self.log.activities)) / self.log.traces
        return Point(
            model=model,
            size=model.size,
            bits=cost + prelude,
            coverage=1.0,
            selector=0.0,
            background=prelude,
            model_cost=cost,
            mdl_bits=cost + prelude + description,
            on_map=model.on_map,
        )


def _description_bits(model: ParallelMap, activities: int) -> int:
    """Its maps' code words, the blocks' weights and counts, and which activities are passing."""
    numbers = [int(n) + 1 for block in model.blocks for n in (block.other, block.gaps)]
    numbers += [len(model.blocks), *(len(block.branches) for block in model.blocks)]
    return (
        sum(description_bits(part.map, activities) for part in model.diagram.parts)
        + sum(2 * _WEIGHT_BITS * len(block.weights) for block in model.blocks)
        + sum(map(gamma_bits, numbers))
        + len(model.outer.activities)
    )


def _names(log: EventLog, blocks: int) -> list[str]:
    """Names that no activity has."""
    word = "Block"
    while not {f"{word} {n}" for n in range(1, blocks + 1)}.isdisjoint(log.activities):
        word = f"Parallel {word.lower()}"
    return [f"{word} {n}" for n in range(1, blocks + 1)]
