"""Which way each arc should run on the page, and which arcs the layout can afford to route."""

import heapq
from collections import defaultdict
from collections.abc import Sequence

from erel.drawing.flows import Flow

# `dot` makes a hidden node wherever an arc passes a layer, and its time grows with about the square
# of their number: the full graph of a large log would take hours.
_MOST_PASSES = 1000
# An arc is a main one if it brings this share of what enters its target.
_MAIN_SHARE = 0.1
# Among this many arcs, those rarer than this per case get no say in where the nodes go: `dot` minds
# every crossing alike, and would send busy arcs on long detours around them.
_CROWDED, _RARE = 90, 0.001


def backbone(flows: Sequence[Flow], start: int, end: int) -> set[int]:
    """The busiest arcs that lead from the start to every node, and from every node to the end."""
    forward = [(flow.source, flow.target) for flow in flows]
    return _tree(flows, forward, start) | _tree(flows, [(b, a) for a, b in forward], end)


def _tree(flows: Sequence[Flow], ends: Sequence[tuple[int, int]], root: int) -> set[int]:
    """Prim's tree: from the nodes reached so far, always take the busiest arc to a new one."""
    leaving = defaultdict(list)
    for arc, (source, _) in enumerate(ends):
        leaving[source].append((-flows[arc].amount, arc))
    seen, tree, heap = {root}, set(), sorted(leaving[root])
    while heap:
        _, arc = heapq.heappop(heap)
        node = ends[arc][1]
        if node not in seen:
            seen.add(node)
            tree.add(arc)
            for entry in leaving[node]:
                heapq.heappush(heap, entry)
    return tree


def downward(flows: Sequence[Flow], start: int, end: int) -> list[tuple[int, int]]:
    """Each arc as (upper node, lower node).

    The main arcs settle the layers. A minor one runs upwards rather than pull its target away from
    the nodes that mostly lead there.
    """
    ends = [(flow.source, flow.target) for flow in flows]
    below = [1 << node for node in range(end + 1)]

    def settle(arc: int, upper: int, lower: int) -> None:
        if below[lower] >> upper & 1:
            upper, lower = lower, upper
        elif not below[upper] >> lower & 1:
            gained, bit = below[lower], 1 << upper
            below[:] = [nodes | gained if nodes & bit else nodes for nodes in below]
        ends[arc] = upper, lower

    inflow = [0.0] * (end + 1)
    for flow in flows:
        inflow[flow.target] += flow.amount
    tree = _tree(flows, ends, start)
    main, minor = [], []
    for arc in sorted(range(len(flows)), key=lambda arc: (arc not in tree, -flows[arc].amount)):
        _, target, _, amount = flows[arc]
        if arc in tree or target == end or amount >= _MAIN_SHARE * inflow[target]:
            main.append(arc)
            settle(arc, *ends[arc])
        else:
            minor.append(arc)
    layer = layer_of([ends[arc] for arc in main])
    for arc in minor:
        source, target = ends[arc]
        climbs = layer.get(source, 0) > layer.get(target, 0)
        settle(arc, *((target, source) if climbs else (source, target)))
    return ends


def routed(flows: Sequence[Flow], ends: Sequence[tuple[int, int]], end: int) -> list[int]:
    """The arcs to route around the nodes: the backbone, and the busiest that can be afforded."""
    cases = sum(flow.amount for flow in flows if flow.source == 0)
    least = _RARE * cases if len(flows) > _CROWDED else 0
    if all(flow.amount >= least for flow in flows) and _passes(ends) <= _MOST_PASSES:
        return list(range(len(flows)))
    needed = backbone(flows, 0, end)
    needed |= {arc for arc, (upper, lower) in enumerate(ends) if upper == lower}
    order = sorted(range(len(flows)), key=lambda arc: (arc not in needed, -flows[arc].amount))
    low = len(needed)
    high = low + sum(flows[arc].amount >= least for arc in order[low:])
    if _passes([ends[arc] for arc in order[:high]]) <= _MOST_PASSES:
        low = high
    while low < high:
        middle = (low + high + 1) // 2
        if _passes([ends[arc] for arc in order[:middle]]) <= _MOST_PASSES:
            low = middle
        else:
            high = middle - 1
    return sorted(order[:low])


def _passes(ends: Sequence[tuple[int, int]]) -> int:
    """The layers that the arcs span in all."""
    layer = layer_of(ends)
    return sum(layer[lower] - layer[upper] for upper, lower in ends if upper != lower)


def layer_of(ends: Sequence[tuple[int, int]]) -> dict[int, int]:
    """The layer of each node on these arcs, if every node lies as high as it can."""
    below: dict[int, list[int]] = defaultdict(list)
    waiting: dict[int, int] = defaultdict(int)
    for upper, lower in ends:
        if upper != lower:
            below[upper].append(lower)
            waiting[lower] += 1
    ready = [node for node in below if node not in waiting]
    layer = dict.fromkeys(ready, 0)
    for upper in ready:
        for lower in below[upper]:
            waiting[lower] -= 1
            # Nodes become ready layer by layer, so the last one above a node is the lowest.
            if not waiting[lower]:
                layer[lower] = layer[upper] + 1
                ready.append(lower)
    return layer
