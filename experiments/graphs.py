"""Simple graphs that experiments measure with."""

from itertools import pairwise

import erel


def full_graph(log: erel.EventLog) -> erel.ActionGraph:
    """The log's whole directly-follows graph."""
    node = {name: index for index, name in enumerate(log.activities, 1)}
    arcs = {
        erel.Arc(source, target, 1)
        for trace, _ in log
        for source, target in pairwise([0, *(node[name] for name in trace), len(node) + 1])
    }
    return erel.retune(log, erel.ActionGraph(log.activities, tuple(sorted(arcs))))
