"""Our model file: the graph JSON of the paper's authors, plus a version."""

import json
from collections.abc import Hashable, Mapping
from dataclasses import replace
from importlib import import_module
from typing import Any, cast

from erel.errors import ModelError
from erel.formats import node_link, tolerant_json
from erel.formats.integer_frequencies import LARGEST, as_integers
from erel.formats.json_text import entries, member, parse
from erel.formats.values import activity, number, whole
from erel.models.graph import Number
from erel.models.model import Model
from erel.models.tolerant import TolerantMap
from erel.wording import quoted

FORMAT = "erel-graph"
# A file has the lowest version that can hold its model, so that older readers take what they can.
STRICT_VERSION, TOLERANT_VERSION, VERSION = 1, 2, 4
# The modules for the later versions. Each has `to_document` and `from_document`.
_MODULES = {3: "erel.formats.rules_json", 4: "erel.formats.parallel_json"}

_Arc = tuple[Hashable, Hashable, Number]


def to_document(model: Model) -> dict[str, Any]:
    """The model as the JSON object of a model file."""
    if module := _MODULES.get(model.file_version):
        own: dict[str, Any] = import_module(module).to_document(model)
        return {"format": FORMAT, "version": model.file_version} | own
    graph, is_tolerant = model.drawn(), model.is_tolerant
    exact = node_link.frequencies(graph)
    # Entropia cannot read a tolerant map anyway, and its arcs must stay in scale with `other`.
    written = exact if is_tolerant else as_integers([arc.source for arc in graph.arcs], exact)
    totals = node_link.node_frequencies(graph, written)
    nodes = zip(node_link.node_labels(graph), totals, strict=True)
    document = {
        "format": FORMAT,
        "version": STRICT_VERSION,
        **({} if graph.coverage is None else {"coverage": float(graph.coverage)}),
        **({} if graph.preparation is None else {"preparation": dict(graph.preparation)}),
        "nodes": [
            {"id": i, "label": label, "freq": min(n, LARGEST)} for i, (label, n) in enumerate(nodes)
        ],
        "arcs": [
            {"from": int(source), "to": int(target), "freq": n, **({"exact": x} if x != n else {})}
            for (source, target, _), n, x in zip(graph.arcs, written, exact, strict=True)
        ],
    }
    if is_tolerant:
        tolerant = cast("TolerantMap", model)
        return tolerant_json.extended(document, tolerant) | {"version": TOLERANT_VERSION}
    return document


def from_document(document: object) -> Model:
    """The model of a JSON object, ours or the authors'. Raises `ModelError` if it is invalid."""
    if not isinstance(document, Mapping):
        raise ModelError(
            f'the model is {quoted(document)}; write an object with "nodes" and "arcs"'
        )
    if module := _MODULES.get(_version(document)):
        model: Model = import_module(module).from_document(document)
        return model
    labels: dict[Hashable, str] = {}
    for where, entry in entries(document, "nodes"):
        node = _node(entry, "id", where)
        if node in labels:
            raise ModelError(f"two nodes have the id {node}; give each its own")
        labels[node] = activity(member(entry, "label", f"node {node}"), f"the label of node {node}")
    arcs: list[_Arc] = []
    for where, entry in entries(document, "arcs"):
        source, target = _node(entry, "from", where), _node(entry, "to", where)
        arc = f"the arc from node {source} to node {target}"
        arcs.append((source, target, number(member(entry, "freq", arc), f"the frequency of {arc}")))
    is_tolerant = tolerant_json.is_tolerant(document)
    if is_tolerant:
        # A node's fractions would be scaled to whole numbers, and its `other` left behind.
        arcs = [(source, target, tolerant_json.plain(n)) for source, target, n in arcs]
    elif "format" in document:
        arcs = _unscaled(arcs, document["arcs"])
    graph = node_link.graph_of(labels, arcs, node_link.coverage_of(document.get("coverage")))
    if (preparation := node_link.preparation_of(document.get("preparation"))) is not None:
        graph = replace(graph, preparation=preparation)
    if not is_tolerant:
        return graph
    by_id = dict(zip(map(str, labels), document["nodes"], strict=True))
    return tolerant_json.map_of(graph, document, [by_id[node] for node in graph.ids])


def _unscaled(arcs: list[_Arc], written: list[Mapping[str, object]]) -> list[_Arc]:
    """The arcs with their `exact` frequencies, but for the nodes whose `freq`s were edited."""
    if not any("exact" in entry for entry in written):
        return arcs
    exact: list[Number] = [
        number(entry.get("exact", n), f'"exact" of the arc from node {source} to node {target}')
        for (source, target, n), entry in zip(arcs, written, strict=True)
    ]
    expected = as_integers([source for source, _, _ in arcs], [max(x, 0) for x in exact])
    edited = {source for (source, _, n), m in zip(arcs, expected, strict=True) if n != m}
    return [(s, t, n if s in edited else x) for (s, t, n), x in zip(arcs, exact, strict=True)]


def dumps(model: Model) -> str:
    """The text of a model file."""
    return json.dumps(to_document(model), ensure_ascii=False, separators=(",", ":")) + "\n"


def loads(text: str) -> Model:
    """The model of a model file's text."""
    return from_document(parse(text))


def _version(document: Mapping[str, object]) -> int:
    if document.get("format", FORMAT) != FORMAT:
        raise ModelError(f'"format" is {quoted(document["format"])}; a model has "{FORMAT}"')
    version = whole(document.get("version", TOLERANT_VERSION), '"version"')
    if version > VERSION:
        raise ModelError(
            f"the file is in version {version} of the model format, and this erel reads up to "
            f"version {VERSION}; upgrade erel"
        )
    return version


def _node(entry: object, key: str, where: str) -> int | str:
    value = member(entry, key, where)
    if isinstance(value, str) and not value.strip().removeprefix("-").isdecimal():
        return value
    return whole(value, f'"{key}" in {where}')
