"""What tells the copies of a split activity apart, in a few words."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice, zip_longest

from erel.drawing.flows import Flow
from erel.models.graph import ActionGraph

_MOST_CLUES = 2
_RIVAL_SHARE = 0.2
_LONGEST_LOOK_BACK = 40


def contexts(graph: ActionGraph, flows: Sequence[Flow]) -> dict[int, str]:
    """A phrase such as "after Send Fine" for each node that shares its activity with another.

    "after" names the step just before, and "via" an earlier one. A phrase holds for every case
    that enters the node, unless it starts with "mostly" or "e.g.".
    """
    if not graph.is_split:
        return {}
    copies = defaultdict(list)
    for node, label in enumerate(graph.labels, 1):
        copies[label].append(node)
    history = _History(graph, flows)
    return {
        node: history.describe(node, set(nodes) - {node})
        for nodes in copies.values()
        for node in nodes
        if len(nodes) > 1 and history.entries[node]
    }


class _History:
    """What can and what must have happened before each node. Sets of activities are bit masks."""

    def __init__(self, graph: ActionGraph, flows: Sequence[Flow]) -> None:
        self.graph = graph
        self.entries: list[list[Flow]] = [[] for _ in range(graph.end + 1)]
        for flow in sorted(flows, key=lambda flow: -flow.amount):
            if flow.source != flow.target and flow.amount > 0:
                self.entries[flow.target].append(flow)
        self.inflow = [sum(flow.amount for flow in entries) for entries in self.entries]
        self.bit = {label: 1 << i for i, label in enumerate(dict.fromkeys(graph.labels))}
        own = [0, *(self.bit[label] for label in graph.labels), 0]
        self.before = [
            list(dict.fromkeys(graph.label(flow.source) for flow in entries))
            for entries in self.entries
        ]
        self.may, self.must = [0] * len(own), [0] + [-1] * graph.end
        changed = True
        while changed:
            changed = False
            for source, target, _, _ in flows:
                may = self.may[target] | self.may[source] | own[source]
                must = self.must[target] & (self.must[source] | own[source])
                changed |= (may, must) != (self.may[target], self.must[target])
                self.may[target], self.must[target] = may, must
        self.ways = [list(islice(self._way_back(n), _LONGEST_LOOK_BACK)) for n in range(graph.end)]

    def describe(self, node: int, twins: set[int]) -> str:
        """The fewest certain clues that rule out the twins, or else the usual way to the node."""
        # Far rarer twins tell themselves apart; ruling them out too would bury the main clue.
        least = min(_RIVAL_SHARE * self.inflow[node], max(self.inflow[twin] for twin in twins))
        twins = {twin for twin in twins if self.inflow[twin] >= least}
        clues = dict(self._clues(node, twins))
        chosen: list[str] = []
        left = twins
        while left and len(chosen) < _MOST_CLUES:
            best = min(clues, key=lambda clue: len(left - clues[clue]), default=None)
            if best is None or not left & clues[best]:
                break
            chosen.append(best)
            left = left - clues[best]
        return self._usual_way(node, twins) if left else ", ".join(chosen)

    def _clues(self, node: int, twins: set[int]) -> Iterator[tuple[str, set[int]]]:
        """What is true of the node, the most telling first, and the twins of which it never is."""
        own, before = self.graph.labels[node - 1], self.before[node]
        others = {twin for twin in twins if set(before).isdisjoint(self.before[twin])}
        if len(before) == 1:
            yield self._after(node, before[0]), others
        # Of a run of activities that all tell the same, the first is the choice that mattered.
        way = [label for label, _ in reversed(self.ways[node]) if label is not None]
        for label in dict.fromkeys([own, *way]):
            bit = self.bit[label]
            if self.must[node] & bit:
                apart = {twin for twin in twins if not self.may[twin] & bit}
                yield "repeat" if label == own else f"via {label}", apart
        for label, bit in {own: self.bit[own], **self.bit}.items():
            if not self.may[node] & bit:
                apart = {twin for twin in twins if self.must[twin] & bit}
                yield "first time" if label == own else f"not via {label}", apart
        if len(before) == 2:
            usual, rarer = (self._after(node, label) for label in before)
            yield f"{usual} or {rarer.removeprefix('after ')}", others

    def _after(self, node: int, label: str | None) -> str:
        if label is None:
            return "at the start"
        return "after itself" if label == self.graph.label(node) else f"after {label}"

    def _way_back(self, node: int) -> Iterator[tuple[str | None, float]]:
        """The activities on the busiest way back, each with the share of entries that came so."""
        share, seen = 1.0, {node}
        while busiest := next((f for f in self.entries[node] if f.source not in seen), None):
            seen.add(busiest.source)
            label = self.graph.label(busiest.source)
            share *= busiest.amount / self.inflow[node]
            yield label, share
            node = busiest.source

    def _usual_way(self, node: int, twins: set[int]) -> str:
        way = self.ways[node]
        depth = min(max(_shared(way, self.ways[twin]) for twin in twins), len(way) - 1)
        label, share = way[depth]
        if depth == 0:
            entries = self.entries[node]
            same = [flow.amount for flow in entries if self.graph.label(flow.source) == label]
            share = sum(same) / self.inflow[node]
        hedge = "" if share == 1 else "mostly " if share > 0.5 else "e.g. "
        if depth == 0:
            return hedge + self._after(node, label)
        if label is None:
            return f"{hedge}as step {depth + 1}"
        if all(label != other for twin in twins for other, _ in self.ways[twin]):
            return f"{hedge}via {label}"
        return f"{hedge}{depth + 1} steps after {label}"


def _shared(way: list[tuple[str | None, float]], other: list[tuple[str | None, float]]) -> int:
    """How many activities two ways back have in common before they part."""
    pairs = enumerate(zip_longest(way, other))
    return next((i for i, (a, b) in pairs if not a or not b or a[0] != b[0]), 0)
