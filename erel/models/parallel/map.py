"""The map with blocks: a tolerant map in which a node may stand for branches in any order."""

import math
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar, NamedTuple

from erel.errors import ModelError
from erel.models.branching import branched_graph
from erel.models.capabilities import lacking
from erel.models.graph import ActionGraph, Arc
from erel.models.model import Model, Step
from erel.models.parallel.block import Block
from erel.models.parallel.sampler import ParallelSampler
from erel.models.sampler import Sampler
from erel.models.tolerant import TolerantMap
from erel.wording import quoted, share

_OTHER_FORMATS = "write it as .json, .pnml, .slpn or .bpmn, or take overview.json"


class Part(NamedTuple):
    """The outer map or a branch, and its place in the `Diagram`.

    sources, targets: for each of its nodes, the diagram's node at which arcs leave it and arrive.
    first_arc: where its arcs begin among the diagram's.
    """

    map: TolerantMap
    sources: tuple[int, ...]
    targets: tuple[int, ...]
    first_arc: int


class Diagram(NamedTuple):
    """All nodes and drawn arcs of a map with blocks, numbered as its picture has them.

    The start and the outer nodes keep their numbers, and a block's node is its fork. Then come
    each block's branches and its join, and last the end.

    labels: each node's activity, or its block's name for a fork or join; None for start and end.
    arcs: those with a frequency, part after part. The skips of two branches have the same ends.
    gates: each block's fork and join.
    parts: the outer map, and then all branches.
    """

    labels: tuple[str | None, ...]
    arcs: tuple[Arc, ...]
    gates: tuple[tuple[int, int], ...]
    parts: tuple[Part, ...]


@dataclass(frozen=True, repr=False)
class ParallelMap(Model):
    """A tolerant map with parallel blocks.

    A visit to a block is a longest run of its activities, so a trace has one reading. Its
    probability is that of the outer map for the trace with each visit made one event, times that
    of each visit.

    outer: the map around the blocks. It has one node for each, labelled with the block's name.
    passing: the outer map's activities that do not end a visit, if it goes on after them.
    Raises `ModelError` if the parts do not fit together.
    """

    kind: ClassVar[str] = "map with blocks"
    size_unit: ClassVar[str] = TolerantMap.size_unit
    size_note: ClassVar[str | None] = TolerantMap.size_note
    is_tolerant: ClassVar[bool] = True
    file_version: ClassVar[int] = 4

    outer: TolerantMap
    blocks: tuple[Block, ...]
    passing: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        tidied = {
            "blocks": tuple(self.blocks),
            "passing": tuple(sorted(set(self.passing))),
            "coverage": self.outer.coverage,
            "preparation": self.outer.preparation,
        }
        for name, value in tidied.items():
            object.__setattr__(self, name, value)
        names = Counter(block.name for block in self.blocks)
        for name, uses in names.items():
            if uses > 1:
                raise ModelError(f"two blocks are called {quoted(name)}; give each its own name")
            if (nodes := self.outer.labels.count(name)) != 1:
                raise ModelError(
                    f"{nodes} nodes have block {quoted(name)} as label; exactly one must"
                )
        inner = [name for block in self.blocks for name in block.activities]
        for name, places in Counter([*self.outer.activities, *inner]).items():
            if places > 1:
                raise ModelError(
                    f"{quoted(name)} is in a branch, and in another or outside its block too; "
                    "leave it in one place"
                )
        for name in sorted(set(self.passing) - (set(self.outer.activities) - set(names))):
            raise ModelError(
                f"the passing activity {quoted(name)} is no activity outside the blocks; remove it"
            )
        for block in self.blocks:
            if block.other and not self.passing:
                raise ModelError(
                    f"block {quoted(block.name)} has other {block.other}, but no activity is "
                    "passing; make it 0"
                )

    @property
    def size(self) -> int:
        """Nodes + drawn arcs, with two nodes for a block: its fork and its join."""
        return self.outer.size + sum(block.size - 1 for block in self.blocks)

    @property
    def compared_size(self) -> int:
        """Its `size`."""
        return self.size

    @property
    def is_split(self) -> bool:
        """Whether some activity has several nodes."""
        return self.outer.is_split

    @property
    def block_activities(self) -> list[list[list[str]]]:
        """The activities of each branch of each block, in the order of its busiest arcs."""
        return [list(map(_in_order, block.branches)) for block in self.blocks]

    @cached_property
    def shown(self) -> tuple[str, ...]:
        """The activities that have a node, sorted."""
        outside = set(self.outer.labels) - {block.name for block in self.blocks}
        return tuple(sorted(outside.union(*(block.activities for block in self.blocks))))

    @property
    def hidden(self) -> tuple[str, ...]:
        """The activities that have no node."""
        return self.outer.hidden

    @property
    def activities(self) -> tuple[str, ...]:
        """The shown and the hidden activities, sorted."""
        return tuple(sorted((*self.shown, *self.hidden)))

    @property
    def on_map(self) -> float:
        """One minus its detours for each step: `erel.on_map` for the log that it counts."""
        maps = [part.map for part in self.diagram.parts]
        hidden = sum(block.other for block in self.blocks)
        detours = hidden + sum(sum(each.other) for each in maps)
        # A branch's last step is no event, and the step into a block is its first event.
        steps = detours + sum(arc.frequency for each in maps for arc in each.arcs)
        steps -= sum(branch.visits[0] for branch in maps[1:])
        steps -= sum(self.outer.visits[fork] for fork, _ in self.diagram.gates)
        return max(1 - detours / steps, 0.0) if steps > 0 else 0.0

    @cached_property
    def diagram(self) -> Diagram:
        """Its nodes and arcs as one graph."""
        labels: list[str | None] = [None, *self.outer.labels]
        gates, placed = [], []
        for block in self.blocks:
            fork, join = labels.index(block.name), len(labels) + len(block.activities)
            gates.append((fork, join))
            for branch in block.branches:
                nodes = (fork, *range(len(labels), len(labels) + len(branch.labels)), join)
                placed.append((branch, nodes, nodes))
                labels += branch.labels
            labels.append(block.name)
        targets = (*range(self.outer.end), len(labels))
        placed.insert(0, (self.outer, tuple(dict(gates).get(n, n) for n in targets), targets))
        parts, arcs = [], list[Arc]()
        for each, sources, targets in placed:
            parts.append(Part(each, sources, targets, len(arcs)))
            arcs += [Arc(sources[a], targets[b], n) for a, b, n in each.arcs if n > 0]
        return Diagram((*labels, None), tuple(arcs), tuple(gates), tuple(parts))

    @property
    def steps(self) -> tuple[Step, ...]:
        """It has none: raises `ModelError`."""
        raise lacking(self, "step", "no automaton holds its races exactly", _OTHER_FORMATS)

    def drawn(self) -> ActionGraph:
        """No graph of activities stands for it: raises `ModelError`."""
        raise lacking(self, "draw", "its branches run in any order", _OTHER_FORMATS)

    @property
    def lost_in_map(self) -> str | None:
        """What a Petri net or a BPMN diagram of it leaves out."""
        lost = []
        if self.on_map < 1:
            lost.append(
                f"keeps only the drawn arcs, which carry {share(self.on_map)} of the steps, so "
                "cases with a detour do not fit it"
            )
        for block in self.blocks:
            if block.repeat_weights != block.weights and block.can_repeat:
                lost.append(f"lacks the weights that order the repeats in {block.name}")
            if empty := math.prod(branch.drawn().probability(()) for branch in block.branches):
                lost.append(f"lets {share(empty)} of the visits to {block.name} skip every branch")
        return f"{'; it '.join(lost)}; .json holds the whole model" if lost else None

    def trace_bits(self, trace: Sequence[str]) -> float:
        """−log₂ of the trace's probability, stopping included; infinity if it does not fit."""
        owner = {name: block for block in self.blocks for name in block.activities}
        if any(block.name in trace for block in self.blocks):
            return math.inf
        outer, bits, first = [], 0.0, 0
        while first < len(trace):
            block, last = owner.get(trace[first]), first
            outer.append(block.name if block else trace[first])
            if block:
                for at in range(first, len(trace)):
                    if owner.get(trace[at]) is block:
                        last = at
                    elif trace[at] not in self.passing:
                        break
                own = [name for name in trace[first : last + 1] if name in owner]
                hidden = last + 1 - first - len(own)
                bits += block.visit_bits(own)
                bits += block.hidden_bits(len(own) - 1, hidden, len(self.passing))
            first = last + 1
        return bits + self.outer.trace_bits(outer)

    def sampler(self, detours: bool = False) -> Sampler:
        """What draws its traces. Raises `ModelError` if one of its maps all but never stops."""
        for part in self.diagram.parts:
            part.map.sampler(detours)
        return ParallelSampler(self.outer, self.blocks, self.passing, detours)

    def branch_place(
        self, source: str | int | None, target: str | None
    ) -> tuple[TolerantMap, str | int | None, str | None]:
        """A block's branch if both ends are in it, and else the outer map.

        There, an activity stands for its block. A block's name before one of its own activities
        is the start of that branch. The end is that of a branch if `source` has the choice there.
        Raises `ModelError` if the two are in different branches of one block.
        """
        owner = {name: block.name for block in self.blocks for name in block.activities}
        leaves = owner.get(source, source) if isinstance(source, str) else source
        for branch in (branch for block in self.blocks for branch in block.branches):
            if target in branch.labels and leaves == owner[target]:
                if source != leaves and source not in branch.labels:
                    raise ModelError(
                        f"{quoted(source)} and {quoted(target)} run side by side in "
                        f"{quoted(leaves)}, so no arc joins them; name two activities of one "
                        "branch, or one outside the block"
                    )
                return branch, None if source == leaves else source, target
            if target is None and source in branch.labels:
                node = branch.labels.index(source) + 1
                ways = {arc.target for arc in branch.arcs if arc.source == node and arc.frequency}
                if ways > {branch.end}:
                    return branch, source, None
        return self.outer, leaves, target and owner.get(target, target)

    def branched(self, source: str | int | None, target: str | None, probability: float) -> Model:
        """The drawn arcs with one of them changed, which `branch_place` finds."""
        part, source, target = self.branch_place(source, target)

        def drawn_only(graph: ActionGraph) -> TolerantMap:
            return TolerantMap(graph.labels, graph.arcs, graph.shown, (0,) * graph.end)

        def changed(each: TolerantMap) -> TolerantMap:
            if each is part:
                return drawn_only(branched_graph(each.drawn(), source, target, probability))
            return drawn_only(each.drawn())

        return self.rebuilt(
            changed(self.outer),
            [replace(block, other=0) for block in self.blocks],
            [[changed(branch) for branch in block.branches] for block in self.blocks],
        )

    def for_counting(self, activities: Sequence[str]) -> "ParallelMap":
        """The same routes with every step possible. New activities are hidden, and passing."""
        new = set(activities) - {*self.activities, *self.outer.labels}
        passing = (set(self.passing) & set(activities)) | new
        outer = self.outer.for_counting(sorted(new | (set(self.hidden) & set(activities))))
        blocks = (
            replace(
                block,
                branches=tuple(branch.for_counting(()) for branch in block.branches),
                other=int(bool(passing)),
            )
            for block in self.blocks
        )
        return ParallelMap(outer, tuple(blocks), tuple(passing))

    def rebuilt(
        self, outer: TolerantMap, blocks: Sequence[Block], branches: Sequence[Sequence[TolerantMap]]
    ) -> Model:
        """The model with these parts, less what has lost its nodes; without a block, `outer`."""
        kept = []
        for block, maps in zip(blocks, branches, strict=True):
            if block.name in outer.labels:
                used = tuple(each for each in maps if each.labels)
                places = [block.activities.index(name) for each in used for name in each.labels]
                first, again = (
                    tuple(weights[at] for at in places)
                    for weights in (block.weights, block.repeat_weights)
                )
                kept.append(replace(block, branches=used, weights=first, repeat_weights=again))
        passing = tuple(set(self.passing) & set(outer.activities))
        return ParallelMap(outer, tuple(kept), passing) if kept else outer

    def __repr__(self) -> str:
        return (
            f"ParallelMap(size={self.size}, blocks={len(self.blocks)}, shown={len(self.shown)}, "
            f"hidden={len(self.hidden)}, arcs={len(self.diagram.arcs)})"
        )


def _in_order(branch: TolerantMap) -> list[str]:
    nodes = [branch.start, branch.end]
    while onward := [arc for arc in branch.arcs if arc.source in nodes and arc.target not in nodes]:
        nodes.append(max(onward, key=lambda arc: arc.frequency).target)
    return [branch.labels[node - 1] for node in nodes[2:]]
