"""What every stochastic model is, and the members behind each thing that one can do."""

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any, ClassVar, NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.errors import ModelError
from erel.models.capabilities import can, lacking
from erel.models.sampler import Sampler

if TYPE_CHECKING:
    from erel.models.graph import ActionGraph
    from erel.models.sdfa import SDFA
    from erel.models.tolerant import TolerantMap


class Step(NamedTuple):
    """Something a model can do in state `source`. Stopping has no label and no real target."""

    source: int
    label: str | None
    target: int
    probability: float

    @property
    def is_detour(self) -> bool:
        """Whether the step follows no drawn arc."""
        return isinstance(self, Detour)


class Detour(Step):
    """A step that a model allows and does not draw. Like any step, it unpacks into four values."""

    __slots__ = ()


class Tuning(NamedTuple):
    """Where a model's counts come from: the share of a log's traces, and how it was prepared."""

    coverage: float
    preparation: Mapping[str, Any] | None


class StepArrays(NamedTuple):
    """A model's steps as columns, for work on very many of them.

    names: what the symbols stand for; None is the stop.
    sources, symbols, targets, probabilities, detours: (steps,) in the order of `Model.steps`.
    """

    names: tuple[str | None, ...]
    sources: NDArray[np.intp]
    symbols: NDArray[np.intp]
    targets: NDArray[np.intp]
    probabilities: NDArray[np.float64]
    detours: NDArray[np.bool_]


class Model(ABC):
    """A stochastic process model: it gives every trace a probability.

    A subclass with `start`, `steps` and `size` can do everything. One whose steps cannot be listed
    needs `size`, and `trace_bits` to be scored, `sampler` to be simulated, `drawn` to be drawn.

    kind, size_unit: what the model is called, and what its `size` counts.
    size_note: what to tell wherever its `compared_size` stands beside that of a strict map.
    is_tolerant: whether it has detours, which are steps that it allows and does not draw.
    file_version: the version of the .json model file that holds it.
    coverage: the share of traces that fit in the log that it was tuned to, if known.
    preparation: the keywords of `read_log` that shaped the traces of that log, if known.
    entries: the nodes of `drawn()` at which detours land.
    notes: what was assumed in reading it, in sentences.
    skipping: if `without_activity` made it, the model that it came from and what was removed.
    """

    kind: ClassVar[str] = "process map"
    size_unit: ClassVar[str] = "nodes + arcs"
    size_note: ClassVar[str | None] = None
    is_tolerant: ClassVar[bool] = False
    file_version: ClassVar[int] = 1
    coverage: float | None = None
    preparation: Mapping[str, Any] | None = None
    entries: tuple[int, ...] = ()
    notes: tuple[str, ...] = ()
    skipping: "tuple[Model, tuple[str, ...]] | None" = None

    @property
    @abstractmethod
    def size(self) -> int:
        """How large the model is, in its `size_unit`."""

    @property
    def compared_size(self) -> int:
        """The size to set beside a process map's."""
        return self.drawn().size

    @property
    def start(self) -> int:
        """The state in which every trace begins."""
        return 0

    @property
    def steps(self) -> tuple[Step, ...]:
        """Every step whose probability is above zero, stops included."""
        raise lacking(self, "step", "it has too many states to list")

    @property
    def is_wide(self) -> bool:
        """Whether its steps and its map, if it has them, take too long to list unasked."""
        return False

    def simplest(self) -> "Model":
        """What `read_model` makes of it: a simpler kind of model with the same probabilities."""
        return self

    @property
    def shown(self) -> tuple[str, ...]:
        """The activities that its picture shows or, if it has none, that it simulates; sorted."""
        try:
            return tuple(sorted(set(self.drawn().labels)))
        except ModelError:
            return tuple(sorted(self.sampler().activities))

    @property
    def block_activities(self) -> list[list[list[str]]]:
        """The activities of each branch of each parallel block; none unless it has blocks."""
        return []

    @property
    def hidden(self) -> tuple[str, ...]:
        """The activities that only detours reach."""
        return ()

    @property
    def on_map(self) -> float | None:
        """The share of its log's steps that follow a drawn arc, if it is tolerant."""
        return None

    @property
    def lost_in_map(self) -> str | None:
        """What `drawn()` loses, if anything, as a warning continues "this format ..."."""
        return None

    def to_sdfa(self) -> "SDFA":
        """An SDFA that gives every trace the same probability."""
        from erel.models.sdfa import SDFA, Transition

        moves = (Transition(s, label, t, p) for s, label, t, p in self.steps if label is not None)
        return SDFA(self.start, tuple(moves))

    def to_graph(self) -> "ActionGraph":
        """An action graph that gives every trace the same probability."""
        return self.to_sdfa().to_graph()

    def drawn(self) -> "ActionGraph":
        """The process map that stands for the model in pictures and in other tools' formats.

        Unlike `to_graph`, it may leave behaviour out, and is small if the model is.
        """
        return self.to_graph()

    def as_map(self) -> "ActionGraph | TolerantMap":
        """`drawn()`, with the model's detours if they are a tolerant map's."""
        return self.drawn()

    def without_detours(self) -> "Model":
        """What simulation and analysis take by default: a tolerant map's drawn arcs."""
        return self

    def exported(self) -> "Model":
        """What a format that holds no detours gets."""
        return self.without_detours()

    def sampler(self, detours: bool = False) -> Sampler:
        """What draws its traces. Raises `ModelError` if it can run forever, or nearly so."""
        from erel.models.chain import chain_sampler

        return chain_sampler(self, detours)

    def branch_place(
        self, source: str | int | None, target: str | None
    ) -> tuple["Model", str | int | None, str | None]:
        """The part of the model that holds this branch, and what that calls its two ends."""
        return self, source, target

    def branched(self, source: str | int | None, target: str | None, probability: float) -> "Model":
        """The model for `erel.with_branch`, which documents the arguments and checks them."""
        from erel.models.branching import branched_graph

        if not can(self, "step"):
            raise lacking(self, "branch", "no process map has its probabilities")
        return branched_graph(self.to_graph(), source, target, probability)

    def for_counting(self, activities: Sequence[str]) -> "Model":
        """The model through which a log with these activities is walked to retune this one."""
        return self

    def recounted(self, counts: NDArray[np.int64], tuning: Tuning) -> "Model":
        """The model with these counts for its `steps`, and without what they leave unused."""
        from erel.models.sdfa import sdfa_of_counts

        return sdfa_of_counts(self, counts)

    @cached_property
    def step_arrays(self) -> StepArrays:
        """The `steps` as columns. States are renumbered from 0, which is the start."""
        states, names = {self.start: 0}, dict[str | None, int]()
        rows = [
            (
                states.setdefault(source, len(states)),
                names.setdefault(label, len(names)),
                states.setdefault(target, len(states)),
            )
            for source, label, target, _ in self.steps
        ]
        sources, symbols, targets = np.array(rows, np.intp).reshape(-1, 3).T
        probabilities = np.array([step.probability for step in self.steps], np.float64)
        detours = np.array([step.is_detour for step in self.steps], bool)
        return StepArrays(tuple(names), sources, symbols, targets, probabilities, detours)

    def describe_state(self, state: int) -> str:
        """How messages name a state."""
        return f"state {state}"

    def trace_bits(self, trace: Sequence[str]) -> float:
        """−log₂ of the trace's probability, stopping included; infinity if it does not fit."""
        state, bits = self.start, 0.0
        for label in (*trace, None):
            step = self._step_at.get((state, label))
            if step is None:
                return math.inf
            state, bits = step.target, bits - math.log2(step.probability)
        return bits

    def probability(self, trace: Sequence[str]) -> float:
        """The trace's probability. It underflows on very long traces; `trace_bits` does not."""
        return math.exp2(-self.trace_bits(trace))

    @cached_property
    def livelocks(self) -> tuple[int, ...]:
        """The states that the model can reach and from which it can never stop, if it lists any."""
        if not can(self, "step"):
            return ()
        moves = [(step.source, step.target) for step in self.steps if step.label is not None]
        stops = [step.source for step in self.steps if step.label is None]
        can_stop = reachable(stops, ((target, source) for source, target in moves))
        return tuple(sorted(reachable([self.start], moves) - can_stop))

    @cached_property
    def _step_at(self) -> dict[tuple[int, str | None], Step]:
        return {(step.source, step.label): step for step in self.steps}

    def _repr_svg_(self) -> str:
        from erel.drawing import to_svg

        return to_svg(self)


def reachable(roots: Iterable[int], arcs: Iterable[tuple[int, int]]) -> set[int]:
    """The roots and all that the arcs lead to from them."""
    successors = defaultdict(list)
    for source, target in arcs:
        successors[source].append(target)
    seen = set(roots)
    stack = list(seen)
    while stack:
        new = set(successors[stack.pop()]) - seen
        seen |= new
        stack += new
    return seen


def require_model(model: object) -> None:
    """Raise `ModelError` for what is often passed for a model: its path, or a frontier's point."""
    if not isinstance(model, Model):
        raise ModelError(
            f"the model is a {type(model).__name__}; give what erel.read_model returns for a file "
            "or for pm4py's net, or a point's `model`"
        )
