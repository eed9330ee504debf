"""What if cases skipped an activity?"""

import heapq
import warnings
from collections import defaultdict
from typing import ClassVar, overload

import numpy as np

from erel.models.capabilities import can, lacking
from erel.models.chain import chain_of
from erel.models.graph import ActionGraph, Arc
from erel.models.model import Model, Step
from erel.models.sdfa import SDFA
from erel.models.tolerant import TolerantMap
from erel.simulation.branching import check_activity, model_to_change

MAX_EXACT_NODES = 2000

# Probabilities by node: of where a case goes next, or of where it is now.
Shares = dict[int, float]

_DIGITS = 12
# Less than this changes no figure that is printed.
_WORTH_A_WARNING = 1e-6


class _Skipping(Model):
    """A model that does not list its steps, with some activities struck out of its traces."""

    kind: ClassVar[str] = "model with a step removed"
    skipping: tuple[Model, tuple[str, ...]]

    @property
    def size(self) -> int:
        return self.skipping[0].size

    @property
    def shown(self) -> tuple[str, ...]:
        return tuple(name for name in self.skipping[0].shown if name not in self.skipping[1])

    @property
    def steps(self) -> tuple[Step, ...]:
        why = f"the {self.skipping[0].kind} goes by what a case has done, removed steps included"
        raise lacking(self, "step", why, "simulate or analyse it, or remove the step from a map")


@overload
def without_activity(model: ActionGraph | SDFA | TolerantMap, activity: str) -> ActionGraph: ...
@overload
def without_activity(model: Model, activity: str) -> Model: ...
def without_activity(model: Model, activity: str) -> Model:
    """The model whose traces are this model's with the activity struck out.

    Cases go on to whatever would have followed it. To have them take other ways instead, give its
    branches probability 0 with `with_branch`. For some split graphs no finite graph is exact; a
    warning then bounds the error. Of a tolerant map, only the drawn arcs are kept, with a warning.
    The result remembers its origin, so that `analyse` and `simulate` give it the times of
    `WhatIf(remove=...)`; a file does not. For a model that does not list its steps, the result can
    only be analysed and simulated.
    Raises `ModelError` if the model has no such activity, or can run forever.
    """
    changed = model_to_change(model, activity)
    check_activity(changed, activity)
    result = _graph_without(changed, activity) if can(changed, "step") else _Skipping()
    original, removed = model.skipping or (model, ())
    object.__setattr__(result, "skipping", (original, (*removed, activity)))
    return result


def _graph_without(model: Model, activity: str) -> ActionGraph:
    graph = chain_of(model).model.drawn()
    labels, arcs, rounded = _determinise(graph, _bypass(graph, activity))
    chain = chain_of(ActionGraph(labels, arcs))
    flow = dict(zip(chain.origins.tolist(), chain.flow().tolist(), strict=True))
    error = sum(flow[arc] * distance for arc, distance in rounded.items())
    if error > _WORTH_A_WARNING:
        warnings.warn(
            f"without {activity!r} this split model has no exact graph of {MAX_EXACT_NODES:,} "
            f"nodes; at most {min(error, 1):.2g} of the probability goes to other traces",
            stacklevel=3,
        )
    # Frequencies become the expected counts for as many cases as the original had.
    cases = sum(arc.frequency for arc in graph.arcs if arc.source == graph.start)
    visits: Shares = defaultdict(float)
    for index, arc in enumerate(arcs):
        visits[arc.source] += cases * flow[index]
    return ActionGraph(labels, tuple(Arc(s, t, p * max(visits[s], 1e-100)) for s, t, p in arcs))


def _bypass(graph: ActionGraph, activity: str) -> dict[int, Shares]:
    """Where each node leads once the activity's nodes are passed straight through."""
    rows: dict[int, Shares] = defaultdict(dict)
    for source, _, target, probability in graph.steps:
        rows[source][target] = probability
    for node in [node for node in rows if graph.label(node) == activity]:
        onward = rows.pop(node)
        onward.pop(node, None)
        total = sum(onward.values())
        for row in rows.values():
            if through := row.pop(node, 0):
                for target, probability in onward.items():
                    row[target] = row.get(target, 0) + through * probability / total
    return rows


def _determinise(
    graph: ActionGraph, rows: dict[int, Shares]
) -> tuple[tuple[str, ...], tuple[Arc, ...], dict[int, float]]:
    """A graph with a node for each belief about which old node a case is in, likeliest first.

    A bypass can give a node two successors with one label, and then the trace no longer tells
    which it took. Past the node limit a new belief is replaced by the nearest known one; the third
    result has the total variation distance of that, by arc.
    """
    beliefs: list[Shares] = [{graph.start: 1.0}]
    labels: list[str] = []
    known: dict[frozenset[int], dict[tuple[float, ...], int]] = defaultdict(dict)
    arcs, rounded, queue = [], {}, [(-1.0, 0)]
    while queue:
        priority, source = heapq.heappop(queue)
        for label, (probability, belief) in _onward(graph, rows, beliefs[source]).items():
            if label is None:
                arcs.append(Arc(source, -1, probability))
                continue
            alike = known[frozenset(belief)]
            key = tuple(round(belief[node], _DIGITS) for node in sorted(belief))
            if key in alike:
                target = alike[key]
            elif alike and len(beliefs) >= MAX_EXACT_NODES:
                rounded[len(arcs)], target = _nearest(key, alike)
            else:
                target = alike[key] = len(beliefs)
                beliefs.append(belief)
                labels.append(label)
                heapq.heappush(queue, (priority * probability, target))
            arcs.append(Arc(source, target, probability))
    end = len(beliefs)
    return tuple(labels), tuple(Arc(s, end if t < 0 else t, p) for s, t, p in arcs), rounded


def _nearest(key: tuple[float, ...], alike: dict[tuple[float, ...], int]) -> tuple[float, int]:
    distances = np.abs(np.array(list(alike)) - key).sum(axis=1) / 2
    return float(distances.min()), list(alike.values())[distances.argmin()]


def _onward(
    graph: ActionGraph, rows: dict[int, Shares], belief: Shares
) -> dict[str | None, tuple[float, Shares]]:
    """Each next activity's probability, and the belief once it is seen."""
    joint: dict[str | None, Shares] = defaultdict(lambda: defaultdict(float))
    for node, share in belief.items():
        for target, probability in rows[node].items():
            if share * probability:
                joint[graph.label(target)][target] += share * probability
    totals = {label: sum(shares.values()) for label, shares in joint.items()}
    return {
        label: (total, {node: share / total for node, share in joint[label].items()})
        for label, total in totals.items()
    }
