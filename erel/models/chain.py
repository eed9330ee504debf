"""A model as an absorbing Markov chain in arrays."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from erel.errors import ModelError
from erel.models.model import Model, reachable, require_model

STOP = -1

# Beyond this expected length, rounding in the probabilities decides the answers.
_LONGEST_SOLVABLE = 1e12


@dataclass(frozen=True, eq=False)
class Chain:
    """The steps that a model can reach, ordered by state. State 0 is the start.

    states: the model's name for each state.
    activities: the sorted activities that it can reach.
    origins: (steps,) each step's index into `model.steps`.
    sources, targets: (steps,) its states; a stop's target is 0.
    symbols: (steps,) its activity's index, or STOP.
    probabilities: (steps,) its probability in its source.
    """

    model: Model
    states: tuple[int, ...]
    activities: tuple[str, ...]
    origins: NDArray[np.intp]
    sources: NDArray[np.intp]
    targets: NDArray[np.intp]
    symbols: NDArray[np.intp]
    probabilities: NDArray[np.float64]

    @cached_property
    def moves(self) -> NDArray[np.bool_]:
        """Whether each step is an event rather than a stop."""
        moves: NDArray[np.bool_] = self.symbols != STOP
        return moves

    def flow(self, ends: NDArray[np.bool_] | None = None) -> NDArray[np.float64]:
        """How often a case is expected to take each step, if it also ends at the steps `ends`."""
        going_on = self.moves if ends is None else self.moves & ~ends
        start = np.zeros(len(self.states))
        start[0] = 1
        visits = self._solve(going_on, start, forward=True)
        return np.maximum(visits[self.sources], 0) * self.probabilities

    @cached_property
    def remaining(self) -> NDArray[np.float64]:
        """The expected number of events still to come in each state."""
        events = np.bincount(self.sources, self.probabilities * self.moves, len(self.states))
        return self._solve(self.moves, events.astype(float), forward=False)

    def _solve(
        self, going_on: NDArray[np.bool_], known: NDArray[np.float64], *, forward: bool
    ) -> NDArray[np.float64]:
        """Solve (I − P)x = known, or its transpose, where P holds the steps `going_on`."""
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        size, loops = len(self.states), going_on & (self.sources == self.targets)
        across, diagonal = going_on & ~loops, np.arange(size)
        # Summing the ways out is accurate where 1 minus a near-certain loop is not.
        ways_out = np.bincount(self.sources, self.probabilities * ~loops, size)
        entries: tuple[Any, ...] = (
            np.concatenate([ways_out, -self.probabilities[across]]),
            (np.append(diagonal, self.sources[across]), np.append(diagonal, self.targets[across])),
        )
        try:
            factors = splu(csc_array(entries, shape=(size, size)))
        except RuntimeError:
            return np.full(size, np.inf)
        return np.asarray(factors.solve(known, "T" if forward else "N"))


def chain_of(model: Model, longest: float = _LONGEST_SOLVABLE) -> Chain:
    """The chain of the model's graph.

    Raises `ModelError`, naming the states as the model does, if it can run forever or a state
    expects more than `longest` events to come.
    """
    require_model(model)
    if model.livelocks:
        raise ModelError(
            "the model can run forever: it never stops once it is in "
            f"{_named(model, list(model.livelocks))}; give it a way from there to the end"
        )
    chain = _chain(model)
    too_long = np.flatnonzero(~(np.abs(chain.remaining) <= longest)).tolist()
    if too_long:
        raise ModelError(
            f"the model all but never stops: over {longest:,.0f} more events are expected from "
            f"{_named(model, [chain.states[state] for state in too_long])}; "
            "make a way out of its loops likelier"
        )
    graph = model.drawn()
    return chain if graph is model else _chain(graph)


def _chain(model: Model) -> Chain:
    moves = ((step.source, step.target) for step in model.steps if step.label is not None)
    states = (model.start, *sorted(reachable([model.start], moves) - {model.start}))
    number = {state: index for index, state in enumerate(states)}
    origins = sorted(
        (index for index, step in enumerate(model.steps) if step.source in number),
        key=lambda index: number[model.steps[index].source],
    )
    steps = [model.steps[index] for index in origins]
    activities = tuple(sorted({step.label for step in steps if step.label is not None}))
    codes = {None: STOP} | {name: code for code, name in enumerate(activities)}
    return Chain(
        model,
        states,
        activities,
        origins=np.array(origins),
        sources=np.array([number[step.source] for step in steps]),
        targets=np.array([0 if step.label is None else number[step.target] for step in steps]),
        symbols=np.array([codes[step.label] for step in steps]),
        probabilities=np.array([step.probability for step in steps]),
    )


def _named(model: Model, states: list[int]) -> str:
    more = f" and {len(states) - 10} more" if len(states) > 10 else ""
    return ", ".join(map(model.describe_state, states[:10])) + more
