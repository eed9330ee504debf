"""What a tolerant map adds to a model file: `activities`, and `other` and `entry` on nodes."""

from collections.abc import Mapping, Sequence
from typing import Any

from erel.errors import ModelError
from erel.formats.values import activity, number
from erel.models.graph import ActionGraph
from erel.models.tolerant import TolerantMap
from erel.wording import quoted

Json = Mapping[str, Any]


def extended(document: Json, model: TolerantMap) -> dict[str, Any]:
    """The document of the drawn graph, with the rest of the map. `freq` is a node's true count."""
    nodes = [
        dict(node, freq=plain(n)) for node, n in zip(document["nodes"], model.visits, strict=True)
    ]
    for node, frequency in zip(nodes, model.other, strict=False):
        node["other"] = plain(frequency)
    for entry in model.entries:
        nodes[entry]["entry"] = True
    return {**document, "nodes": nodes, "activities": list(model.activities)}


def is_tolerant(document: Json) -> bool:
    """Whether the file is meant as a tolerant map. Other tools' files may use these keys freely."""
    detours = any("other" in node for node in document["nodes"])
    if "version" not in document:
        return detours and "activities" in document
    return detours or (number(document["version"], '"version"') > 1 and "activities" in document)


def map_of(graph: ActionGraph, document: Json, nodes: Sequence[Json]) -> TolerantMap:
    """The map whose drawn graph this is. `nodes` are the file's, in the graph's order."""
    listed = document.get("activities")
    if not isinstance(listed, list):
        raise ModelError(
            'a tolerant map needs "activities", a list of the shown and hidden ones; add it'
        )

    def value(node: int, key: str) -> float:
        return plain(number(nodes[node].get(key, 0), f'"{key}" of {graph.describe_state(node)}'))

    if nodes[graph.end].get("entry") is True:
        raise ModelError(
            f"node {graph.ids[graph.end]} ({quoted(nodes[graph.end]['label'])}) is an entry, but "
            "has no outgoing arc, as only the end may; add its arc, or remove the mark"
        )
    if value(graph.end, "other"):
        raise ModelError('the end node has "other", but nothing follows it; remove that')
    for node, entry in enumerate(nodes):
        name = graph.describe_state(node)
        if entry.get("entry", False) not in (True, False):
            raise ModelError(f'"entry" of {name} is {quoted(entry["entry"])}; write true or false')
        if value(node, "freq") < 0:
            raise ModelError(f'"freq" of {name} is negative; write how often it was reached')
    entries = tuple(node for node, entry in enumerate(nodes) if entry.get("entry"))
    if graph.labels and not entries:
        raise ModelError(
            f"the activity of {graph.describe_state(1)} has no entry node; mark one as the entry"
        )
    is_counted = all("freq" in node for node in nodes)
    return TolerantMap(
        graph.labels,
        graph.arcs,
        tuple(activity(name, 'a name in "activities"') for name in listed),
        tuple(value(node, "other") for node in range(graph.end)),
        entries,
        tuple(value(node, "freq") for node in range(graph.end + 1) if is_counted),
        graph.coverage,
        graph.ids,
        graph.preparation,
    )


def plain(value: Any) -> float:
    """A number as JSON holds it: an integer if it is whole."""
    return int(value) if value == int(value) else float(value)
