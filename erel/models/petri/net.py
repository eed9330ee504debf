"""The bounded stochastic Petri net, which may have silent steps, concurrency and twin labels."""

import copy
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from erel.errors import ModelError
from erel.models.capabilities import can, lacking
from erel.models.chain import ChainSampler, marking_chain
from erel.models.graph import ActionGraph, Number
from erel.models.model import Model, Step, Tuning
from erel.models.petri.determinism import graph_of_net
from erel.models.petri.firing_probabilities import FiringProbabilities
from erel.models.petri.marking_sets import MarkingSets
from erel.models.petri.markings import MarkingGraph, NetTransition, describe, explore
from erel.models.sampler import MAX_EXPECTED_LENGTH, Sampler
from erel.models.sdfa import SDFA
from erel.wording import quoted

_NO_FIRINGS = np.zeros(0, np.intp)


@dataclass(frozen=True, repr=False)
class PetriNet(Model):
    """A net in which an enabled transition fires with its share of the enabled weight.

    A run ends where nothing is enabled, and a trace's probability is the sum over its runs. If the
    net has `finals`, a run that ends in another marking is stuck: it is no trace, and the other
    runs share its probability. A transition of weight 0 never fires.
    `coverage` and `preparation` are as for an `ActionGraph`. `notes` say what was assumed.
    Raises `ModelError` with the cause if the net is invalid, unbounded or has too many markings.
    """

    kind: ClassVar[str] = "Petri net"
    size_unit: ClassVar[str] = "places + transitions + arcs"
    size_note: ClassVar[str | None] = (
        "A Petri net's size is places + transitions + arcs, so it is not the same currency as a "
        "process map's nodes + arcs."
    )

    places: tuple[str, ...]
    transitions: tuple[NetTransition, ...]
    initial: Counter[str]
    finals: tuple[Counter[str], ...] = ()
    coverage: float | None = field(default=None, compare=False)
    preparation: Mapping[str, Any] | None = field(default=None, compare=False)
    notes: tuple[str, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        object.__setattr__(self, "places", tuple(self.places))
        known = set(self.places)

        def tokens(given: Any, owner: str) -> Counter[str]:
            found = Counter(given)
            for place, n in found.items():
                if place not in known or n < 0:
                    raise ModelError(
                        f"{owner} has {n} tokens for {quoted(place)}; give a whole number from 0, "
                        "for a place of the net"
                    )
            return +found

        transitions = tuple(
            t._replace(
                consumes=tokens(t.consumes, f"transition {t.name}"),
                produces=tokens(t.produces, f"transition {t.name}"),
            )
            for t in (NetTransition(*row) for row in self.transitions)
        )
        finals = (tokens(final, "the final marking") for final in self.finals)
        object.__setattr__(self, "transitions", transitions)
        object.__setattr__(self, "initial", tokens(self.initial, "the initial marking"))
        object.__setattr__(self, "finals", tuple(finals))
        self._check_parts()
        self._check_runs()
        if (stuck := self.markings.stuck).any():
            note = (
                f"a run can get stuck in {self.describe_state(int(stuck.argmax()))}, short of the "
                "final marking; such runs are no traces, and the others share their probability"
            )
            object.__setattr__(self, "notes", tuple(dict.fromkeys([*self.notes, note])))

    def _check_parts(self) -> None:
        names = Counter([*self.places, *(transition.name for transition in self.transitions)])
        if twice := [name for name, uses in names.items() if uses > 1]:
            raise ModelError(
                f"two places or transitions are called {quoted(twice[0])}; give each its own name"
            )
        for name, _, weight, *_ in self.transitions:
            if not 0 <= weight < math.inf:
                raise ModelError(
                    f"transition {name} has weight {weight}; it must be finite and not negative"
                )

    def _check_runs(self) -> None:
        """Refuse a net with no trace, and what the tools that run such nets disagree on."""
        graph = self.markings
        priorities = np.array([transition.priority for transition in self.transitions])
        differ = np.diff(priorities[graph.transitions]) != 0
        for at in np.flatnonzero(differ & (np.diff(graph.sources) == 0))[:1].tolist():
            names = (self.transitions[index].name for index in graph.transitions[at : at + 2])
            raise ModelError(
                f"transitions {' and '.join(names)} compete in marking "
                f"{graph.describe(graph.sources[at])} with different priorities, which ProM obeys "
                "and pm4py ignores; give them one priority"
            )
        for final in graph.finals or ():
            if not graph.dead[final]:
                raise ModelError(
                    f"the final marking {graph.describe(final)} enables transitions, and stopping "
                    "there has no weight; add a silent transition to a new final place"
                )
        if graph.stuck.any() and not graph.stops.any():
            raise ModelError(
                f"no run reaches the final marking {describe(self.finals[0])}, and one sticks in "
                f"{graph.describe(int(graph.stuck.argmax()))}; correct the net or its final marking"
            )

    @cached_property
    def markings(self) -> MarkingGraph:
        """The markings that the net can reach, and the firings between them."""
        return explore(self.transitions, self.initial, self.finals)

    @cached_property
    def chances(self) -> FiringProbabilities:
        """The probabilities of the firings of `markings`."""
        return FiringProbabilities(self.markings, self.weights)

    @property
    def weights(self) -> NDArray[np.float64]:
        """Each transition's weight."""
        return np.array([float(transition.weight) for transition in self.transitions])

    @cached_property
    def activities(self) -> tuple[str, ...]:
        """The transitions' labels, sorted."""
        return tuple(sorted({t.label for t in self.transitions if t.label is not None}))

    @cached_property
    def regions(self) -> MarkingSets:
        """The sets of markings that the prefixes of traces lead to."""
        return MarkingSets(self.markings, self._firings)

    @cached_property
    def _firings(self) -> dict[str, NDArray[np.intp]]:
        """For each activity, which firings of `markings` have it as their label."""
        codes = {name: code for code, name in enumerate((None, *self.activities))}
        symbols = np.array([codes[transition.label] for transition in self.transitions], np.intp)
        fired = symbols[self.markings.transitions]
        bounds = np.cumsum(np.bincount(fired, minlength=len(codes)))
        _, *visible, _ = np.split(np.argsort(fired, kind="stable"), bounds)
        return dict(zip(self.activities, visible, strict=True))

    @property
    def start(self) -> int:
        """The initial marking."""
        return 0

    @property
    def size(self) -> int:
        """Places + transitions + arcs, which is not a process map's currency."""
        arcs = sum(len(t.consumes) + len(t.produces) for t in self.transitions)
        return len(self.places) + len(self.transitions) + arcs

    @property
    def compared_size(self) -> int:
        """Its own size, since no map need have its probabilities."""
        return self.size

    @property
    def livelocks(self) -> tuple[int, ...]:
        """The markings from which no run ends."""
        return tuple(np.flatnonzero(self.markings.endless).tolist())

    @property
    def shown(self) -> tuple[str, ...]:
        """Its `activities`."""
        return self.activities

    @property
    def is_wide(self) -> bool:
        """Whether so much is concurrent that its map would be far larger than it is."""
        return self.markings.is_wide

    def simplest(self) -> Model:
        """Its graph if it is deterministic, not wide, and no run gets stuck; else the net."""
        is_map = not self.is_wide and not self.markings.stuck.any() and can(self, "draw")
        return self._graph if is_map else self

    def sampler(self, detours: bool = False) -> Sampler:
        """What fires its transitions. Raises `ModelError` if it can run forever, or nearly so."""
        return ChainSampler(marking_chain(self, MAX_EXPECTED_LENGTH))

    def describe_state(self, state: int) -> str:
        """How messages name a marking."""
        return f"marking {self.markings.describe(state)}"

    def trace_bits(self, trace: Sequence[str]) -> float:
        """−log₂ of the summed probability of the trace's runs; infinity if it has none."""
        return self.chances.trace_bits(self._firings.get(label, _NO_FIRINGS) for label in trace)

    def with_weights(self, weights: Sequence[Number], tuning: Tuning) -> "PetriNet":
        """The same net with other weights, which are above zero just where its own are."""
        net = copy.copy(self)
        pairs = zip(self.transitions, weights, strict=True)
        transitions = tuple(transition._replace(weight=weight) for transition, weight in pairs)
        vars(net).update(tuning._asdict(), notes=(), transitions=transitions)
        vars(net).update(markings=self.markings, regions=self.regions)
        return net

    @property
    def steps(self) -> tuple[Step, ...]:
        """The steps of `to_graph`. Raises `ModelError` if the net has no graph."""
        return self._graph.steps

    def to_graph(self) -> ActionGraph:
        """The graph of the net's markings. Raises `ModelError` unless it is deterministic."""
        return self._graph

    def to_sdfa(self) -> SDFA:
        """The automaton of `to_graph`. Raises `ModelError` if the net has no graph."""
        return self._graph.to_sdfa()

    @cached_property
    def _graph(self) -> ActionGraph:
        try:
            return graph_of_net(self)
        except ModelError as error:
            formats = ".pnml" if self.markings.stuck.any() else ".pnml or .slpn"
            fix = f"write it as {formats}, or score, retune, simulate, analyse or draw it as it is"
            raise lacking(self, "draw", str(error), fix) from None

    def __getstate__(self) -> dict[str, Any]:
        """A copy or a pickle has only the fields: SciPy's factors cannot be pickled."""
        return {part.name: getattr(self, part.name) for part in fields(self)}

    def __hash__(self) -> int:
        return hash((self.places, tuple(transition[:3] for transition in self.transitions)))

    def __repr__(self) -> str:
        return (
            f"PetriNet(size={self.size}, places={len(self.places)}, "
            f"transitions={len(self.transitions)}, markings={len(self.markings)})"
        )
