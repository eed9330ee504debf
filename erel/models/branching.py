"""Giving one branch of a graph another probability."""

import warnings
from collections.abc import Iterable

from erel.errors import ModelError
from erel.models.graph import ActionGraph, Arc
from erel.models.model import reachable


def branched_graph(
    graph: ActionGraph, source: str | int | None, target: str | None, probability: float
) -> ActionGraph:
    """The graph in which `target` follows `source` with this probability, where it has a choice."""
    nodes = [n for n in range(graph.end) if source in (n, graph.label(n))]
    if not nodes:
        raise ModelError(f"the graph has no node {source} with a way on")
    ways = {node: [arc for arc in graph.arcs if arc.source == node] for node in nodes}
    after = "the end" if target is None else repr(target)
    before = repr(source) if isinstance(source, str) else graph.describe_state(nodes[0])
    successors = {graph.label(arc.target) for arcs in ways.values() for arc in arcs}
    if target not in successors:
        known = ", ".join(sorted("the end" if s is None else repr(s) for s in successors))
        raise ModelError(f"{after} never follows {before}; what does is {known}")
    changed: dict[Arc, float] = {}
    for arcs in ways.values():
        others = [arc for arc in arcs if graph.label(arc.target) != target]
        total, rest = (sum(arc.frequency for arc in some) for some in (arcs, others))
        if len(others) < len(arcs) and (rest or probability == 1):
            changed |= dict.fromkeys(arcs, total * probability)
            scale = total * (1 - probability) / rest if rest else 0
            changed |= {arc: arc.frequency * scale for arc in others}
    if not changed:
        raise ModelError(
            f"{after} is the only way on from {before} wherever it follows it, so nothing can "
            "take up the rest; change an earlier branch, or remove the activity"
        )
    if unchanged := len(nodes) - len({arc.source for arc in changed}):
        warnings.warn(
            f"{unchanged} of the {len(nodes)} nodes of {before} have no choice between {after} "
            "and something else, and stay as they are",
            stacklevel=4,
        )
    arcs_now = (arc._replace(frequency=changed.get(arc, arc.frequency)) for arc in graph.arcs)
    return _reachable_part(graph, arcs_now)


def _reachable_part(graph: ActionGraph, arcs: Iterable[Arc]) -> ActionGraph:
    taken = [arc for arc in arcs if arc.frequency > 0]
    kept = sorted(reachable([graph.start], (arc[:2] for arc in taken)) | {graph.end})
    number = {node: index for index, node in enumerate(kept)}
    return ActionGraph(
        tuple(graph.labels[node - 1] for node in kept[1:-1]),
        tuple(Arc(number[s], number[t], frequency) for s, t, frequency in taken if s in number),
        ids=tuple(graph.ids[node] if graph.ids else str(node) for node in kept),
    )
