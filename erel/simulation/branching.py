"""What if a branch had another probability?"""

import difflib
import warnings
from collections.abc import Iterable

from erel.errors import ModelError
from erel.models.graph import ActionGraph, Arc
from erel.models.model import Model, reachable, require_model
from erel.models.tolerant import TolerantMap


def with_branch(
    model: Model, source: str | int | None, target: str | None, probability: float
) -> ActionGraph:
    """The model in which activity `target` follows `source` with this probability.

    The other ways on from `source` keep their ratios. None is the start as a source and the end
    as a target. An activity stands for all of its nodes that have this choice; a number picks one
    node of the graph. What can no longer be reached is dropped. Of a tolerant map, only the drawn
    arcs are kept, with a warning.
    Raises `ModelError` if there is no such branch, or no other way on to take up the rest.
    """
    if not 0 <= probability <= 1:
        raise ModelError(f"the branch's probability is {probability}; give one from 0 to 1")
    graph = graph_to_change(model, source, target)
    if isinstance(source, str):
        check_activity(graph, source)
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
            stacklevel=2,
        )
    arcs_now = (arc._replace(frequency=changed.get(arc, arc.frequency)) for arc in graph.arcs)
    return _reachable_part(graph, arcs_now)


def graph_to_change(model: Model, *named: object) -> ActionGraph:
    """The graph for a what-if on these activities. Warns the caller's caller of lost detours."""
    require_model(model)
    if isinstance(model, TolerantMap):
        check_shown(model, named)
        warnings.warn(
            "The what-if changes the drawn arcs of this tolerant map, and gives a strict map "
            "without detours or hidden activities. Give `model.drawn()` if that is what you want.",
            stacklevel=3,
        )
    return model.drawn()


def check_shown(model: TolerantMap, names: Iterable[object]) -> None:
    """Raise `ModelError` if the map hides one of these activities."""
    for name in names:
        if name in model.hidden:
            raise ModelError(
                f"the map hides {name!r}, and a what-if changes only its drawn arcs; "
                "find a map that shows it with `discover --keep`"
            )


def check_activity(graph: ActionGraph, name: str) -> None:
    """Raise `ModelError`, with the nearest names, if the graph lacks the activity."""
    if name not in graph.labels:
        near = difflib.get_close_matches(name, sorted(set(graph.labels)), n=5, cutoff=0)
        raise ModelError(
            f"the model has no activity {name!r}; the nearest are {', '.join(map(repr, near))}"
        )


def _reachable_part(graph: ActionGraph, arcs: Iterable[Arc]) -> ActionGraph:
    taken = [arc for arc in arcs if arc.frequency > 0]
    kept = sorted(reachable([graph.start], (arc[:2] for arc in taken)) | {graph.end})
    number = {node: index for index, node in enumerate(kept)}
    return ActionGraph(
        tuple(graph.labels[node - 1] for node in kept[1:-1]),
        tuple(Arc(number[s], number[t], frequency) for s, t, frequency in taken if s in number),
        ids=tuple(graph.ids[node] if graph.ids else str(node) for node in kept),
    )
