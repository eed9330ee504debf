"""Decision trees with counts at their leaves, and the odds that follow from those."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.log import Integers
from erel.rules.history import Indices, Past
from erel.rules.pricing import Floats, grouped_gains
from erel.rules.questions import Answers, Question
from erel.rules.steps import Column, Rows, Steps

# Smoothing: each count gives up `_DISCOUNT` to the parent's odds, which also get `_BASE` and
# `_PER_CLASS` for each class seen. A parent counts a child's n as n to the power of `_DAMPING`.
_DISCOUNT, _BASE, _PER_CLASS, _DAMPING = 0.7, 0.1, 1.0, 0.25


class Fork(NamedTuple):
    """A node's question, its two children, and the bits that it costs to state.

    design_effect: how many of its steps count as one, since a case's steps are not independent.
    """

    question: Question
    yes: int
    no: int
    price: float = 0.0
    design_effect: float = 1.0


class Cells(NamedTuple):
    """Counts above zero as columns, sorted by node and then by class."""

    nodes: Indices
    classes: Indices
    counts: Floats

    def take(self, rows: Rows) -> "Cells":
        """These of the cells."""
        return Cells(self.nodes[rows], self.classes[rows], self.counts[rows])


_NO_CELLS = Cells(np.zeros(0, np.intp), np.zeros(0, np.intp), np.zeros(0))


@dataclass(frozen=True, eq=False)
class Trees:
    """Trees whose nodes are numbered together, each after its parent, and each no after its yes.

    Node 0 stands for all steps. With `by_activity`, its children are the roots: node 1 + i for the
    steps after activity i, and next the one for a case's first step. A step after any other
    activity stays at node 0. Without `by_activity`, node 0 is the only root.

    forks: the nodes that ask a question. leaf_cells: the counts of the classes at the others.
    reached: how many cases come to each node, if that is known.
    """

    activities: tuple[str, ...]
    classes: int
    by_activity: bool
    forks: Mapping[int, Fork]
    leaf_cells: Cells = _NO_CELLS
    reached: Floats | None = None
    _matched: dict[Any, tuple[Indices, Answers]] = field(default_factory=dict, init=False)

    def __len__(self) -> int:
        return self.first_child + 2 * len(self.forks)

    @property
    def first_child(self) -> int:
        """The first node that is the answer to a question."""
        return len(self.activities) + 2 if self.by_activity else 1

    @cached_property
    def questions(self) -> tuple[Question, ...]:
        """The distinct questions."""
        return tuple(dict.fromkeys(fork.question for fork in self.forks.values()))

    @cached_property
    def asks(self) -> Indices:
        """Each node's question, as an index into `questions`; -1 at a leaf."""
        numbers = {question: number for number, question in enumerate(self.questions)}
        return self._at_forks([numbers[fork.question] for fork in self.forks.values()])

    @cached_property
    def yes(self) -> Indices:
        """Each node's child for the answer yes; -1 at a leaf."""
        return self._at_forks([fork.yes for fork in self.forks.values()])

    @cached_property
    def no(self) -> Indices:
        """Each node's child for the answer no; -1 at a leaf."""
        return self._at_forks([fork.no for fork in self.forks.values()])

    @cached_property
    def parents(self) -> Indices:
        """Each node's parent; -1 for node 0."""
        parents, forks = np.zeros(len(self), np.intp), np.flatnonzero(self.asks >= 0)
        parents[self.yes[forks]] = parents[self.no[forks]] = forks
        parents[0] = -1
        return parents

    @cached_property
    def depths(self) -> Indices:
        """How many steps each node lies below node 0."""
        depths = [0]
        for parent in self.parents[1:].tolist():
            depths.append(depths[parent] + 1)
        return np.array(depths)

    @cached_property
    def last(self) -> Indices:
        """The symbol whose tree each node is in, with the start after the activities; or -1."""
        last = list(range(-1, self.first_child - 1))
        for parent in self.parents[self.first_child :].tolist():
            last.append(last[parent])
        return np.array(last)

    def leaves(self, steps: Steps) -> Indices:
        """The leaf of each step. Activities, columns and labels are matched by name."""
        return self.leaves_of(steps.past, steps.context)

    def leaves_of(self, past: Past, context: Sequence[Column] = ()) -> Indices:
        """The leaf of each case with this past, and these values in the context columns."""
        roots, answers = self._match(past.activities, context)
        nodes = roots[past.last]
        rows, at = np.arange(len(nodes)), nodes
        while len(going := ((asked := self.asks.take(at)) >= 0).nonzero()[0]):
            if len(going) < len(rows):
                rows, at, asked = rows.take(going), at.take(going), asked.take(going)
            nodes[rows] = at = self.no.take(at) - answers(asked, rows, past, context)
        return nodes

    def recounted(
        self, steps: Steps, targets: Integers | None = None, leaves: Integers | None = None
    ) -> "Trees":
        """The same splits with the counts of these steps, whose leaves may be known already."""
        targets = steps.next if targets is None else targets
        weights = np.ones(len(steps)) if steps.weights is None else steps.weights
        used = (targets >= 0) & (weights > 0)
        leaves = (self.leaves(steps) if leaves is None else leaves)[used]
        cells = self._summed(leaves, targets[used], weights[used])
        if steps.cases is None:
            reached = self._reached(leaves, steps.variants[used], steps.log.counts)
        else:
            ones = np.ones(steps.cases.max(initial=0) + 1)
            reached = self._reached(leaves, steps.cases[used], ones)
        return replace(self, leaf_cells=cells, reached=reached)

    def with_counts_of(self, parts: Sequence["Trees"]) -> "Trees":
        """The same splits, with the summed counts that they got from the parts of a log."""
        columns = zip(*(part.leaf_cells for part in parts), strict=True)
        reached = np.sum([part.cases for part in parts], axis=0)
        return replace(
            self, leaf_cells=self._summed(*map(np.concatenate, columns)), reached=reached
        )

    def rebuilt(self, activities: tuple[str, ...]) -> "Trees":
        """Trees of the next symbol for this alphabet, without the questions that divide nothing."""

        def kept(node: int) -> int:
            while (fork := self.forks.get(node)) and not self.totals[[fork.yes, fork.no]].all():
                node = fork.yes if self.totals[fork.yes] else fork.no
            return node

        old = {name: symbol for symbol, name in enumerate((*self.activities, None))}
        symbols = [old.get(name, -1) for name in (*activities, None)]
        roots = [kept(symbol + 1) if symbol >= 0 else -new for new, symbol in enumerate(symbols, 1)]
        forks = {n: f._replace(yes=kept(f.yes), no=kept(f.no)) for n, f in self.forks.items()}
        forks, numbers = numbered([0, *roots], forks)
        node_of = np.array([numbers.get(node, -1) for node in range(len(self))])
        class_of = np.full(self.classes + 1, -1)
        class_of[symbols] = np.arange(len(symbols))
        nodes, classes = node_of[self.leaf_cells.nodes], class_of[self.leaf_cells.classes]
        used = (nodes >= 0) & (classes >= 0)
        trees = Trees(activities, len(symbols), True, forks)
        reached = np.zeros(len(trees))
        reached[node_of[node_of >= 0]] = self.cases[node_of >= 0]
        cells = trees._summed(nodes[used], classes[used], self.leaf_cells.counts[used])
        return replace(trees, leaf_cells=cells, reached=reached)

    @cached_property
    def cells(self) -> Cells:
        """The counts at every node: a parent has those of its children."""
        return self._gathered(1.0)

    @cached_property
    def totals(self) -> Floats:
        """How many steps come to each node."""
        return np.bincount(self.cells.nodes, self.cells.counts, len(self)).astype(np.float64)

    @property
    def cases(self) -> Floats:
        """How many cases come to each node or, where that is not known, how many steps."""
        return self.totals if self.reached is None else self.reached

    @cached_property
    def counts(self) -> Floats:
        """(nodes, classes) the `cells` as a table."""
        counts = np.zeros((len(self), self.classes))
        counts[self.cells.nodes, self.cells.classes] = self.cells.counts
        return counts

    def counts_at(self, node: int, classes: Integers | None = None) -> tuple[Integers, Floats]:
        """The classes that a node has seen, or these that include them, with its counts."""
        span = slice(*self._bounds[node : node + 2])
        own, counts = self.cells.classes[span], self.cells.counts[span]
        if classes is None:
            return own, counts
        return classes, np.bincount(classes.searchsorted(own), counts, len(classes)).astype(float)

    @cached_property
    def saved(self) -> Floats:
        """The bits that each node's split saves on its counts, less its price; 0 at a leaf."""
        nodes, classes, counts = self.cells.take(self.asks[self.cells.nodes] >= 0)
        effects, saved = np.ones(len(self)), np.zeros(len(self))
        for node, fork in self.forks.items():
            effects[node], saved[node] = fork.design_effect, -fork.price
        yes = self.count(self.yes[nodes], classes)
        return saved + grouped_gains(
            yes / effects[nodes], counts / effects[nodes], nodes, len(self)
        )

    def count(self, nodes: Integers, classes: Integers) -> Floats:
        """How often each class was seen at its node."""
        return self._looked_up(self.cells.counts, nodes, classes)

    def probability(self, nodes: Integers, classes: Integers) -> Floats:
        """The smoothed probability of each class at its node. It is never 0."""
        own, passed = self._smoothing
        asked, back = np.unique(nodes * self.classes + classes, return_inverse=True)
        at, classes = np.divmod(asked, self.classes)
        found, left, rows = np.zeros(len(at)), np.ones(len(at)), np.arange(len(at))
        while len(rows):
            found[rows] += left[rows] * self._looked_up(own, at, classes[rows])
            left[rows] *= passed[at]
            rows, at = rows[at > 0], self.parents[at[at > 0]]
        return np.asarray((found + left / self.classes)[back])

    @cached_property
    def probabilities(self) -> Floats:
        """(nodes, classes) every `probability` as a table."""
        own, passed = self._smoothing
        table = np.zeros((len(self), self.classes))
        table[self.cells.nodes, self.cells.classes] = own
        table[0] += passed[0] / self.classes
        for depth in range(1, self.depths.max() + 1):
            level = np.flatnonzero(self.depths == depth)
            table[level] += passed[level, None] * table[self.parents[level]]
        return table

    @cached_property
    def _smoothing(self) -> tuple[Floats, Floats]:
        """What each of the `cells` has of its own, and what each node leaves to its parent's odds.

        This is Kneser-Ney smoothing: a parent is asked only about what a child has hardly seen,
        so it favours the classes that many children have over those that one has often.
        """
        nodes, _, counts = self._gathered(_DAMPING)
        kept = counts - _DISCOUNT * np.minimum(counts, 1)
        sums = np.bincount(nodes, counts + _PER_CLASS * np.minimum(counts, 1), len(self)) + _BASE
        return kept / sums[nodes], 1 - np.bincount(nodes, kept, len(self)) / sums

    @cached_property
    def _bounds(self) -> Indices:
        return self.cells.nodes.searchsorted(np.arange(len(self) + 1))

    def _looked_up(self, values: Floats, nodes: Integers, classes: Integers) -> Floats:
        """Of a value for each of the `cells`, those at these nodes and classes; 0 where none is."""
        keys = np.append(self.cells.nodes * self.classes + self.cells.classes, -1)
        wanted = nodes * self.classes + classes
        places = keys[:-1].searchsorted(wanted)
        return np.asarray(np.append(values, 0)[places] * (keys[places] == wanted))

    def _at_forks(self, values: Sequence[int]) -> Indices:
        found = np.full(len(self), -1, np.intp)
        found[list(self.forks)] = values
        return found

    def _match(
        self, activities: tuple[str, ...], context: Sequence[Column]
    ) -> tuple[Indices, Answers]:
        """The root for each symbol of a log, and its answers. The last log's are kept."""
        key = activities, tuple((column.name, column.labels) for column in context)
        if (found := self._matched.get(key)) is None:
            roots = {name: node for node, name in enumerate(self.activities, 1)}
            nodes = np.array([*(roots.get(name, 0) for name in activities), len(roots) + 1])
            found = nodes * self.by_activity, Answers(self.questions, activities, context)
            self._matched.clear()
            self._matched[key] = found
        return found

    def _summed(self, nodes: Integers, classes: Integers, counts: NDArray[Any]) -> Cells:
        keys, back = np.unique(nodes * self.classes + classes, return_inverse=True)
        return Cells(*np.divmod(keys, self.classes), np.bincount(back, counts).astype(np.float64))

    def _gathered(self, power: float) -> Cells:
        """The cells of every node, where a parent sums its children's counts to this power."""
        leaves, levels, rising = self.leaf_cells, [], _NO_CELLS
        for depth in range(self.depths.max(), -1, -1):
            here = self.depths[leaves.nodes] == depth
            level = self._summed(
                *(np.append(a[here], b) for a, b in zip(leaves, rising, strict=True))
            )
            damped = np.minimum(level.counts, level.counts**power)
            rising = Cells(self.parents[level.nodes], level.classes, damped)
            levels.append(level)
        return self._summed(*map(np.concatenate, zip(*levels, strict=True)))

    def _reached(self, leaves: Integers, units: Integers, sizes: NDArray[Any]) -> Floats:
        """For each node, the summed sizes of the distinct units that have a step there."""
        reached, rising = np.zeros(len(self)), np.zeros(0, np.int64)
        pairs, depths = leaves * len(sizes) + units, self.depths[leaves]
        for depth in range(self.depths.max(), -1, -1):
            level = np.sort(np.append(pairs[depths == depth], rising))
            nodes, own = np.divmod(level[np.diff(level, prepend=-1) > 0], len(sizes))
            reached += np.bincount(nodes, sizes[own], len(self))
            rising = self.parents[nodes] * len(sizes) + own
        return reached


def stumps(activities: tuple[str, ...], classes: int, by_activity: bool = True) -> Trees:
    """Trees with no question and no count."""
    return Trees(activities, classes, by_activity, {})


def numbered(
    roots: Sequence[int], forks: Mapping[int, Fork]
) -> tuple[dict[int, Fork], dict[int, int]]:
    """The forks below these nodes as `Trees` numbers them, and each node's new number.

    `roots` are the nodes that become 0, 1 and so on. Equal trees always get equal numbers.
    """
    numbers = {root: number for number, root in enumerate(roots)}
    found: dict[int, Fork] = {}
    waiting = list(reversed(roots))
    while waiting:
        if fork := forks.get(node := waiting.pop()):
            yes = len(roots) + 2 * len(found)
            numbers |= {fork.yes: yes, fork.no: yes + 1}
            found[numbers[node]] = fork._replace(yes=yes, no=yes + 1)
            waiting += [fork.no, fork.yes]
    return found, numbers
