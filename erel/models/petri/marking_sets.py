"""The markings that a net can be in after a prefix of a trace.

They are a small part of a concurrent net's markings, and a log's prefixes lead to few such sets.
"""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from erel.models.petri.markings import MarkingGraph
from erel.models.petri.passage import Indices, Passage


class Hop(NamedTuple):
    """One transition's firings from a region, with their ends as positions in the two regions."""

    firings: Indices
    sources: Indices
    targets: Indices


class Move(NamedTuple):
    """Where an activity leads from a region, and by which transitions."""

    region: Passage
    hops: list[Hop]


class MarkingSets:
    """A net's regions, found as they are asked for. Each is a passage through silent firings.

    firings: for each activity, which of the graph's firings have it as their label.
    """

    def __init__(self, graph: MarkingGraph, firings: Mapping[str, Indices]) -> None:
        self._graph = graph
        possible = ~graph.doomed[graph.targets]
        self._firings: dict[str | None, Indices] = {
            name: found[possible[found]] for name, found in firings.items()
        }
        self._firings[None] = np.flatnonzero(graph.quiet & possible)
        self._sources = {name: graph.sources[found] for name, found in self._firings.items()}
        self._known: dict[bytes, Passage] = {}
        self._moves: dict[tuple[Passage, str], Move | None] = {}
        self.first = self._around(np.zeros(1, np.intp))

    def move(self, region: Passage, activity: str) -> Move | None:
        """The move by this activity; None if no marking of the region enables it."""
        if (region, activity) not in self._moves:
            self._moves[region, activity] = self._move(region, activity)
        return self._moves[region, activity]

    def _move(self, region: Passage, activity: str) -> Move | None:
        if activity not in self._firings:
            return None
        graph, firings = self._graph, self._leaving(np.sort(region.markings), activity)
        if not len(firings):
            return None
        after, fired = self._around(graph.targets[firings]), graph.transitions[firings]
        hops = [
            Hop(own, region.positions(graph.sources[own]), after.positions(graph.targets[own]))
            for own in (firings[fired == transition] for transition in np.unique(fired))
        ]
        return Move(after, hops)

    def _around(self, seeds: Indices) -> Passage:
        """The region of these markings and of all that silent firings lead to from them."""
        inside = np.zeros(len(self._graph), bool)
        while len(seeds):
            inside[seeds] = True
            reached = self._graph.targets[self._leaving(seeds, None)]
            seeds = np.unique(reached[~inside[reached]])
        markings = np.flatnonzero(inside)
        if (key := markings.tobytes()) not in self._known:
            self._known[key] = Passage(self._graph, markings, self._leaving(markings, None))
        return self._known[key]

    def _leaving(self, markings: Indices, label: str | None) -> Indices:
        """The firings with this label from these markings."""
        first = self._sources[label].searchsorted(markings)
        ways = self._sources[label].searchsorted(markings, "right") - first
        at: Indices = np.arange(ways.sum()) + np.repeat(first + ways - ways.cumsum(), ways)
        return self._firings[label][at]
