"""The action graph: a directly-follows graph with frequencies, whose nodes may be split."""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.errors import ModelError
from erel.models.model import Model, Step, Tuning, reachable

if TYPE_CHECKING:
    from erel.models.sdfa import SDFA

# Whole frequencies up to this survive a JSON reader that has only floats.
LARGEST_EXACT_FLOAT = 2**53

Number = int | float | Fraction


class Arc(NamedTuple):
    """An arc between two nodes. Its probability is its share of its source's outgoing frequency."""

    source: int
    target: int
    frequency: float


@dataclass(frozen=True, repr=False)
class ActionGraph(Model):
    """A process map. Node 0 is the start, node i has activity `labels[i - 1]`, the last is the end.

    Several nodes may have one activity, as long as no node has two successors with the same one.
    `coverage` is the share of traces that fit in the log that the graph was tuned to, if known.
    `ids` are what the graph's file calls its nodes, start and end included, for messages.
    Raises `ModelError`, naming the node, if the graph is invalid.
    """

    labels: tuple[str, ...]
    arcs: tuple[Arc, ...]
    coverage: float | None = field(default=None, compare=False)
    ids: tuple[str, ...] = field(default=(), compare=False)
    preparation: Mapping[str, Any] | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "labels", tuple(self.labels))
        object.__setattr__(self, "arcs", tuple(map(Arc._make, self.arcs)))
        self._check_arcs()
        taken = [(arc.source, arc.target) for arc in self.arcs if arc.frequency > 0]
        for node in sorted(reachable([self.start], taken) - {self.end}):
            if not 0 < self._outflow[node] < math.inf:
                raise ModelError(
                    f"the frequencies of the arcs from {self.describe_state(node)} sum to "
                    f"{self._outflow[node]}; give it a way on, or remove it"
                )

    def _check_arcs(self) -> None:
        seen, end = set(), self.end
        for source, target, frequency in self.arcs:
            if not (0 <= source < end and 0 < target <= end):
                raise ModelError(
                    f"the arc from node {source} to node {target} must leave one of nodes "
                    f"0 to {end - 1} and enter one of nodes 1 to {end}"
                )
            if not 0 <= frequency < math.inf:
                raise ModelError(
                    f"the arc from {self.describe_state(source)} to {self.describe_state(target)} "
                    f"has frequency {frequency}; it must be finite and not negative"
                )
            label = self.label(target)
            if (source, label) in seen:
                twice = "arcs to the end" if label is None else f"successors labelled {label!r}"
                raise ModelError(f"{self.describe_state(source)} has two {twice}; merge them")
            seen.add((source, label))

    @property
    def start(self) -> int:
        """The start node."""
        return 0

    @property
    def end(self) -> int:
        """The end node."""
        return len(self.labels) + 1

    @property
    def size(self) -> int:
        """Nodes + arcs, counting start, end and their arcs."""
        return len(self.labels) + 2 + len(self.arcs)

    @property
    def is_split(self) -> bool:
        """Whether some activity has several nodes."""
        return len(set(self.labels)) < len(self.labels)

    def label(self, node: int) -> str | None:
        """The node's activity; None for start and end."""
        return self.labels[node - 1] if 0 < node <= len(self.labels) else None

    def describe_state(self, state: int) -> str:
        """How messages name a node."""
        if state in (self.start, self.end):
            return "the start node" if state == self.start else "the end node"
        return f"node {self.ids[state] if self.ids else state} ({self.label(state)!r})"

    @cached_property
    def _outflow(self) -> list[float]:
        outflow: list[float] = [0] * (self.end + 1)
        for arc in self.arcs:
            outflow[arc.source] += arc.frequency
        return outflow

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """One step for each arc with a frequency above zero, in the order of `arcs`."""
        return tuple(
            Step(source, self.label(target), target, frequency / self._outflow[source])
            for source, target, frequency in self.arcs
            if frequency > 0
        )

    def to_graph(self) -> "ActionGraph":
        """The graph itself."""
        return self

    def to_sdfa(self) -> "SDFA":
        """The SDFA with a state for each node but the end; arcs to the end become stopping."""
        from erel.models.sdfa import SDFA, Transition

        exact = [(s, t, Fraction(frequency)) for s, t, frequency in self.arcs if frequency > 0]
        outflow: dict[int, Fraction] = dict.fromkeys(range(self.end), Fraction())
        for source, _, frequency in exact:
            outflow[source] += frequency
        transitions = (
            Transition(source, self.labels[target - 1], target, frequency / outflow[source])
            for source, target, frequency in exact
            if target != self.end
        )
        return SDFA(self.start, tuple(transitions))

    def recounted(self, counts: NDArray[np.int64], tuning: Tuning) -> "ActionGraph":
        """The graph of the counted steps, in their order, with the counts as frequencies."""
        used = [(step, n) for step, n in zip(self.steps, counts.tolist(), strict=True) if n]
        kept = sorted({step.source for step, _ in used} | {self.end})
        number = {node: index for index, node in enumerate(kept)}
        return ActionGraph(
            tuple(self.labels[node - 1] for node in kept[1:-1]),
            tuple(Arc(number[step.source], number[step.target], n) for step, n in used),
            tuning.coverage,
            preparation=tuning.preparation,
        )

    def __repr__(self) -> str:
        return (
            f"ActionGraph(size={self.size}, activities={len(set(self.labels))}, "
            f"nodes={self.end + 1}, arcs={len(self.arcs)})"
        )


def exact(value: Number) -> Fraction:
    """A number as a fraction; a float is the decimal that it prints as."""
    return Fraction(str(value))


def arcs_of(weighted: Iterable[tuple[int, int, Number]]) -> tuple[Arc, ...]:
    """Arcs from weights. A node with fractions gets whole frequencies in the same ratio."""
    given = list(weighted)
    scales: dict[int, int] = defaultdict(lambda: 1)
    for source, _, weight in given:
        if isinstance(weight, Fraction) and scales[source] <= LARGEST_EXACT_FLOAT:
            scales[source] = math.lcm(scales[source], weight.denominator)
    arcs = []
    for source, target, weight in given:
        scaled = weight * scales[source] if scales[source] <= LARGEST_EXACT_FLOAT else weight
        fits = scaled == int(scaled) and scaled <= LARGEST_EXACT_FLOAT
        arcs.append(Arc(source, target, int(scaled) if fits else float(scaled)))
    return tuple(arcs)
