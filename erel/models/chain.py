"""A model as an absorbing Markov chain in arrays."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import NDArray

from erel.errors import ModelError
from erel.models.capabilities import can
from erel.models.model import Model, reachable, require_model
from erel.models.petri.passage import Floats, Indices, elimination_order, factorised
from erel.models.sampler import MAX_EXPECTED_LENGTH, SILENT, STOP, Advance, Sampler

if TYPE_CHECKING:
    from erel.models.petri.net import PetriNet

# Beyond this expected length, rounding in the probabilities decides the answers.
_LONGEST_SOLVABLE = 1e12

# So few are solved sooner than SciPy loads.
_FEW_STATES = 150

_Kind = TypeVar("_Kind", bound=Model)


@dataclass(frozen=True, eq=False)
class Chain:
    """The steps that a model can reach, ordered by state. State 0 is the start.

    states: the model's name for each state.
    activities: the sorted activities that it can reach.
    origins: (steps,) each step's index into `model.steps`.
    sources, targets: (steps,) its states; a stop's target is 0.
    symbols: (steps,) its activity's index, STOP, or in a `marking_chain` SILENT.
    probabilities: (steps,) its probability in its source.
    has_model_steps: False for a `marking_chain`, whose steps are firings.
    """

    model: Model
    states: tuple[int, ...]
    activities: tuple[str, ...]
    origins: NDArray[np.intp]
    sources: NDArray[np.intp]
    targets: NDArray[np.intp]
    symbols: NDArray[np.intp]
    probabilities: NDArray[np.float64]
    has_model_steps: ClassVar[bool] = True

    @cached_property
    def moves(self) -> NDArray[np.bool_]:
        """Whether each step goes on rather than stops."""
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
        size, loops = len(self.states), going_on & (self.sources == self.targets)
        across, diagonal = going_on & ~loops, np.arange(size)
        # Summing the ways out is accurate where 1 minus a near-certain loop is not.
        ways_out = np.bincount(self.sources, self.probabilities * ~loops, size)
        entries = np.append(ways_out, -self.probabilities[across])
        rows, columns = (np.append(diagonal, end[across]) for end in (self.sources, self.targets))
        try:
            return self._solved(entries, rows, columns, known, "T" if forward else "N")
        except (RuntimeError, np.linalg.LinAlgError):
            return np.full(size, np.inf)

    def _solved(
        self, entries: Floats, rows: Indices, columns: Indices, known: Floats, way: str
    ) -> Floats:
        if len(known) <= _FEW_STATES:
            dense = np.zeros((len(known), len(known)))
            np.add.at(dense, (rows, columns), entries)
            return np.linalg.solve(dense.T if way == "T" else dense, known).astype(np.float64)
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        matrix = csc_array((entries, (rows, columns)), shape=(len(known), len(known)))
        return np.asarray(splu(matrix).solve(known, way))


class _MarkingChain(Chain):
    has_model_steps = False

    def _solved(
        self, entries: Floats, rows: Indices, columns: Indices, known: Floats, way: str
    ) -> Floats:
        order = elimination_order(len(known), rows, columns)
        rank = np.argsort(order)
        factors = factorised(len(known), entries, rank[rows], rank[columns])
        return np.asarray(factors.solve(known[order], way)[rank])


class ChainSampler(Sampler):
    """Draws the traces of a chain."""

    chain: Chain

    def __init__(self, chain: Chain) -> None:
        self.chain, self.activities = chain, chain.activities
        # State s owns the integers from s·width on, and each of its steps a share of them. So one
        # search finds every running case's next step.
        self._width = width = 1 << (62 - len(chain.states).bit_length())
        shares = np.maximum(chain.probabilities * width, 1).astype(np.int64)
        before = np.cumsum(shares) - shares
        within = before - before[chain.sources.searchsorted(chain.sources)]
        self._lowest = chain.sources * width + np.minimum(within, width)
        self._row_after = chain.targets * width

    def begin(self, cases: int) -> Advance:
        """So many cases in state 0."""
        rows = np.zeros(cases, np.int64)

        def advance(running: NDArray[np.intp], chances: NDArray[np.float64]) -> NDArray[np.intp]:
            drawn = rows.take(running) + (chances * self._width).astype(np.int64)
            steps = self._lowest.searchsorted(drawn, "right") - 1
            rows[running] = self._row_after.take(steps)
            return self.chain.symbols.take(steps)

        return advance


def chain_sampler(model: Model, detours: bool) -> ChainSampler:
    """The sampler of a model that lists its steps. Raises `ModelError` as `chain_of` does."""
    if detours and model.is_tolerant:
        return ChainSampler(detour_chain(model, MAX_EXPECTED_LENGTH))
    return ChainSampler(chain_of(model.without_detours(), MAX_EXPECTED_LENGTH))


def chain_of(model: Model, longest: float = _LONGEST_SOLVABLE) -> Chain:
    """The chain of the model's graph.

    Raises `ModelError`, naming the states as the model does, if it can run forever or a state
    expects more than `longest` events to come.
    """
    require_model(model)
    graph = model.drawn()
    chain = detour_chain(model if can(model, "step") else graph, longest)
    return chain if graph is chain.model else _chain(graph)


def detour_chain(model: Model, longest: float = _LONGEST_SOLVABLE) -> Chain:
    """The chain of the model's own steps, detours included. Raises as `chain_of` does."""
    require_model(model)
    return _finite(model, _chain, longest)


def marking_chain(net: "PetriNet", longest: float = _LONGEST_SOLVABLE) -> Chain:
    """The chain of the net's markings, whose steps are firings and may be SILENT.

    It has no run that gets stuck. `origins` are transitions, or -1 for a stop, and `remaining`
    counts silent firings too. Raises `ModelError` as `chain_of` does.
    """
    return _finite(net, _marking_chain, longest)


def _finite(model: _Kind, build: Callable[[_Kind], Chain], longest: float) -> Chain:
    if model.livelocks:
        raise ModelError(
            "the model can run forever: it never stops once it is in "
            f"{_named(model, list(model.livelocks))}; give it a way from there to the end"
        )
    chain = build(model)
    too_long = np.flatnonzero(~(np.abs(chain.remaining) <= longest)).tolist()
    if too_long:
        raise ModelError(
            f"the model all but never stops: over {longest:,.0f} more events are expected from "
            f"{_named(model, [chain.states[state] for state in too_long])}; "
            "make a way out of its loops likelier"
        )
    return chain


def _marking_chain(net: "PetriNet") -> Chain:
    graph = net.markings
    states, stops = np.flatnonzero(~graph.doomed), np.flatnonzero(graph.stops)
    firings = np.flatnonzero(net.chances.probabilities)
    labels = [net.transitions[index].label for index in np.unique(graph.transitions[firings])]
    activities = tuple(sorted({label for label in labels if label is not None}))
    codes: dict[str | None, int] = {name: code for code, name in enumerate(activities)}
    symbols = np.array([*(codes.get(t.label, SILENT) for t in net.transitions), STOP])
    order = np.argsort(np.append(graph.sources[firings], stops), kind="stable")

    def column(of_firings: NDArray[Any], of_stops: Any) -> NDArray[Any]:
        return np.append(of_firings[firings], np.broadcast_to(of_stops, len(stops)))[order]

    origins = column(graph.transitions, -1)
    return _MarkingChain(
        net,
        tuple(states.tolist()),
        activities,
        origins,
        sources=states.searchsorted(column(graph.sources, stops)),
        targets=states.searchsorted(column(graph.targets, 0)),
        symbols=symbols[origins],
        probabilities=column(net.chances.probabilities, 1.0),
    )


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
