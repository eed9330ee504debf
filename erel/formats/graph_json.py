"""Our model file: the graph JSON of the paper's authors, plus a version."""

import json
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

from erel.errors import ModelError
from erel.formats import node_link, tolerant_json
from erel.formats.json_text import entries, member, parse
from erel.formats.values import activity, number, whole
from erel.models.graph import ActionGraph
from erel.models.model import Model
from erel.models.tolerant import TolerantMap
from erel.wording import quoted

FORMAT = "erel-graph"
# A file has the lowest version that can hold its model, so that older readers take what they can.
STRICT_VERSION, VERSION = 1, 2


def to_document(model: Model) -> dict[str, Any]:
    """The model as the JSON object of a model file."""
    graph = model.drawn()
    nodes = zip(node_link.node_labels(graph), node_link.node_frequencies(graph), strict=True)
    arcs = zip(graph.arcs, node_link.frequencies(graph), strict=True)
    document = {
        "format": FORMAT,
        "version": STRICT_VERSION,
        **({} if graph.coverage is None else {"coverage": float(graph.coverage)}),
        **({} if graph.preparation is None else {"preparation": dict(graph.preparation)}),
        "nodes": [{"id": i, "label": label, "freq": n} for i, (label, n) in enumerate(nodes)],
        "arcs": [{"from": int(arc.source), "to": int(arc.target), "freq": n} for arc, n in arcs],
    }
    if isinstance(model, TolerantMap):
        return tolerant_json.extended(document, model) | {"version": VERSION}
    return document


def from_document(document: object) -> ActionGraph | TolerantMap:
    """The model of a JSON object, ours or the authors'. Raises `ModelError` if it is invalid."""
    if not isinstance(document, Mapping):
        raise ModelError(
            f'the model is {quoted(document)}; write an object with "nodes" and "arcs"'
        )
    _check_version(document)
    labels: dict[Hashable, str] = {}
    for where, entry in entries(document, "nodes"):
        node = _node(entry, "id", where)
        if node in labels:
            raise ModelError(f"two nodes have the id {node}; give each its own")
        labels[node] = activity(member(entry, "label", f"node {node}"), f"the label of node {node}")
    arcs = []
    for where, entry in entries(document, "arcs"):
        source, target = _node(entry, "from", where), _node(entry, "to", where)
        arc = f"the arc from node {source} to node {target}"
        arcs.append((source, target, number(member(entry, "freq", arc), f"the frequency of {arc}")))
    graph = node_link.graph_of(labels, arcs, node_link.coverage_of(document.get("coverage")))
    if (preparation := node_link.preparation_of(document.get("preparation"))) is not None:
        graph = replace(graph, preparation=preparation)
    by_id = dict(zip(map(str, labels), document["nodes"], strict=True))
    nodes = [by_id[node] for node in graph.ids]
    if tolerant_json.is_tolerant(document, nodes):
        return tolerant_json.map_of(graph, document, nodes)
    return graph


def dumps(model: Model) -> str:
    """The text of a model file."""
    return json.dumps(to_document(model), ensure_ascii=False, separators=(",", ":")) + "\n"


def loads(text: str) -> ActionGraph | TolerantMap:
    """The model of a model file's text."""
    return from_document(parse(text))


def _check_version(document: Mapping[str, object]) -> None:
    if document.get("format", FORMAT) != FORMAT:
        raise ModelError(f'"format" is {quoted(document["format"])}; a model has "{FORMAT}"')
    version = whole(document.get("version", VERSION), '"version"')
    if version > VERSION:
        raise ModelError(
            f"the file is in version {version} of the model format, and this erel reads up to "
            f"version {VERSION}; upgrade erel"
        )


def _node(entry: object, key: str, where: str) -> int | str:
    value = member(entry, key, where)
    if isinstance(value, str) and not value.strip().removeprefix("-").isdecimal():
        return value
    return whole(value, f'"{key}" in {where}')
