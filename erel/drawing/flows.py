"""How much passes along each arc of a graph."""

from typing import NamedTuple, cast

import numpy as np

from erel.models.graph import ActionGraph
from erel.models.model import Model
from erel.models.tolerant import TolerantMap

# Long enough for widths and rankings, and an end even if the model can run forever.
_LONGEST_WALK = 1000


class Flow(NamedTuple):
    """An arc with a probability above zero, and how often it is taken."""

    source: int
    target: int
    probability: float
    amount: float


class Traffic(NamedTuple):
    """What a map's arcs and nodes carry.

    visits: how often each node is reached.
    off_map: for each node, the share of its visits that leave it by no drawn arc.
    hidden: for each node, the events of hidden activities that happen while cases are there.
    counted: whether the amounts and visits are counts, and so worth writing.
    """

    flows: list[Flow]
    visits: list[float]
    off_map: list[float]
    hidden: list[float]
    counted: bool


def traffic(model: Model, graph: ActionGraph) -> Traffic:
    """The traffic on `graph`, which is the model as drawn."""
    if model.is_tolerant and (whole := model.as_map()).is_tolerant:
        return _tolerant_traffic(cast("TolerantMap", whole))
    # An automaton has no counts, even if its graph's frequencies happen to look like them.
    counted = graph is model and are_counts(graph)
    found, visits = flows(graph, counted), [0.0] * (graph.end + 1)
    for flow in found:
        visits[flow.source] += flow.amount
    return Traffic(found, visits, [0.0] * len(visits), [0.0] * len(visits), counted)


def _tolerant_traffic(model: TolerantMap) -> Traffic:
    """Shares are of a node's visits, so that its count times an arc's share is the arc's count.

    The model's own probabilities are lower, since they also pay for hidden activities, which
    leave a case at its node.
    """
    drawn = [0.0] * model.end
    for source, _, frequency in model.arcs:
        drawn[source] += frequency
    exits, off_map, hidden = [], [], []
    for by_arc, other, visits in zip(drawn, model.other, model.visits, strict=False):
        # A file's counts of visits need not agree with its frequencies, once those are edited.
        astray = visits - by_arc if 0 <= visits - by_arc <= other else other
        exits.append(by_arc + astray)
        off_map.append(astray / exits[-1])
        hidden.append(other - astray)
    found = [Flow(a, b, n / exits[a], n) for a, b, n in model.arcs if n > 0]
    counted = all(n == int(n) for n in (*model.visits, *(flow.amount for flow in found)))
    return Traffic(found, list(model.visits), [*off_map, 0.0], [*hidden, 0.0], counted)


def are_counts(graph: ActionGraph) -> bool:
    """Whether the frequencies count cases: whole numbers, as many into each node as out of it."""
    balance = [0.0] * (graph.end + 1)
    for source, target, frequency in graph.arcs:
        if frequency != int(frequency):
            return False
        balance[source] -= frequency
        balance[target] += frequency
    return not any(balance[1:-1])


def flows(graph: ActionGraph, counted: bool) -> list[Flow]:
    """One flow for each of `graph.steps`: its count if `counted`, else its passes per case."""
    if counted:
        amounts = [arc.frequency for arc in graph.arcs if arc.frequency > 0]
    else:
        amounts = _expected_passes(graph)
    return [
        Flow(step.source, step.target, step.probability, amount)
        for step, amount in zip(graph.steps, amounts, strict=True)
    ]


def _expected_passes(graph: ActionGraph) -> list[float]:
    sources = np.array([step.source for step in graph.steps])
    targets = np.array([step.target for step in graph.steps])
    probabilities = np.array([step.probability for step in graph.steps])
    here, passes = np.eye(1, graph.end + 1)[0], np.zeros(len(sources))
    for _ in range(_LONGEST_WALK):
        moving = here[sources] * probabilities
        passes += moving
        here = np.bincount(targets, moving, graph.end + 1).astype(float)
    amounts: list[float] = passes.tolist()
    return amounts
