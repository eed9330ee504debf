"""The tolerant map: a process map whose cases may leave the drawn arcs, at a price."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from fractions import Fraction
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from erel.errors import ModelError
from erel.models.graph import ActionGraph, Arc
from erel.models.model import Detour, Model, Step, StepArrays, Tuning, reachable
from erel.models.sdfa import SDFA, Transition
from erel.wording import quoted, share


@dataclass(frozen=True, repr=False)
class TolerantMap(Model):
    """An action graph, numbered as one, in which a step that no arc carries is a detour.

    A detour leads to its activity's entry node, stays put if the activity is hidden, or ends the
    case. A node's detours share its `other` frequency equally.

    activities: the alphabet; those with no node are hidden.
    other: the frequency of detours from the start and from each activity node.
    entries: the node at which detours land, for each shown activity. By default its first.
    visits: how often each node, start and end included, was reached. By default, how often left.
    `coverage`, `ids` and `preparation` are as for an `ActionGraph`.
    Raises `ModelError`, naming the node, if the map is invalid.
    """

    kind: ClassVar[str] = "tolerant map"
    size_unit: ClassVar[str] = "nodes + drawn arcs"
    is_tolerant: ClassVar[bool] = True
    file_version: ClassVar[int] = 2
    size_note: ClassVar[str | None] = (
        "A tolerant map's size leaves out its detours, so it is not the same currency as a strict "
        "map's."
    )

    labels: tuple[str, ...]
    arcs: tuple[Arc, ...]
    activities: tuple[str, ...]
    other: tuple[float, ...]
    entries: tuple[int, ...] = ()
    visits: tuple[float, ...] = field(default=(), compare=False)
    coverage: float | None = field(default=None, compare=False)
    ids: tuple[str, ...] = field(default=(), compare=False)
    preparation: Mapping[str, Any] | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        graph = self._graph
        first = {label: node for node, label in reversed(list(enumerate(graph.labels, 1)))}
        tidied = {
            "labels": graph.labels,
            "arcs": graph.arcs,
            "activities": tuple(self.activities),
            "other": tuple(self.other),
            "entries": tuple(sorted(self.entries or first.values())),
        }
        for name, value in tidied.items():
            object.__setattr__(self, name, value)
        self._check_activities()
        self._check_other()
        self._check_paths()
        object.__setattr__(self, "visits", tuple(self.visits or (*self._totals, self._totals[0])))
        if len(self.visits) != self.end + 1 or not all(0 <= n < math.inf for n in self.visits):
            raise ModelError(f"visits must be {self.end + 1} counts from 0, one for each node")

    def _check_activities(self) -> None:
        listed = Counter(self.activities)
        if twice := [name for name, count in listed.items() if count > 1]:
            raise ModelError(f"the activities list {quoted(twice[0])} twice; remove one")
        entry_of: dict[str, int] = {}
        for node in self.entries:
            if (label := self.label(node)) is None:
                raise ModelError(f"{self._name(node)} is an entry; only an activity's node can be")
            if label in entry_of:
                raise ModelError(
                    f"{self._name(entry_of[label])} and {self._name(node)} are both the entry of "
                    "their activity; leave one"
                )
            entry_of[label] = node
        for node, label in enumerate(self.labels, 1):
            if label not in listed:
                raise ModelError(f"{self._name(node)} is not among the activities; list it there")
            if label not in entry_of:
                raise ModelError(
                    f"the activity of {self._name(node)} has no entry node; mark one as the entry"
                )

    def _check_other(self) -> None:
        if len(self.other) != self.end:
            raise ModelError(f"other must be {self.end} frequencies, one for each node but the end")
        for node, frequency in enumerate(self.other):
            if not 0 <= frequency < math.inf:
                raise ModelError(
                    f"{self._name(node)} has other {frequency}; it must be finite and not negative"
                )
            if frequency and not self._detour_symbols[node]:
                raise ModelError(
                    f"{self._name(node)} has other {frequency}, but an arc for every activity "
                    "and for the end; make it 0"
                )

    def _check_paths(self) -> None:
        taken = [(source, target) for source, target, frequency in self.arcs if frequency > 0]
        on_a_path = reachable([0], taken) & reachable([self.end], ((b, a) for a, b in taken))
        if astray := set(range(self.end)) - on_a_path:
            raise ModelError(
                f"{self._name(max(astray))} lies on no path of arcs from the start to the end; "
                "connect it, or remove it"
            )

    def _name(self, node: int) -> str:
        return self.describe_state(node) if 0 <= node <= self.end else f"node {node}"

    @cached_property
    def _graph(self) -> ActionGraph:
        return ActionGraph(self.labels, self.arcs, self.coverage, self.ids, self.preparation)

    @cached_property
    def _detour_symbols(self) -> list[int]:
        """For each node but the end, how many activities and ends none of its arcs carries."""
        degrees = Counter(arc.source for arc in self.arcs)
        return [len(self.activities) + 1 - degrees[node] for node in range(self.end)]

    @cached_property
    def _totals(self) -> list[float]:
        totals = list(self.other)
        for source, _, frequency in self.arcs:
            totals[source] += frequency
        return totals

    @property
    def start(self) -> int:
        """The start node."""
        return 0

    @property
    def end(self) -> int:
        """The end node."""
        return self._graph.end

    @property
    def size(self) -> int:
        """Nodes + drawn arcs. Detours are not counted, so this is not a strict graph's currency."""
        return self._graph.size

    @property
    def is_split(self) -> bool:
        """Whether some activity has several nodes."""
        return self._graph.is_split

    @property
    def hidden(self) -> tuple[str, ...]:
        """The activities that have no node."""
        shown = set(self.labels)
        return tuple(name for name in self.activities if name not in shown)

    @property
    def on_map(self) -> float:
        """The share of its frequencies that is on arcs: `erel.on_map` for the log it counts."""
        return sum(arc.frequency for arc in self.arcs) / sum(self._totals)

    @property
    def livelocks(self) -> tuple[int, ...]:
        """None: every node has a way to the end."""
        return ()

    def label(self, node: int) -> str | None:
        """The node's activity; None for start and end."""
        return self._graph.label(node)

    def describe_state(self, state: int) -> str:
        """How messages name a node."""
        return self._graph.describe_state(state)

    @cached_property
    def step_arrays(self) -> StepArrays:
        """The `steps` as columns, with the nodes as states."""
        names = (*self.activities, None)
        code = {name: symbol for symbol, name in enumerate(names)}
        symbol_of = np.array([code[label] for label in (None, *self.labels, None)], np.intp)
        sources, targets = np.array([arc[:2] for arc in self.arcs], np.intp).T
        frequencies = np.array([arc.frequency for arc in self.arcs], np.float64)
        other, totals = np.array(self.other, np.float64), np.array(self._totals, np.float64)

        undrawn = np.repeat(other[:, None] > 0, len(names), axis=1)
        undrawn[sources, symbol_of[targets]] = False
        nodes, symbols = np.nonzero(undrawn)
        landing = np.full(len(names), -1, np.intp)
        landing[symbol_of[[*self.entries, self.end]]] = [*self.entries, self.end]
        each = other / totals / np.maximum(self._detour_symbols, 1)

        taken = frequencies > 0
        return StepArrays(
            names,
            np.append(sources[taken], nodes),
            np.append(symbol_of[targets[taken]], symbols),
            np.append(targets[taken], np.where(landing[symbols] < 0, nodes, landing[symbols])),
            np.append((frequencies / totals[sources])[taken], each[nodes]),
            np.repeat([False, True], [taken.sum(), len(nodes)]),
        )

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """The arcs' steps, in the order of `drawn().steps`, and then every detour."""
        names, *columns = self.step_arrays
        return tuple(
            (Detour if is_detour else Step)(source, names[symbol], target, probability)
            for source, symbol, target, probability, is_detour in zip(
                *(np.asarray(column).tolist() for column in columns), strict=True
            )
        )

    def drawn(self) -> ActionGraph:
        """The graph of the drawn arcs alone, with the same nodes."""
        return self._graph

    def as_map(self) -> "TolerantMap":
        """The map itself."""
        return self

    def without_detours(self) -> ActionGraph:
        """The drawn arcs, as a strict map whose coverage is unknown if detours are lost."""
        return replace(self._graph, coverage=None) if any(self.other) else self._graph

    @property
    def lost_in_map(self) -> str | None:
        """Its detours, if it has any."""
        if not any(self.other):
            return None
        return (
            f"keeps only the tolerant map's drawn arcs, which carry {share(self.on_map)} of the "
            "steps, so cases with a detour do not fit it; .json and .sdfa hold the whole model"
        )

    def to_sdfa(self) -> SDFA:
        """The exact automaton, with a state for each node but the end."""
        exact = {(source, self.label(target)): Fraction(n) for source, target, n in self.arcs}
        totals = [Fraction(frequency) for frequency in self.other]
        each = [n / max(ways, 1) for n, ways in zip(totals, self._detour_symbols, strict=True)]
        for (source, _), frequency in exact.items():
            totals[source] += frequency
        transitions = (
            Transition(
                source, label, target, exact.get((source, label), each[source]) / totals[source]
            )
            for source, label, target, _ in self.steps
            if label is not None
        )
        return SDFA(self.start, tuple(transitions))

    def to_graph(self) -> ActionGraph:
        """The graph with every detour as an arc. It is very large; `drawn` is the map."""
        return self.to_sdfa().to_graph()

    def for_counting(self, activities: Sequence[str]) -> "TolerantMap":
        """The same routes with every step possible, since a walk does not depend on frequencies."""
        arcs = [(source, target) for source, target, _ in self.arcs]
        return uncounted_map(self.labels, arcs, self.entries, activities)

    def recounted(self, counts: NDArray[np.int64], tuning: Tuning) -> "TolerantMap":
        """The map of the counted steps. Where unused arcs cut a node off, a detour is drawn."""
        _, sources, symbols, targets, _, detours = self.step_arrays
        symbol_of = {name: symbol for symbol, name in enumerate((*self.activities, None))}
        own_symbol = np.array([-1, *(symbol_of[label] for label in (*self.labels, None))])
        # A hidden activity leaves a case where it is, without reaching that node again.
        arrivals = np.where(own_symbol[targets] == symbols, counts, 0)
        visits, other = np.zeros((2, self.end + 1), np.int64)
        np.add.at(visits, targets, arrivals)
        visits[0] = visits[-1]
        kept = np.flatnonzero(visits).tolist()
        drawn = _joined(sources, targets, arrivals, ~detours & (counts > 0), kept)
        np.add.at(other, sources, counts * ~drawn)

        number = {node: index for index, node in enumerate(kept)}
        labels = [self.labels[node - 1] for node in kept[1:-1]]
        # No detour came to an entry that is dropped, so any copy can take its place.
        entries = {
            self.labels[n - 1]: number[n] for n in (*kept[1:-1], *self.entries) if n in number
        }
        absent = set(self.labels) - set(labels)
        arcs = zip(*(column[drawn].tolist() for column in (sources, targets, counts)), strict=True)
        return TolerantMap(
            tuple(labels),
            tuple(Arc(number[source], number[target], n) for source, target, n in arcs),
            tuple(name for name in self.activities if name not in absent),
            tuple(other[kept[:-1]].tolist()),
            tuple(entries.values()),
            tuple(visits[kept].tolist()),
            tuning.coverage,
            preparation=tuning.preparation,
        )

    def __repr__(self) -> str:
        return (
            f"TolerantMap(size={self.size}, shown={len(self.entries)}, hidden={len(self.hidden)}, "
            f"nodes={self.end + 1}, arcs={len(self.arcs)})"
        )


def uncounted_map(
    labels: Sequence[str],
    arcs: Sequence[tuple[int, int]],
    entries: Sequence[int],
    activities: Sequence[str],
) -> TolerantMap:
    """The map with these routes and every frequency 1, which any trace of the activities fits."""
    alphabet = tuple(sorted({*activities, *labels}))
    degrees = Counter(source for source, _ in arcs)
    return TolerantMap(
        tuple(labels),
        tuple(Arc(source, target, 1) for source, target in arcs),
        alphabet,
        tuple(int(degrees[node] <= len(alphabet)) for node in range(len(labels) + 1)),
        tuple(entries),
    )


def _joined(
    sources: NDArray[np.intp],
    targets: NDArray[np.intp],
    counts: NDArray[np.int64],
    drawn: NDArray[np.bool_],
    nodes: Sequence[int],
) -> NDArray[np.bool_]:
    """The drawn steps, and the busiest others that join the nodes to the first and the last."""
    drawn = drawn.copy()
    for root, tails, heads in ((nodes[0], sources, targets), (nodes[-1], targets, sources)):
        while True:
            pairs = zip(tails[drawn].tolist(), heads[drawn].tolist(), strict=True)
            joined = list(reachable([root], pairs))
            if len(joined) == len(nodes):
                break
            drawn[(counts * (np.isin(tails, joined) & ~np.isin(heads, joined))).argmax()] = True
    return drawn
