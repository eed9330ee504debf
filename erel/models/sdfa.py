"""The stochastic deterministic finite automaton."""

import math
from collections import Counter, defaultdict
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from numbers import Rational
from typing import ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.errors import ModelError
from erel.models.graph import LARGEST_EXACT_FLOAT, ActionGraph, Arc
from erel.models.model import Model, Step

# Floats that leave a state and sum to within this of 1 were meant to sum to 1: the difference is
# rounding, not a stopping probability. Fractions are taken exactly.
TOLERANCE = Fraction(1, 10**9)


class Transition(NamedTuple):
    """A labelled move between two states."""

    source: int
    label: str
    target: int
    probability: Fraction | float


@dataclass(frozen=True, repr=False)
class SDFA(Model):
    """An automaton whose states stop with what their transitions leave of probability 1.

    States are any integers. Probabilities are kept as fractions; a float is read as the decimal
    that it prints as. Raises `ModelError`, naming the state, if the automaton is invalid.
    """

    kind: ClassVar[str] = "automaton"
    size_unit: ClassVar[str] = "states + transitions"

    initial: int
    transitions: tuple[Transition, ...]

    def __post_init__(self) -> None:
        given = [Transition._make(transition) for transition in self.transitions]
        leaving = defaultdict(list)
        for transition in given:
            leaving[transition.source].append(transition)
        exact = {state: _exact_probabilities(state, out) for state, out in leaving.items()}
        transitions = tuple(t._replace(probability=exact[t.source][t.label]) for t in given)
        object.__setattr__(self, "transitions", transitions)

    @property
    def start(self) -> int:
        """The initial state."""
        return self.initial

    @cached_property
    def stopping(self) -> dict[int, Fraction]:
        """Every state's stopping probability, the initial state first."""
        stopping = {self.initial: Fraction(1)}
        for source, _, target, probability in self.transitions:
            stopping[source] = stopping.get(source, Fraction(1)) - Fraction(probability)
            stopping.setdefault(target, Fraction(1))
        return stopping

    @property
    def size(self) -> int:
        """States + transitions."""
        return len(self.stopping) + len(self.transitions)

    @cached_property
    def steps(self) -> tuple[Step, ...]:
        """The transitions and then the stops, those with a probability above zero."""
        steps = [Step(s, label, t, float(p)) for s, label, t, p in self.transitions]
        steps += [Step(state, None, state, float(p)) for state, p in self.stopping.items()]
        return tuple(step for step in steps if step.probability > 0)

    @property
    def shown(self) -> tuple[str, ...]:
        """The transitions' labels, sorted."""
        return tuple(sorted({t.label for t in self.transitions if t.probability > 0}))

    def to_sdfa(self) -> "SDFA":
        """The automaton itself."""
        return self

    def to_graph(self) -> ActionGraph:
        """The graph with a node for each reachable state and label by which it is entered.

        Frequencies are the smallest whole numbers in the right ratio, or else the probabilities.
        """
        leaving = defaultdict(list)
        for transition in self.transitions:
            if transition.probability > 0:
                leaving[transition.source].append(transition)
        nodes: dict[tuple[int, str], int] = {}
        states = [self.initial]
        arcs = []
        for node, state in enumerate(states):
            shares = {}
            for _, label, target, probability in leaving[state]:
                if (target, label) not in nodes:
                    nodes[target, label] = len(states)
                    states.append(target)
                shares[nodes[target, label]] = Fraction(probability)
            if self.stopping[state]:
                shares[-1] = self.stopping[state]
            scale = math.lcm(*(share.denominator for share in shares.values()))
            arcs += [
                (node, target, int(p * scale) if scale <= LARGEST_EXACT_FLOAT else float(p))
                for target, p in shares.items()
            ]
        return ActionGraph(
            tuple(label for _, label in nodes),
            tuple(Arc(s, len(states) if t < 0 else t, frequency) for s, t, frequency in arcs),
        )

    def __repr__(self) -> str:
        return (
            f"SDFA(size={self.size}, states={len(self.stopping)}, "
            f"transitions={len(self.transitions)})"
        )


def sdfa_of_counts(model: Model, counts: NDArray[np.int64]) -> SDFA:
    """The automaton of a model's counted steps, each with its share of its state's count."""
    used = [(step, n) for step, n in zip(model.steps, counts.tolist(), strict=True) if n]
    visits: Counter[int] = Counter()
    for step, count in used:
        visits[step.source] += count
    transitions = (
        Transition(source, label, target, Fraction(count, visits[source]))
        for (source, label, target, _), count in used
        if label is not None
    )
    return SDFA(model.start, tuple(transitions))


def _exact_probabilities(state: int, leaving: list[Transition]) -> dict[str, Fraction]:
    """Check one state's transitions, and return their probabilities by label."""
    exact: dict[str, Fraction] = {}
    for _, label, _, p in leaving:
        if label in exact:
            raise ModelError(f"state {state} has two transitions labelled {label!r}; merge them")
        if not 0 <= p <= 1 + TOLERANCE:
            raise ModelError(
                f"state {state} gives {label!r} probability {p}; it must lie between 0 and 1"
            )
        exact[label] = Fraction(p) if isinstance(p, Rational) else Fraction(str(p))
    total = sum(exact.values(), Fraction())
    rounded = not all(isinstance(t.probability, Rational) for t in leaving)
    if rounded and abs(total - 1) <= TOLERANCE:
        return {label: p / total for label, p in exact.items()}
    if total > 1:
        raise ModelError(
            f"the probabilities that leave state {state} sum to {float(total):.12g}; "
            "lower them to at most 1"
        )
    return exact
