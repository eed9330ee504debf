"""How a log's cases move from node to node of a process map.

Waits, deviations and the selection of cases all count these moves, so they agree with each other.
"""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property, singledispatch
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.log import EventLog
from erel.measure.prefixes import Indices, Prefixes, Spans, prefixes_of
from erel.measure.visit_times import VisitTimes
from erel.models.model import Model
from erel.models.parallel.map import ParallelMap

# In place of an arc that is not drawn, or of the node of a case that has left a strict map.
NONE = -1
# Before a block's name, it makes the label of its join.
JOIN = "end of "


class Via(NamedTuple):
    """How many steps pass hidden activities, and how many pass each of those, commonest first."""

    steps: int
    activities: list[tuple[str, int]]


@dataclass(frozen=True, eq=False)
class Moves:
    """A row for each passage from one node to the next. Hidden activities are passed over.

    labels: each node's activity; None for the start, which is first, and the end, which is last.
        A block's fork has the block's name, and its join `JOIN` and that.
    ends: each arc's source and target. After the drawn arcs, each block has one from its fork to
        its fork, which stands for a whole visit.
    names: the log's activities, None for the start or end, and the labels of forks and joins.
    hidden: whether the map hides each of the log's activities, and the end.
    earlier, later, owners: (rows,) as in `Spans`.
    origins, goals: (rows,) what the cases come from and go to, as indices into `names`.
    sources, targets, arcs: (rows,) the two nodes and the arc that joins them, or NONE.
    deviates: (rows,) whether it counts as a deviation: every move on no arc of a map that has
        detours, and only a case's first on a strict map.
    overlaps: (rows,) whether it lies in a branch of a block, and so overlaps others in time.
    visit_times: gives each block's times by its name, if the log has timestamps.
    """

    log: EventLog
    labels: tuple[str | None, ...]
    ends: tuple[tuple[int, int], ...]
    names: tuple[str | None, ...]
    hidden: NDArray[np.bool_]
    earlier: Indices
    later: Indices
    owners: Indices
    origins: Indices
    goals: Indices
    sources: NDArray[np.int32]
    targets: NDArray[np.int32]
    arcs: NDArray[np.int32]
    deviates: NDArray[np.bool_]
    overlaps: NDArray[np.bool_]
    visit_times: Callable[[], Mapping[str, VisitTimes]] = dict

    def spans(self, rows: Indices) -> Spans:
        """The two events and the cases of each of these rows."""
        return Spans(self.earlier[rows], self.later[rows], self.owners[rows])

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
        rows = rows[~self.overlaps[rows]]
        prefixes, which = self.tree.between(self.earlier[rows], self.later[rows])
        is_hidden = self.hidden[self.tree.symbols[prefixes]]
        return prefixes[is_hidden], rows[which[is_hidden]]

    def via(self, groups: Indices, size: int) -> list[Via]:
        """The hidden activities within each of `size` groups, given each row's group or NONE."""
        prefixes, rows = self.passed(np.flatnonzero(groups != NONE))
        width, steps = len(self.hidden), self.tree.sizes[self.owners]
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

    @cached_property
    def undrawn(self) -> tuple[Indices, Indices]:
        """The rows on no arc and in no block, and a key for each: origin × `names` + goal."""
        rows = self.rows_by_arc[NONE]
        rows = rows[~self.overlaps[rows]]
        return rows, self.origins[rows] * len(self.names) + self.goals[rows]

    def owners_of_undrawn(self, origin: str | None, goal: str | None) -> Indices:
        """The owners of the `undrawn` rows between two of the `names`."""
        rows, keys = self.undrawn
        key = self.names.index(origin) * len(self.names) + self.names.index(goal)
        return self.owners[rows[np.flatnonzero(keys == key)]]

    def of_variants(self, variants: int) -> Iterator[tuple[Indices, Indices]]:
        """For each of the first variants, its rows in order, and the step of each, from 0."""
        log, tree = self.log, self.tree
        paths = [
            tree.of_symbol[log.offsets[n] + n : log.offsets[n + 1] + n + 1]
            for n in range(min(variants, log.variants))
        ]
        step_of = np.full(len(tree.parents), NONE, np.int32)
        for path in paths:
            step_of[path] = np.arange(len(path))
        rows = np.flatnonzero(step_of[self.owners] != NONE)
        rows = rows[step_of[self.later[rows]].argsort(kind="stable")]
        owners = self.owners[rows]
        for path in paths:
            own = rows[path.take(step_of[owners], mode="clip") == owners]
            yield own, step_of[self.later[own]].astype(np.intp)


def moves(log: EventLog, model: Model) -> Moves:
    """The log's moves on the model's map.

    A case that leaves a strict map is on it again from its next activity that has a single node.
    """
    return moves_in(model, log)


def hidden_symbols(log: EventLog, model: Model) -> NDArray[np.bool_]:
    """`Moves.hidden`."""
    hidden = set(model.hidden)
    return np.array([*(name in hidden for name in log.activities), False])


@singledispatch
def moves_in(model: Model, log: EventLog) -> Moves:
    """A kind of model that its drawn arcs do not describe registers its own."""
    graph, tree = model.drawn(), prefixes_of(log)
    code = {name: symbol for symbol, name in enumerate((*log.activities, None))}
    absent, lost = len(code), graph.end + 1
    hidden = hidden_symbols(log, model)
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
    parents, goals = tree.parents[later], tree.symbols[later]
    before = nodes[parents]
    arcs = arc_of[before, goals]
    earlier = tree.earlier(hidden)[later] if hidden.any() else parents
    return Moves(
        log,
        labels=(None, *graph.labels, None),
        ends=tuple((arc.source, arc.target) for arc in graph.arcs),
        names=tuple(code),
        hidden=hidden,
        earlier=earlier,
        later=later,
        owners=later,
        origins=tree.symbols[earlier],
        goals=goals,
        sources=before,
        targets=nodes[later],
        arcs=arcs,
        deviates=(arcs == NONE) & (states[parents] < lost),
        overlaps=np.zeros(len(later), np.bool_),
    )


@moves_in.register
def _among_blocks(model: ParallelMap, log: EventLog) -> Moves:
    # Those moves are made of this module's.
    from erel.measure.block_moves import block_moves

    return block_moves(model, log)
