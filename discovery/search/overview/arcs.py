"""Choosing the arcs to draw. With one node an activity, they change no case's walk."""

import heapq
import math
from collections.abc import Iterable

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
    losses = {arc: drawing.loss(arc) for arc in sorted(drawing.arcs)}
    while losses:
        arc = min(losses, key=losses.__getitem__)
        if losses.pop(arc) > 0 and len(drawing.arcs) <= room:
            break
        if drawing.remove(arc):
            losses |= {other: drawing.loss(other) for other in losses if other[0] == arc[0]}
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
        self._after, self._before = [0] * len(counts), [0] * len(counts)
        self._other = follows.totals
        self.arcs: set[Pair] = set()
        busiest = self._ranked[: max(int(_SURPLUS * room), 0)]
        for arc in {*busiest, *self._tree(0, 0), *self._tree(self._end, 1)}:
            self._toggle(arc)

    def loss(self, arc: Pair) -> float:
        """The bits that turning an arc into a detour would cost."""
        count, detours = self._follows.counts.item(arc), self._follows.detour_bits
        other, degree = self._other[arc[0]], self._after[arc[0]].bit_count()
        return (
            count * math.log2(count) + detours(other + count, degree - 1) - detours(other, degree)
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
        leaving: list[list[int]] = [[] for _ in self._after]
        for rank, arc in enumerate(self._ranked):
            leaving[arc[tail]].append(rank)
        seen, heap = {root}, leaving[root]
        while len(seen) < len(leaving):
            arc = self._ranked[heapq.heappop(heap)]
            if (node := arc[1 - tail]) not in seen:
                seen.add(node)
                yield arc
                for rank in leaving[node]:
                    heapq.heappush(heap, rank)


def _leads(neighbours: list[int], node: int, goal: int) -> bool:
    """Whether a walk from the node reaches the goal. Sets of nodes are bit masks."""
    seen = waiting = 1 << node
    while waiting and not seen >> goal & 1:
        node = waiting.bit_length() - 1
        waiting ^= 1 << node | neighbours[node] & ~seen
        seen |= neighbours[node]
    return bool(seen >> goal & 1)
