"""How a log's cases move from node to node of a process map.

Waits, deviations and the selection of cases all count these moves, so they agree with each other.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, singledispatch
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.log import EventLog
from erel.measure.prefixes import Indices, Prefixes, prefixes_of
from erel.models.model import Model

# In place of an arc that is not drawn, or of the node of a case that has left a strict map.
NONE = -1


class Via(NamedTuple):
    """How many steps pass hidden activities, and how many pass each of those, commonest first."""

    steps: int
    activities: list[tuple[str, int]]


@dataclass(frozen=True, eq=False)
class Moves:
    """A row for each passage from one node to the next. Hidden activities are passed over.

    A row stands for all cases that have its later prefix.

    labels: each node's activity; None for the start, which is first, and the end, which is last.
    ends: each arc's source and target.
    hidden: (activities + 1,) whether the map hides each of the log's activities, and the end.
    earlier, later: (rows,) the prefixes that end in the two events.
    sources, targets, arcs: (rows,) the two nodes and the arc that joins them, or NONE.
    deviates: (rows,) whether it counts as a deviation: every move on no arc of a map that has
        detours, and only a case's first on a strict map.
    """

    log: EventLog
    labels: tuple[str | None, ...]
    ends: tuple[tuple[int, int], ...]
    hidden: NDArray[np.bool_]
    earlier: Indices
    later: Indices
    sources: NDArray[np.int32]
    targets: NDArray[np.int32]
    arcs: NDArray[np.int32]
    deviates: NDArray[np.bool_]

    @property
    def tree(self) -> Prefixes:
        """The log's prefixes."""
        return prefixes_of(self.log)

    @cached_property
    def rows_by_arc(self) -> tuple[Indices, ...]:
        """The rows of each arc and, last, those on no arc, so that NONE finds them."""
        # In a type this small, sorting takes linear time.
        slots = (self.arcs % (len(self.ends) + 1)).astype(np.min_scalar_type(len(self.ends)))
        rows = slots.argsort(kind="stable")
        bounds = np.bincount(slots, minlength=len(self.ends) + 1).cumsum().tolist()
        return tuple(rows[first:last] for first, last in pairwise([0, *bounds]))

    def passed(self, rows: Indices) -> tuple[Indices, Indices]:
        """The prefixes of the hidden events within these moves, and the row of each."""
        if not self.hidden.any():
            return rows[:0], rows[:0]
        prefixes, which = self.tree.between(self.earlier[rows], self.later[rows])
        is_hidden = self.hidden[self.tree.symbols[prefixes]]
        return prefixes[is_hidden], rows[which[is_hidden]]

    def via(self, groups: Indices, size: int) -> list[Via]:
        """The hidden activities within each of `size` groups, given each row's group or NONE."""
        prefixes, rows = self.passed(np.flatnonzero(groups != NONE))
        width, steps = len(self.hidden), self.tree.sizes[self.later]
        rows, symbols = np.divmod(np.unique(rows * width + self.tree.symbols[prefixes]), width)
        passing = np.unique(rows)
        totals = np.bincount(groups[passing], steps[passing], size)
        found = [Via(int(total), []) for total in totals.tolist()]
        pairs, which = np.unique(groups[rows] * width + symbols, return_inverse=True)
        counts = np.bincount(which, steps[rows])
        order = np.argsort(-counts, kind="stable")
        for pair, count in zip(pairs[order].tolist(), counts[order].tolist(), strict=True):
            found[pair // width].activities.append((self.log.activities[pair % width], int(count)))
        return found

    def of_variants(self, variants: int, most: int) -> Iterator[tuple[Indices, Indices]]:
        """For each of the first variants, the rows within `most` steps, and the step of each."""
        log, tree = self.log, self.tree
        paths = [
            tree.of_symbol[log.offsets[n] + n : log.offsets[n + 1] + n + 1][:most]
            for n in range(min(variants, log.variants))
        ]
        step_of = np.full(len(tree.parents), NONE, np.int32)
        for path in paths:
            step_of[path] = np.arange(len(path))
        rows = np.flatnonzero(step_of[self.later] != NONE)
        rows = rows[step_of[self.later[rows]].argsort(kind="stable")]
        steps = step_of[self.later[rows]].astype(np.intp)
        for path in paths:
            own = (steps < len(path)) & (path.take(steps, mode="clip") == self.later[rows])
            yield rows[own], steps[own]


def moves(log: EventLog, model: Model) -> Moves:
    """The log's moves on the model's map.

    A case that leaves a strict map is on it again from its next activity that has a single node.
    """
    return moves_in(model, log)


@singledispatch
def moves_in(model: Model, log: EventLog) -> Moves:
    """A kind of model in which a case can be at several nodes at once registers its own."""
    graph, tree = model.drawn(), prefixes_of(log)
    code = {name: symbol for symbol, name in enumerate((*log.activities, None))}
    absent, lost = len(code), graph.end + 1
    hidden = np.isin(np.arange(absent), [code.get(name, absent) for name in model.hidden])
    symbol_of = np.array([absent, *(code.get(name, absent) for name in (*graph.labels, None))])
    taken = np.flatnonzero([arc.frequency > 0 for arc in graph.arcs])
    sources, targets = np.array([arc[:2] for arc in graph.arcs], np.intp)[taken].T

    if model.is_tolerant:
        landings = np.array([*model.entries, graph.end], np.intp)
    else:
        landings = np.flatnonzero(np.bincount(symbol_of)[symbol_of] == 1)
    next_node = np.full((lost + 1, absent + 1), lost, np.int32)
    next_node[:, symbol_of[landings]] = landings
    next_node[:, np.flatnonzero(hidden)] = np.arange(lost + 1)[:, None]
    next_node[sources, symbol_of[targets]] = targets
    arc_of = np.full(next_node.shape, NONE, np.int32)
    arc_of[sources, symbol_of[targets]] = taken

    # A second set of states is for the cases whose deviations no longer count.
    astray = next_node + lost + 1
    counting = next_node != lost if model.is_tolerant else arc_of != NONE
    states = tree.states(np.vstack([np.where(counting, next_node, astray), astray]))
    nodes = np.tile(np.append(np.arange(lost), NONE), 2).astype(np.int32).take(states)
    later = np.flatnonzero(~hidden[tree.symbols[1:]]) + 1
    parents = tree.parents[later]
    before = nodes[parents]
    arcs = arc_of[before, tree.symbols[later]]
    return Moves(
        log,
        labels=(None, *graph.labels, None),
        ends=tuple((arc.source, arc.target) for arc in graph.arcs),
        hidden=hidden,
        earlier=tree.earlier(hidden)[later] if hidden.any() else parents,
        later=later,
        sources=before,
        targets=nodes[later],
        arcs=arcs,
        deviates=(arcs == NONE) & (states[parents] < lost),
    )
