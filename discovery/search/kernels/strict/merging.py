"""State merging from the prefix tree, in the red-blue scheme.

Red states are final. The busiest arc from a red state to another (blue) one is decided next: the
blue state is folded into a red state with its label, or turns red itself.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from discovery.search.kernels.jit import entry, inlined, kernel
from discovery.search.kernels.reference import by_reference
from discovery.search.kernels.strict.scoring import xlogx
from discovery.search.kernels.structure import END, FIRST_NODE, START
from discovery.search.kernels.tree import Records

# Prefix p is both a state and the arc into it. 0, the root, ends a list of arcs.
CELL = np.dtype([
    ("symbol", "i4"),
    ("target", "i4"),  # the state that the arc leads to
    ("sibling", "i4"),  # the next arc from the same state
    ("first_arc", "i4"),
    ("count", "i8"),  # the arc's uses
    ("visits", "i8"),  # the state's
    ("node", "i8"),  # a red state's node in the graph; 0 for others
])  # fmt: skip

# Two samples from one distribution still differ by this many bits for each degree of freedom.
_CHANCE_BITS = 0.5 / math.log(2)


class Merger(NamedTuple):
    """cells: (prefixes,) CELL records. reds: the red states. stack: (prefixes, 2) state pairs.

    graph: (limit, 3) receives the result's rows. end: the end symbol.
    """

    cells: Records
    reds: NDArray[np.int64]
    stack: NDArray[np.int64]
    graph: NDArray[np.int16]
    end: int


def new_merger(prefixes: Records, end: int, limit: int) -> Merger:
    """Room for merging a prefix tree into a graph of at most this size."""
    return Merger(
        np.zeros(len(prefixes), CELL),
        np.zeros(limit + 1, np.int64),
        np.zeros((len(prefixes), 2), np.int64),
        np.zeros((limit, 3), np.int16),
        end,
    )


@entry
def merge_states(
    merger: Merger, prefixes: Records, counts: NDArray[np.int64], alergia: bool, leeway: float
) -> int:
    """Merge the tree whose leaves have these counts; return the graph's arcs, 0 if too large.

    ALERGIA takes the first red state that passes Hoeffding's test at significance `leeway`.
    Otherwise the red state that loses the fewest bits is taken, if it loses under `leeway` bits
    for each unit of size that it saves.
    """
    merger = by_reference(merger)
    cells, reds = merger.cells, merger.reds
    _plant(cells, prefixes, counts)
    cells[0].node, reds[0], red_count, arcs = START, 0, 1, 0
    bound = math.sqrt(math.log(2 / leeway) / 2) if alergia else 0.0
    while True:
        source, arc = _busiest_blue(merger, red_count)
        if not arc:
            return arcs
        if red_count + arcs + 2 > len(merger.graph):
            return 0
        blue, symbol = cells[arc].target, cells[arc].symbol
        chosen, least = blue, 1.0 if alergia else leeway
        for index in range(1, red_count):
            if cells[reds[index]].symbol == symbol and not (alergia and chosen != blue):
                loss = _difference(merger, reds[index], blue, bound)
                if loss < least:
                    chosen, least = reds[index], loss
        if symbol == merger.end:
            cells[blue].node = END
        elif chosen == blue:
            cells[blue].node, reds[red_count] = FIRST_NODE + red_count - 1, blue
            red_count += 1
        else:
            cells[arc].target = chosen
            _fold(merger, chosen, blue)
        row = merger.graph[arcs]
        row[0], row[1], row[2] = cells[source].node, symbol, cells[chosen].node
        arcs += 1


@inlined
def _plant(cells: Records, prefixes: Records, counts: NDArray[np.int64]) -> None:
    for index in range(len(cells)):
        cell = cells[index]
        cell.symbol, cell.target, cell.visits = prefixes[index].symbol, index, counts[index]
        cell.first_arc = cell.node = 0
    for index in range(len(cells) - 1, 0, -1):
        cell, parent = cells[index], cells[prefixes[index].parent]
        if cell.visits:
            cell.count, cell.sibling, parent.first_arc = cell.visits, parent.first_arc, index
            parent.visits += cell.visits


@inlined
def _busiest_blue(merger: Merger, red_count: int) -> tuple[int, int]:
    """The red source and the arc; arc 0 if all are decided."""
    cells, source, busiest, most = merger.cells, 0, 0, 0
    for index in range(red_count):
        arc = cells[merger.reds[index]].first_arc
        while arc:
            if not cells[cells[arc].target].node and cells[arc].count > most:
                source, busiest, most = merger.reds[index], arc, cells[arc].count
            arc = cells[arc].sibling
    return source, busiest


@kernel
def _arc_with(cells: Records, state: int, symbol: int) -> int:
    arc = cells[state].first_arc
    while arc and cells[arc].symbol != symbol:
        arc = cells[arc].sibling
    return int(arc)


@inlined
def _difference(merger: Merger, red: int, blue: int, bound: float) -> float:
    """With a Hoeffding bound, 0 or infinity; without, the bits lost for each unit of size saved."""
    cells, stack = merger.cells, merger.stack
    stack[0, 0], stack[0, 1], depth = red, blue, 1
    loss, saved = 0.0, 1
    while depth:
        depth -= 1
        one, other = stack[depth, 0], stack[depth, 1]
        n, m = float(cells[one].visits), float(cells[other].visits)
        margin = bound * (1 / math.sqrt(n) + 1 / math.sqrt(m))
        if margin >= 1:
            continue
        if bound and (_exceeds(cells, one, other, margin) or _exceeds(cells, other, one, margin)):
            return math.inf
        loss += xlogx(n + m) - xlogx(n) - xlogx(m)
        arc = cells[other].first_arc
        while arc:
            twin = _arc_with(cells, one, cells[arc].symbol)
            if twin:
                c, d = float(cells[twin].count), float(cells[arc].count)
                loss -= xlogx(c + d) - xlogx(c) - xlogx(d) + _CHANCE_BITS
                saved += other == blue
                if cells[arc].symbol != merger.end:
                    stack[depth, 0], stack[depth, 1] = cells[twin].target, cells[arc].target
                    depth += 1
            arc = cells[arc].sibling
    return 0.0 if bound else loss / saved


@kernel
def _exceeds(cells: Records, one: int, other: int, margin: float) -> bool:
    """Whether some symbol is likelier after one state than after the other, by the margin."""
    arc = cells[one].first_arc
    while arc:
        twin = _arc_with(cells, other, cells[arc].symbol)
        share = cells[twin].count / cells[other].visits if twin else 0.0
        if cells[arc].count / cells[one].visits - share >= margin:
            return True
        arc = cells[arc].sibling
    return False


@inlined
def _fold(merger: Merger, red: int, blue: int) -> None:
    """Add the blue state's tree to the graph from the red state on."""
    cells, stack = merger.cells, merger.stack
    stack[0, 0], stack[0, 1], depth = red, blue, 1
    while depth:
        depth -= 1
        one, other = stack[depth, 0], stack[depth, 1]
        cells[one].visits += cells[other].visits
        arc = cells[other].first_arc
        while arc:
            twin, sibling = _arc_with(cells, one, cells[arc].symbol), cells[arc].sibling
            if twin:
                cells[twin].count += cells[arc].count
                stack[depth, 0], stack[depth, 1] = cells[twin].target, cells[arc].target
                depth += 1
            else:
                cells[arc].sibling, cells[one].first_arc = cells[one].first_arc, arc
            arc = sibling
