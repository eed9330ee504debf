"""Between action graphs and the rows of source, symbol and target that the kernels work on."""

from collections import defaultdict

import numpy as np
from numpy.typing import NDArray

from discovery.search.kernels.structure import END, FIRST_NODE, START, Structure
from erel import ActionGraph, Arc, EventLog


def rows_of(log: EventLog, graph: ActionGraph) -> NDArray[np.int64]:
    """A row for each step of a graph that was tuned to the log."""
    symbols = {name: symbol for symbol, name in enumerate((*log.activities, None))}
    nodes = [START, *range(FIRST_NODE, FIRST_NODE + len(graph.labels)), END]
    return np.array([(nodes[s], symbols[label], nodes[t]) for s, label, t, _ in graph.steps])


def canonical(structure: Structure) -> Structure:
    """The same graph with its nodes numbered breadth first, so that equal graphs are equal."""
    leaving = defaultdict(list)
    for source, symbol, target in sorted(structure.tolist()):
        leaving[source].append((symbol, target))
    number, queue, rows = {START: START, END: END}, [START], []
    for source in queue:
        for symbol, target in leaving[source]:
            if target not in number:
                number[target] = len(number) + 1
                queue.append(target)
            rows.append((number[source], symbol, number[target]))
    return np.array(rows, np.int16)


def graph_of(log: EventLog, arcs: Structure, counts: list[int], fitting: int) -> ActionGraph:
    """The action graph of a canonical structure, with its arcs' counts over the fitting traces."""
    rows = arcs.tolist()
    labels = {target: log.activities[symbol] for _, symbol, target in rows if target != END}
    number = {node: index for index, node in enumerate((START, *labels, END))}
    return ActionGraph(
        tuple(labels.values()),
        tuple(Arc(number[s], number[t], n) for (s, _, t), n in zip(rows, counts, strict=True)),
        coverage=fitting / log.traces,
        preparation=log.preparation,
    )
