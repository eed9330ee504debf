"""A graph as BPMN runs it: tasks that the log shows side by side become one parallel block."""

from collections import defaultdict
from collections.abc import Collection
from typing import NamedTuple

import networkx as nx

from erel.models.graph import ActionGraph
from erel.models.model import Step

# A node that would open more different blocks than this keeps its tasks in sequence.
_MOST_BLOCKS = 16

# For each set of activities that run together, and the node of the last: its probability.
_Runs = dict[tuple[tuple[str, ...], int], float]


class Route(NamedTuple):
    """An arc between blocks, and the index of the graph's likeliest step that it stands for."""

    source: int
    target: int
    probability: float
    step: int


class Routing(NamedTuple):
    """The activities of each block that can be reached, and the routes between them.

    The start, which is 0, and the `end` have none. Nor have the `gates`, which are the forks and
    joins around branches, and the points at which those begin and end.
    """

    blocks: dict[int, tuple[str, ...]]
    routes: list[Route]
    end: int
    gates: tuple[tuple[int, int], ...] = ()


def routing_of(graph: ActionGraph, beside: Collection[int] = ()) -> Routing:
    """The graph's routing, if the steps `beside` begin without waiting for the task before.

    Without such steps the blocks are the nodes. Steps on a loop of them stay in sequence, since a
    block runs each of its tasks once.
    """
    leaving: dict[int, dict[int, Step]] = defaultdict(dict)
    for index, step in enumerate(graph.steps):
        leaving[step.source][index] = step
    runs, exits = _runs(graph, leaving, beside)
    numbers: dict[object, int] = {}
    blocks: dict[int, tuple[str, ...]] = {graph.start: (), graph.end: ()}
    routes, waiting = [], [(graph.start, graph.start)]

    def block_of(activities: tuple[str, ...], last: int) -> int:
        total = sum(step.probability for step in exits[last].values())
        onward = sorted((s.target, round(s.probability / total, 9)) for s in exits[last].values())
        # Blocks with the same tasks and the same ways on are one, whichever task began last.
        key = activities, *onward
        number = numbers.setdefault(key, graph.end + 1 + len(numbers)) if activities[1:] else last
        if number not in blocks:
            blocks[number] = activities
            waiting.append((number, last))
        return number

    while waiting:
        source, last = waiting.pop()
        total = sum(step.probability for step in exits[last].values())
        ways = defaultdict(list)
        for index, step in exits[last].items():
            for run, share in runs[step.target].items():
                ways[block_of(*run)].append((step.probability * share / total, index))
        for target, parts in ways.items():
            routes.append(Route(source, target, sum(p for p, _ in parts), max(parts)[1]))
    routes.sort(key=lambda route: route.step)
    return Routing(dict(sorted(blocks.items())), routes, graph.end)


def _runs(
    graph: ActionGraph, leaving: dict[int, dict[int, Step]], beside: Collection[int]
) -> tuple[dict[int, _Runs], dict[int, dict[int, Step]]]:
    """The runs that begin at each node, and each node's steps that end a run."""
    overlaps = nx.DiGraph((graph.steps[i].source, graph.steps[i].target) for i in beside)
    overlaps.add_nodes_from(range(graph.end + 1))
    loops = nx.condensation(overlaps)
    runs: dict[int, _Runs] = {}
    exits = defaultdict(dict, leaving)
    for loop in reversed(list(nx.topological_sort(loops))):
        for node in sorted(members := loops.nodes[loop]["members"]):
            own = tuple(label for label in [graph.label(node)] if label is not None)
            runs[node] = {(own, node): 1.0}
            joining = {
                i for i, s in leaving[node].items() if i in beside and s.target not in members
            }
            found: _Runs = defaultdict(float)
            for index, step in leaving[node].items():
                later = runs[step.target] if index in joining else {((), node): 1.0}
                for (activities, last), share in later.items():
                    found[tuple(sorted(own + activities)), last] += step.probability * share
            if joining and len({activities for activities, _ in found}) <= _MOST_BLOCKS:
                runs[node] = found
                exits[node] = {i: step for i, step in leaving[node].items() if i not in joining}
    return runs, exits
