"""NetworkX graphs."""

from typing import TYPE_CHECKING

from erel.errors import ModelError
from erel.formats import node_link
from erel.formats.drawn_arcs import without_detours
from erel.formats.values import activity, number
from erel.models.graph import ActionGraph
from erel.models.model import Model

if TYPE_CHECKING:
    import networkx as nx

_WEIGHTS = ("frequency", "weight", "probability")


def to_networkx(model: Model) -> "nx.DiGraph":
    """The model's graph, with node 0 as the start and the last node as the end.

    Nodes have a `label`, a `kind` (start, activity or end) and a `frequency`; edges have a
    `frequency` and a `probability`; the graph has a `coverage` if that is known.
    """
    import networkx as nx

    graph = without_detours(model, "a NetworkX graph").drawn()
    result = nx.DiGraph() if graph.coverage is None else nx.DiGraph(coverage=float(graph.coverage))
    totals = node_link.node_frequencies(graph, node_link.frequencies(graph))
    kinds = {graph.start: "start", graph.end: "end"}
    for node, label in enumerate(node_link.node_labels(graph)):
        result.add_node(node, label=label, kind=kinds.get(node, "activity"), frequency=totals[node])
    for (source, target, _), n in zip(graph.arcs, node_link.frequencies(graph), strict=True):
        result.add_edge(source, target, frequency=n, probability=n / totals[source] if n else 0.0)
    return result


def from_networkx(graph: "nx.DiGraph") -> ActionGraph:
    """The model of a directed graph whose start has no incoming edge, and end no outgoing one.

    A node's activity is its `label`, or else the node itself. Every edge needs a `frequency`, a
    `weight` or a `probability`. Raises `ModelError`, naming the node, if the graph is invalid.
    """
    if not graph.is_directed():
        raise ModelError("the graph is undirected; give a networkx.DiGraph")
    edges = list(graph.edges(data=True))
    key = next((key for key in _WEIGHTS if all(key in data for _, _, data in edges)), None)
    if key is None:
        raise ModelError("give every edge a 'frequency', or else a 'weight' or a 'probability'")
    labels = {
        node: activity(data.get("label", str(node)), f"the label of node {node}")
        for node, data in graph.nodes(data=True)
    }
    arcs = [(s, t, number(data[key], f"the {key} of edge {(s, t)}")) for s, t, data in edges]
    return node_link.graph_of(labels, arcs, node_link.coverage_of(graph.graph.get("coverage")))
