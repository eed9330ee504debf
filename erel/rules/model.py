"""The rule model: one node an activity, and at each a tree of questions on the case's history."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from erel.errors import ModelError
from erel.log import EventLog, log_of_traces
from erel.measure.moves import NONE, Moves, moves_in
from erel.measure.walks import Replay, replay_in
from erel.models.graph import ActionGraph, Arc
from erel.models.model import Model, reachable
from erel.models.sampler import Sampler
from erel.models.sdfa import SDFA
from erel.rules.branching import branched_trees
from erel.rules.counting import Counted, parts_of
from erel.rules.learning import grown
from erel.rules.sampling import RuleSampler
from erel.rules.steps import prefix_steps
from erel.rules.trees import Trees, stumps
from erel.rules.unfolding import unfolded
from erel.rules.words import Rule, rules_of, situation
from erel.wording import quoted

# Enough to find any trap that catches one case in fifty, which simulation would refuse.
_TRIAL_CASES, _TRIAL_STEPS = 500, 4100


@dataclass(frozen=True, eq=False, repr=False)
class RuleModel(Model):
    """A model that remembers. Make one with `erel.learn_rules`, or take a frontier's `rules`.

    Every trace of its activities has a probability, since each leaf is smoothed towards its
    parent. Simulation takes only the steps that the log took at a leaf; any other is a detour.
    Raises `ModelError`, naming the place, if a case could come to a dead end or never stop.
    """

    kind: ClassVar[str] = "rule model"
    size_unit: ClassVar[str] = "nodes + arcs of its map"
    size_note: ClassVar[str | None] = (
        "A rule model's size is that of its map and leaves out its rules, so it is not the same "
        "currency as a strict map's."
    )
    file_version: ClassVar[int] = 3

    trees: Trees
    preparation: Mapping[str, Any] | None = None

    def __post_init__(self) -> None:
        trees, graph = self.trees, self._graph
        if not trees.by_activity or trees.classes != len(trees.activities) + 1:
            raise ModelError('a rule model has "trees", one an activity, and no "classes"')
        if asked := [question for question in trees.questions if question.is_context]:
            raise ModelError(
                f"a rule asks about the column {quoted(asked[0].subject)}, and a model can ask "
                "only about a case's history; remove that rule"
            )
        is_empty = (trees.totals == 0) & (np.arange(len(trees)) >= trees.first_child)
        if is_empty.any():
            where = situation(trees, int(is_empty.argmax()))
            raise ModelError(
                f'a leaf has no counts, so no step can follow ({where}); give it a "next" or an '
                '"end", or remove its question'
            )
        if graph.livelocks:
            raise ModelError(
                "the model can run forever: no steps lead to an end from "
                f"{quoted(graph.label(graph.livelocks[-1]))}; give one of its leaves a way out, "
                'or an "end"'
            )

    @property
    def activities(self) -> tuple[str, ...]:
        """The alphabet."""
        return self.trees.activities

    @cached_property
    def rules(self) -> tuple[Rule, ...]:
        """Each question of its trees in words, the one that saves most bits first."""
        return tuple(rules_of(self.trees))

    @property
    def size(self) -> int:
        """Nodes + arcs of its map. The number of rules is not a size."""
        return self._graph.size

    @property
    def lost_in_map(self) -> str:
        """Its smoothing, once it is `exported`."""
        return (
            "holds the rule model unfolded, with only the steps that it simulates; a case that "
            "takes another no longer fits. Use .json or .sdfa for the whole model."
        )

    def drawn(self) -> ActionGraph:
        """The directly-follows graph of its counts, which forgets the rules."""
        return self._graph

    def to_sdfa(self) -> SDFA:
        """The automaton with a state for each history that the rules tell apart.

        Raises `ModelError` if that is too large.
        """
        return unfolded(self, self.trees, detours=True)

    def exported(self) -> ActionGraph:
        """The unfolded graph of the steps that it simulates. Raises `ModelError` if too large."""
        graph = unfolded(self, self.trees, detours=False).to_graph()
        return replace(graph, preparation=self.preparation)

    def trace_bits(self, trace: Sequence[str]) -> float:
        """−log₂ of the trace's probability; infinity if it has an unknown activity."""
        return float(_RuleReplay(self, log_of_traces([trace])).bits[0])

    def sampler(self, detours: bool = False) -> Sampler:
        """What draws its traces."""
        return RuleSampler(self.trees, detours)

    def branched(self, source: str | int | None, target: str | None, probability: float) -> Model:
        """The model with the odds of that step scaled alike in every leaf after `source`."""
        if isinstance(source, int):
            if not 0 <= source < self._graph.end:
                raise ModelError(f"the graph has no node {source} with a way on")
            source = self._graph.label(source)
        return replace(self, trees=branched_trees(self.trees, source, target, probability))

    def for_counting(self, activities: Sequence[str]) -> "RuleModel":
        """The model with these activities too, so that every trace of them fits."""
        names = tuple(sorted({*self.activities, *activities}))
        return replace(self, trees=self.trees.rebuilt(names))

    @cached_property
    def _graph(self) -> ActionGraph:
        trees, start = self.trees, len(self.activities)
        nodes, symbols, counts = trees.cells
        at_root = (nodes > 0) & (nodes < trees.first_child)
        steps = list(zip((nodes[at_root] - 1).tolist(), symbols[at_root].tolist(), strict=True))
        # One symbol stands for the start and for the end.
        shown = sorted(reachable([start], steps) - {start})
        for symbol in (start, *shown):
            if not trees.totals[symbol + 1]:
                raise ModelError(
                    f"no step can follow ({situation(trees, symbol + 1)}): its tree is missing or "
                    'has no counts; give it a "next" or an "end"'
                )
        node = {symbol: number for number, symbol in enumerate((start, *shown))}
        arcs = (
            Arc(node[source], node[target] or len(node), int(n) if n == int(n) else n)
            for (source, target), n in zip(steps, counts[at_root].tolist(), strict=True)
            if source in node
        )
        labels = tuple(self.activities[symbol] for symbol in shown)
        return ActionGraph(labels, tuple(sorted(arcs)), preparation=self.preparation)

    @cached_property
    def _identity(self) -> tuple[object, ...]:
        forks = tuple((node, *fork[:3]) for node, fork in sorted(self.trees.forks.items()))
        return self.activities, forks, *(column.tobytes() for column in self.trees.leaf_cells)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, RuleModel) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self._identity)

    def __repr__(self) -> str:
        return f"RuleModel(activities={len(self.activities)}, rules={len(self.trees.forks)})"


def learn_rules(log: object) -> RuleModel:
    """The rule model of whatever `read_log` takes. A rule stays only if it saves bits on balance.

    A case that is marked as running counts for the steps that it took, and not for an end.
    """
    if not isinstance(log, EventLog):
        from erel.readers import read_log

        log = read_log(log)
    counted = Counted.of(log)
    trees = grown(stumps(log.activities, len(log.activities) + 1), counted.to_learn_from(), None)
    return _counted(trees, counted)


def _counted(trees: Trees, counted: Counted) -> RuleModel:
    """The model with the counts of this log.

    It drops the questions that do not divide its steps, and those that trap cases in a loop.
    """
    while True:
        trees = counted.recount(trees)
        if not trees.totals[trees.first_child :].all():
            trees = trees.rebuilt(trees.activities)
        traps = RuleSampler(trees).trial(_TRIAL_CASES, _TRIAL_STEPS).traps if trees.forks else []
        if not traps:
            return RuleModel(trees, counted.log.preparation)
        cells = trees.leaf_cells.take(~np.isin(trees.leaf_cells.nodes, traps))
        trees = replace(trees, leaf_cells=cells).rebuilt(trees.activities)


class _RuleReplay(Replay):
    """A detour is a step that the model's log never took at that leaf.

    strays: for each of the log's closed symbols, whether the model would not simulate it.
    """

    def __init__(self, model: RuleModel, log: EventLog) -> None:
        super().__init__(model, log)
        self._trees, self._firsts = model.trees, log.offsets[:-1] + np.arange(log.variants)
        known = {name: symbol for symbol, name in enumerate(model.activities)}
        self._symbols = np.array([*(known.get(name, -1) for name in log.activities), len(known)])
        parts = zip(*(self._walked(part) for _, part in parts_of(log)), strict=True)
        self._bits, self.strays, self._is_known = map(np.concatenate, parts)

    def _walked(self, part: EventLog) -> tuple[NDArray[Any], ...]:
        steps, arcs = prefix_steps(part)
        leaves, symbols = self._trees.leaves(steps), self._symbols[steps.next]
        is_known, symbols = symbols >= 0, np.maximum(symbols, 0)
        bits = np.where(is_known, -np.log2(self._trees.probability(leaves, symbols)), math.inf)
        is_taken = (self._trees.count(leaves, symbols) > 0) & is_known
        firsts = part.offsets[:-1] + np.arange(part.variants)
        return np.add.reduceat(bits[arcs], firsts), ~is_taken[arcs], is_known[arcs]

    @property
    def bits(self) -> NDArray[np.float64]:
        return np.asarray(self._bits)

    @property
    def followed(self) -> NDArray[np.int64]:
        strays = np.append(np.flatnonzero(self.strays), len(self.strays))
        first = strays[strays.searchsorted(self._firsts)]
        return np.asarray(np.minimum(first - self._firsts, self.log.lengths + 1))

    @property
    def on_map(self) -> NDArray[np.int64]:
        return np.add.reduceat(~self.strays, self._firsts, dtype=np.int64)

    @property
    def detours(self) -> NDArray[np.int64]:
        return np.add.reduceat(self.strays & self._is_known, self._firsts, dtype=np.int64)

    def retuned(self) -> RuleModel:
        return _counted(self._trees.rebuilt(self.log.activities), Counted.of(self.log))


def _rule_moves(model: RuleModel, log: EventLog) -> Moves:
    """The moves on its map, where a step that a rule forbids follows no arc."""
    found = moves_in(model.drawn(), log)
    of_prefix = np.zeros(len(found.tree.parents), np.bool_)
    of_prefix[found.tree.of_symbol] = _RuleReplay(model, log).strays
    strays = of_prefix[found.later]
    return replace(found, arcs=np.where(strays, NONE, found.arcs), deviates=strays)


replay_in.register(RuleModel, _RuleReplay)
moves_in.register(RuleModel, _rule_moves)
