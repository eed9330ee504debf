"""An action graph from nodes with names of their own, and the other way round."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

from erel.errors import ModelError
from erel.formats.values import number
from erel.models.graph import ActionGraph, Number, arcs_of
from erel.wording import quoted

_USUAL_LABELS = {
    "start": {"start", "process start", "__initial__", "▶"},
    "end": {"end", "process end", "__final__", "■"},
}


def graph_of(
    labels: Mapping[Hashable, str],
    arcs: Sequence[tuple[Hashable, Hashable, Number]],
    coverage: float | None = None,
) -> ActionGraph:
    """The graph whose start is the node with no incoming arc, and end that with no outgoing one."""
    for source, target, _ in arcs:
        for node in (source, target):
            if node not in labels:
                raise ModelError(
                    f"the arc from node {quoted(source)} to node {quoted(target)} names node "
                    f"{quoted(node)}, which is not among the nodes; add it or remove the arc"
                )
    if not arcs:
        raise ModelError("the graph has no arcs; add a way from its start to its end")
    left, entered = {arc[0] for arc in arcs}, {arc[1] for arc in arcs}
    start = _terminal("start", labels, [n for n in labels if n not in entered and n in left])
    ends = [n for n in reversed(list(labels)) if n not in left]
    end = _terminal("end", labels, [n for n in ends if n in entered] or ends)
    order = [start, *(node for node in labels if node not in (start, end)), end]
    index = {node: place for place, node in enumerate(order)}
    return ActionGraph(
        tuple(labels[node] for node in order[1:-1]),
        arcs_of((index[source], index[target], weight) for source, target, weight in arcs),
        coverage,
        tuple(map(str, order)),
    )


def _terminal(role: str, labels: Mapping[Hashable, str], candidates: list[Hashable]) -> Hashable:
    """The start or the end. Labels only settle ties, since an activity may be called "start"."""
    way = "incoming" if role == "start" else "outgoing"

    def named(nodes: list[Hashable]) -> str:
        return ", ".join(f"node {node} ({quoted(labels[node])})" for node in nodes[:10])

    usual = [node for node in labels if labels[node].casefold() in _USUAL_LABELS[role]]
    if not candidates:
        fix = f"remove the {way} arcs of {named(usual)}" if usual else f"add a node as the {role}"
        raise ModelError(f"the graph has no {role}, a node without {way} arcs; {fix}")
    if len(candidates) > 1 and not set(usual) & set(candidates):
        raise ModelError(
            f"the {role} is unclear, since none of {named(candidates)} has an {way} arc; "
            f"connect or remove all but the {role}"
        )
    return next((node for node in candidates if node in usual), candidates[0])


def node_labels(graph: ActionGraph) -> list[str]:
    """Every node's label, those of start and end included."""
    return ["start", *graph.labels, "end"]


def frequencies(graph: ActionGraph) -> list[float]:
    """The arcs' frequencies as Python numbers, whole ones as integers."""
    return [int(f) if f == int(f) else float(f) for _, _, f in graph.arcs]


def node_frequencies(graph: ActionGraph, of_arcs: Sequence[float]) -> list[float]:
    """How often each node is left, and the end reached, if the arcs have these frequencies."""
    totals: list[float] = [0] * (graph.end + 1)
    end = graph.end
    for (source, target, _), frequency in zip(graph.arcs, of_arcs, strict=True):
        totals[source] += frequency
        if target == end:
            totals[end] += frequency
    return totals


def coverage_of(value: object) -> float | None:
    """A coverage as a file gives it."""
    if value is None:
        return None
    share = number(value, "the coverage")
    if not 0 <= share <= 1:
        raise ModelError(
            f"the coverage is {quoted(value)}; write a share from 0 to 1, or remove it"
        )
    return float(share)


def preparation_of(value: object) -> Mapping[str, Any] | None:
    """The options that shaped a model's log, as a file gives them."""
    if value is None or isinstance(value, Mapping):
        return value
    raise ModelError(f'"preparation" is {quoted(value)}; write an object, or omit it')
