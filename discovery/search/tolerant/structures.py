"""Between tolerant maps and the rows of source, symbol and target that the kernels work on.

A row whose source is NOWHERE names a symbol's entry node.
"""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from discovery.search.kernels.structure import END, FIRST_NODE, NOWHERE, START, Structure
from discovery.search.kernels.tolerant.state import State
from erel import ActionGraph, Arc, EventLog, ModelError, TolerantMap
from erel.models.tolerant import uncounted_map


def structure_from(rows: Sequence[Sequence[int]]) -> Structure:
    """These rows, of which there may be none, as an array."""
    return np.array(rows, np.int16).reshape(-1, 3)


def canonical(structure: Structure) -> Structure:
    """The same map with its nodes numbered breadth first and its entries last.

    Raises `KeyError` if no arcs lead to an entry, and drops other nodes that none lead to.
    """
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
    return structure_from(rows + [(NOWHERE, s, number[node]) for s, node in leaving[NOWHERE]])


def uncounted(log: EventLog, structure: Structure) -> TolerantMap:
    """The map of a structure, with every frequency 1."""
    rows = canonical(structure).tolist()
    labels = {target: log.activities[symbol] for _, symbol, target in rows if target != END}
    number = {node: index for index, node in enumerate((START, *labels, END))}
    arcs = [(number[source], number[target]) for source, _, target in rows if source != NOWHERE]
    entries = [number[target] for source, _, target in rows if source == NOWHERE]
    return uncounted_map(list(labels.values()), arcs, entries, log.activities)


def counted(log: EventLog, state: State) -> TolerantMap:
    """The state's current map, with the counts of the log that it walks."""
    used, shift = state.counters["nodes"][0], state.tree.shift
    slots = state.slots[: used << shift].reshape(used, -1)[:, : len(state.entries)]
    nodes = np.flatnonzero(state.nodes["total"])
    number = np.zeros(used, np.int64)
    number[[*nodes, END]] = range(len(nodes) + 1)
    drawn = state.arcs[: state.counters["arcs"][0]]
    ends = number[drawn >> shift], number[state.slots["target"][drawn]]
    arcs = (column.tolist() for column in (*ends, state.slots["count"][drawn]))
    shown = np.flatnonzero(state.entries)
    return TolerantMap(
        tuple(log.activities[label] for label in state.nodes["label"][nodes[1:]].tolist()),
        tuple(sorted(map(Arc, *arcs))),
        log.activities,
        tuple(state.nodes["other"][nodes].tolist()),
        tuple(number[state.entries[shown[:-1]]].tolist()),
        # Each visit ends with the one step from it that is not hidden.
        visits=(*slots["count"][np.ix_(nodes, shown)].sum(axis=1).tolist(), log.traces),
        coverage=1.0,
        preparation=log.preparation,
    )


def checked(log: EventLog, rows: object) -> Structure:
    """Rows from outside as a structure. Raises `ValueError` unless they are a map of the log."""
    given, end = np.array(rows), len(log.activities)
    if given.dtype.kind != "i" or given.shape[1:] != (3,):
        raise ValueError("not rows of three whole numbers")
    if given.min() < 0 or given.max() > np.iinfo(np.int16).max or given[:, 1].max() > end:
        raise ValueError("a number is out of range")
    try:
        structure = canonical(given)
        again = rows_of(log, uncounted(log, structure), len(given), ())
    except (LookupError, ModelError) as error:
        raise ValueError("not a map") from error
    # Whatever a map cannot hold, such as a node with two labels, is lost on the way there and back.
    if len(structure) != len(given) or not np.array_equal(canonical(again), structure):
        raise ValueError("not a map")
    return structure


def rows_of(
    log: EventLog, model: ActionGraph | TolerantMap, most_nodes: int, kept: Sequence[int]
) -> Structure:
    """The rows of a model, cut down to its busiest nodes, and with the kept symbols shown.

    Where it names no entry, an activity's busiest node is it. The rest may need joining up.
    """
    symbols = {name: symbol for symbol, name in enumerate(log.activities)}
    symbol_at = {n: symbols[name] for n, name in enumerate(model.labels, 1) if name in symbols}
    arrivals: defaultdict[int, float] = defaultdict(float)
    for _, target, frequency in model.arcs:
        arrivals[target] += frequency
    by_arrivals = sorted(symbol_at, key=lambda node: -arrivals[node])
    named = model.entries
    entries = {symbol_at[n]: n for n in (*reversed(by_arrivals), *named) if n in symbol_at}
    for node, symbol in enumerate(sorted(set(kept) - set(entries)), model.end + 1):
        entries[symbol], symbol_at[node] = node, symbol
    # An activity's entry comes before its other nodes, so none is left without one.
    ranked = [entries[symbol] for symbol in kept]
    ranked += [each for node in by_arrivals for each in (entries[symbol_at[node]], node)]
    staying = list(dict.fromkeys(ranked))[:most_nodes]

    number = {model.start: START, model.end: END} | {
        n: i for i, n in enumerate(staying, FIRST_NODE)
    }
    symbol_at[model.end] = len(log.activities)
    arcs = [(s, t) for s, t, _ in model.arcs if s in number and t in number]
    return structure_from(
        [(NOWHERE, symbol, number[node]) for symbol, node in entries.items() if node in number]
        + [(number[source], symbol_at[target], number[target]) for source, target in arcs]
    )
