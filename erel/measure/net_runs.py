"""All runs of a Petri net for all variants of a log, summed along the log's prefix tree."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.log import EventLog
from erel.models.petri.firing_probabilities import SAFE_BITS, FiringProbabilities
from erel.models.petri.marking_sets import Hop, Move
from erel.models.petri.net import PetriNet
from erel.models.petri.passage import Floats, Indices, Passage, Solver

# A cell is a prefix and a marking that it can lead to. The tree is cut into parts of about so
# many, which bounds the memory.
_PART_CELLS = 8_000_000
# Stands in for a probability that has underflowed.
_TINY = 1e-280


class _Link(NamedTuple):
    """Rows of a group that follow rows of the group above by one activity."""

    above: "_Group"
    hops: list[Hop]
    parents: list[int]
    rows: list[int]


@dataclass(eq=False)
class _Group:
    """The prefixes of one length that lead to one region, as rows. `variants` end at `ends`."""

    region: Passage
    rows: int = 0
    links: dict[tuple["_Group", str], _Link] = field(default_factory=dict)
    variants: list[int] = field(default_factory=list)
    ends: list[int] = field(default_factory=list)


class _Sums(NamedTuple):
    """What the forward pass knows of a group's prefixes.

    visits: (rows, markings) the expected visits before the next event, given the prefix.
    chances: (rows,) the probability of the last event, given those before.
    bits: (rows,) −log₂ of the probability that a run begins with the prefix.
    """

    visits: Floats
    chances: Floats
    bits: Floats


class _Tree:
    """Prefixes of traces that are added in alphabetical order, in groups."""

    def __init__(self, net: PetriNet) -> None:
        self._regions, root = net.regions, _Group(net.regions.first, rows=1)
        self.levels: list[dict[Passage, _Group]] = [{root.region: root}]
        self.cells = 0
        self._path: list[tuple[str, _Group, int]] = [("", root, 0)]

    def add(self, variant: int, trace: tuple[str, ...]) -> int:
        """Add as much of the trace as some run can follow, and return how much that is."""
        path = self._path
        for depth, activity in enumerate(trace, 1):
            if depth < len(path) and path[depth][0] == activity:
                continue
            del path[depth:]
            if (move := self._regions.move(path[-1][1].region, activity)) is None:
                return depth - 1
            self._extend(activity, move)
        _, group, row = path[len(trace)]
        group.variants.append(variant)
        group.ends.append(row)
        return len(trace)

    def _extend(self, activity: str, move: Move) -> None:
        depth, (_, above, parent) = len(self._path), self._path[-1]
        if depth == len(self.levels):
            self.levels.append({})
        level = self.levels[depth]
        group = level.get(move.region) or level.setdefault(move.region, _Group(move.region))
        link = group.links.setdefault((above, activity), _Link(above, move.hops, [], []))
        link.parents.append(parent)
        link.rows.append(group.rows)
        self._path.append((activity, group, group.rows))
        group.rows += 1
        self.cells += len(move.region.markings)


class NetRuns:
    """The runs of a net for the variants of a log, under any weights.

    counts: (variants,) how many traces of each to take; by default the log's own.
    followed: (variants,) how many events of each some run can follow.
    cells: the number of values that one pass computes.
    """

    def __init__(
        self, log: EventLog, net: PetriNet, counts: NDArray[np.int64] | None = None
    ) -> None:
        self.log, self.net, self.counts = log, net, log.counts if counts is None else counts
        self.followed = np.zeros(log.variants, np.int64)
        self._trees = [_Tree(net)]
        for trace, variant in sorted((log.trace(v), v) for v in self.counts.nonzero()[0].tolist()):
            if self._trees[-1].cells > _PART_CELLS:
                self._trees.append(_Tree(net))
            self.followed[variant] = self._trees[-1].add(variant, trace)
        self.cells = sum(tree.cells for tree in self._trees)

    def bits(self, net: PetriNet) -> Floats:
        """Each variant's bits in the net, perhaps reweighted; infinity if it has no run."""
        bits, solver = np.full(self.log.variants, np.inf), cache(net.chances.solver)
        for tree in self._trees:
            for group, sums in _forward(tree, net.chances, solver):
                # A run that falls far behind the others may underflow, and yet be the last left.
                sums.bits[sums.visits.min(axis=1) < 2.0**-SAFE_BITS] = np.nan
                if group.ends and (stops := net.markings.stops[group.region.markings]).any():
                    stopping = np.maximum(sums.visits[group.ends] @ stops, _TINY)
                    bits[group.variants] = sums.bits[group.ends] - np.log2(stopping)
        for variant in np.flatnonzero(np.isnan(bits)).tolist():
            bits[variant] = net.trace_bits(self.log.trace(variant))
        return np.asarray(np.maximum(bits, 0))

    def expect(self, chances: FiringProbabilities) -> tuple[float, Floats]:
        """The bits of all the traces, which must fit, and their expected uses of each firing."""
        graph, solver = chances.graph, cache(chances.solver)
        total, slopes = 0.0, np.zeros(len(graph.sources))
        for tree in self._trees:
            known = dict(_forward(tree, chances, solver))
            # For each cell, how much the log-likelihood gains with each visit to it.
            worths: dict[_Group, Floats] = {}
            while known:
                group, (visits, last, bits) = known.popitem()
                region, worth = group.region, worths.pop(group, None)
                worth = np.zeros_like(visits) if worth is None else worth
                if group.ends:
                    counts, stops = self.counts[group.variants], graph.stops[region.markings]
                    stopping = np.maximum(visits[group.ends] @ stops, _TINY)
                    total += float(counts @ (bits[group.ends] - np.log2(stopping)))
                    worth[group.ends] += np.outer(counts / stopping, stops)
                worth = solver(region).backward(worth)
                slopes[region.firings] += _paired(visits, region.sources, worth, region.targets)
                worth /= last[:, None]
                for above, hops, parents, rows in group.links.values():
                    if above not in worths:
                        worths[above] = np.zeros_like(known[above].visits)
                    for firings, sources, targets in hops:
                        before = _cells(known[above].visits, parents, sources)
                        gains = worth.take(_cells(worth, rows, targets))
                        slopes[firings] += (known[above].visits.take(before) * gains).sum(axis=0)
                        worths[above].reshape(-1)[before] += gains * chances.probabilities[firings]
        return total, slopes * chances.probabilities


def _forward(
    tree: _Tree, chances: FiringProbabilities, solver: Callable[[Passage], Solver]
) -> Iterator[tuple[_Group, _Sums]]:
    """Every group's sums, from the empty prefix down."""
    last_level: dict[_Group, _Sums] = {}
    for level in tree.levels:
        this_level = {}
        for group in level.values():
            arrivals, bits = (
                np.zeros((group.rows, len(group.region.markings))),
                np.zeros(group.rows),
            )
            if not group.links:
                arrivals[0, group.region.positions(np.zeros(1, np.intp))] = 1
            for above, hops, parents, rows in group.links.values():
                visits = last_level[above].visits
                bits[rows] = last_level[above].bits[parents]
                # One transition never leads from two markings to the same one.
                for firings, sources, targets in hops:
                    flow = visits.take(_cells(visits, parents, sources))
                    flow *= chances.probabilities[firings]
                    arrivals.reshape(-1)[_cells(arrivals, rows, targets)] += flow
            last = np.maximum(arrivals.sum(axis=1), _TINY)
            arrivals /= last[:, None]
            visits = solver(group.region).forward(arrivals)
            this_level[group] = _Sums(visits, last, bits - np.log2(last))
            yield group, this_level[group]
        last_level = this_level


def _cells(table: Floats, rows: list[int], columns: Indices) -> Indices:
    """The flat indices of these rows and columns."""
    cells: Indices = np.array(rows)[:, None] * table.shape[1] + columns
    return cells


def _paired(left: Floats, these: Indices, right: Floats, those: Indices) -> Floats:
    """The dot product of each of these columns of one table with that of those of the other."""
    products: Floats = np.einsum("ij,ij->i", left.T.copy()[these], right.T.copy()[those])
    return products
