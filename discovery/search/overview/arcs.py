"""Choosing the arcs to draw. With one node an activity, they change no case's walk."""

import heapq
import math
from collections.abc import Iterable
from functools import partial

import numpy as np

from discovery.search.overview.follows import Follows, Pair

# Arcs are removed from a start with this many times the room: a rarer one would not be among
# those that remain, unless it joins a node to the rest.
_SURPLUS = 1.5


def busiest_arcs(follows: Follows, share: float, room: int) -> set[Pair] | None:
    """Few arcs, with none to spare, that carry this share of the steps; None if over the room."""
    needed, counts = share * sum(follows.totals), follows.counts
    if np.sort(counts, axis=None)[::-1][: max(room, 0)].sum() < needed:
        return None
    drawing = _Drawing(follows, room)
    carried = sum(map(counts.item, drawing.arcs))
    for arc in sorted(drawing.arcs, key=lambda arc: (counts.item(arc), arc)):
        if carried - counts.item(arc) >= needed and drawing.remove(arc):
            carried -= counts.item(arc)
    return drawing.arcs if len(drawing.arcs) <= room else None


def cheapest_arcs(follows: Follows, room: int) -> set[Pair]:
    """The arcs within the room that cost the fewest bits; more if the nodes need more."""
    drawing = _Drawing(follows, room)
    untried: list[list[Pair]] = [[] for _ in follows.counts]
    for arc in drawing.arcs:
        untried[arc[0]].append(arc)
    # Removing an arc changes the losses at its own source alone, so each source offers one arc.
    offers = sorted(drawing.least_loss(arcs) for arcs in untried if arcs)
    while offers:
        loss, arc = heapq.heappop(offers)
        if loss > 0 and len(drawing.arcs) <= room:
            break
        drawing.remove(arc)
        untried[arc[0]].remove(arc)
        if untried[arc[0]]:
            heapq.heappush(offers, drawing.least_loss(untried[arc[0]]))
    while len(drawing.arcs) > room and drawing.shortcut():
        pass
    return drawing.arcs


class _Drawing:
    """The busiest arcs, from which arcs are taken while every node keeps a path through it."""

    def __init__(self, follows: Follows, room: int) -> None:
        self._follows, counts = follows, follows.counts
        self._end = len(counts) - 1
        sources, targets = np.nonzero(counts)
        order = np.argsort(-counts[sources, targets], kind="stable")
        self._ranked = list(zip(sources[order].tolist(), targets[order].tolist(), strict=True))
        self._ranks = np.full(counts.shape, len(order))
        self._ranks[sources[order], targets[order]] = np.arange(len(order))
        self._after, self._before = [0] * len(counts), [0] * len(counts)
        self._other = follows.totals
        self.arcs: set[Pair] = set()
        busiest = self._ranked[: max(int(_SURPLUS * room), 0)]
        for arc in {*busiest, *self._tree(0, 0), *self._tree(self._end, 1)}:
            self._toggle(arc)

    def least_loss(self, arcs: list[Pair]) -> tuple[float, Pair]:
        """Of these arcs from one node, that which costs the fewest bits to turn into a detour."""
        source, detours = arcs[0][0], partial(self._follows.detour_bits, arcs[0][0])
        other, degree = self._other[source], self._after[source].bit_count()
        before, counts = detours(other, degree), map(self._follows.counts.item, arcs)
        return min(
            (count * math.log2(count) + detours(other + count, degree - 1) - before, arc)
            for count, arc in zip(counts, arcs, strict=True)
        )

    def remove(self, arc: Pair) -> bool:
        """Remove the arc, unless some node needs it."""
        self._toggle(arc)
        # Only the arc's own ends can be the first to be cut off.
        if _leads(self._before, arc[1], 0) and _leads(self._after, arc[0], self._end):
            return True
        self._toggle(arc)
        return False

    def shortcut(self) -> bool:
        """Add the busiest arc that makes two others needless, and remove those; False if none."""
        for new in self._ranked:
            if new not in self.arcs:
                self._toggle(new)
                rivals = sorted(
                    arc for arc in self.arcs if (arc[0] == new[0]) != (arc[1] == new[1])
                )
                removed = [arc for arc in rivals if self.remove(arc)]
                if len(removed) > 1:
                    return True
                for arc in (new, *removed):
                    self._toggle(arc)
        return False

    def _toggle(self, arc: Pair) -> None:
        source, target = arc
        self._other[source] += self._follows.counts.item(arc) * (1 if arc in self.arcs else -1)
        self.arcs ^= {arc}
        self._after[source] ^= 1 << target
        self._before[target] ^= 1 << source

    def _tree(self, root: int, tail: int) -> Iterable[Pair]:
        """Prim's tree of the busiest arcs, away from the root (tail 0) or towards it (tail 1)."""
        absent = len(self._ranked)
        ranks = (self._ranks.T if tail else self._ranks).copy()
        best, node = np.full(len(ranks), absent), root
        for _ in range(len(ranks) - 1):
            ranks[:, node] = best[node] = absent
            node = int(np.minimum(best, ranks[node], out=best).argmin())
            yield self._ranked[best[node]]


def _leads(neighbours: list[int], node: int, goal: int) -> bool:
    """Whether a walk from the node reaches the goal. Sets of nodes are bit masks."""
    seen = waiting = 1 << node
    while waiting and not seen >> goal & 1:
        node = waiting.bit_length() - 1
        waiting ^= 1 << node | neighbours[node] & ~seen
        seen |= neighbours[node]
    return bool(seen >> goal & 1)
