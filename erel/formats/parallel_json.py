"""Version 4 of the model file: a tolerant map's document, with `blocks` and `passing`.

Each branch is a tolerant map's document too, whose activity nodes have two weights.
"""

from collections.abc import Mapping
from typing import Any

from erel.errors import ModelError
from erel.formats import graph_json
from erel.formats.json_text import entries, member
from erel.formats.tolerant_json import plain
from erel.formats.values import activity, number
from erel.models.parallel.block import Block
from erel.models.parallel.map import ParallelMap
from erel.models.tolerant import TolerantMap
from erel.wording import quoted

_WEIGHTS = ("weight", "repeat_weight")


def to_document(model: ParallelMap) -> dict[str, Any]:
    """The model as a JSON object, without its format and version."""
    outer = graph_json.to_document(model.outer)
    del outer["format"], outer["version"]
    return outer | {"passing": list(model.passing), "blocks": list(map(_written, model.blocks))}


def _written(block: Block) -> dict[str, Any]:
    weights, branches = zip(block.weights, block.repeat_weights, strict=True), []
    for branch in block.branches:
        document = graph_json.to_document(branch)
        for node in document["nodes"][1:-1]:
            del node["entry"]
            node.update(zip(_WEIGHTS, map(plain, next(weights)), strict=True))
        branches.append({key: document[key] for key in ("nodes", "arcs")})
    counts = {"other": plain(block.other), "gaps": plain(block.gaps)}
    return {"name": block.name, **counts, "branches": branches}


def from_document(document: Mapping[str, Any]) -> ParallelMap:
    """The model of a JSON object. Raises `ModelError`, with the place, if it is invalid."""
    blocks = tuple(_block(entry, where) for where, entry in entries(document, "blocks"))
    passing = tuple(activity(name, where) for where, name in entries(document, "passing"))
    member(document, "activities", "the model")
    return ParallelMap(_map(document), blocks, passing)


def _map(document: Mapping[str, Any]) -> TolerantMap:
    model = graph_json.from_document({**document, "version": graph_json.TOLERANT_VERSION})
    assert isinstance(model, TolerantMap)
    return model


def _block(entry: Any, where: str) -> Block:
    name = activity(member(entry, "name", where), f"the name of {where}")
    where = f"block {quoted(name)}"
    if not isinstance(given := member(entry, "branches", where), list):
        raise ModelError(f'"branches" of {where} is {quoted(given)}; write a list')
    branches, weights = [], list[list[float]]()
    for place, branch in enumerate(given, 1):
        try:
            own, weight = _branch(branch)
        except ModelError as error:
            raise ModelError(f"branch {place} of {where}: {error}") from None
        branches.append(own)
        weights += [weight[label] for label in own.labels]
    other, gaps = (number(member(entry, k, where), f'"{k}" of {where}') for k in ("other", "gaps"))
    first, again = (tuple(pair[at] for pair in weights) for at in (0, 1))
    return Block(name, tuple(branches), first, plain(other), plain(gaps), again)


def _branch(given: Any) -> tuple[TolerantMap, dict[str, list[float]]]:
    """Its activities and entries are not written, since each activity has one node."""
    for key in ("nodes", "arcs"):
        member(given, key, "it")
    for where, entry in entries(given, "nodes"):
        member(entry, "id", where)
    nodes, arcs = given["nodes"], given["arcs"]
    bare = [{key: value for key, value in node.items() if key != "other"} for node in nodes]
    graph = graph_json.from_document({"nodes": bare, "arcs": arcs}).drawn()
    inner = [node for node in nodes if str(node["id"]) in graph.ids[1:-1]]
    weights = {}
    for node in inner:
        label, where = activity(node["label"], "a label"), f"node {node['id']}"
        if label in weights:
            raise ModelError(f"two nodes are labelled {quoted(label)}; merge them")
        weights[label] = [
            plain(number(member(node, k, where), f'"{k}" of {where}')) for k in _WEIGHTS
        ]
    marked = [node | {"entry": node in inner} for node in nodes]
    return _map({"nodes": marked, "arcs": arcs, "activities": sorted(weights)}), weights
