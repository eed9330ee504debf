"""A parallel block: branches that run side by side, and the probability of one visit to it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from erel.errors import ModelError
from erel.models.model import reachable
from erel.models.tolerant import TolerantMap
from erel.wording import quoted

_HALVINGS = 50
_LEAST_SCALE = 1e-6


@dataclass(frozen=True)
class Block:
    """Branches in any order. Each is a tolerant map of its own activities, and may be skipped.

    A visit's probability is that of each branch's part, given that not all are empty, times that
    of their interleaving: before each event, the branches' next activities race by weight.

    name: what stands for a visit in the map around the block.
    weights: one for each of `activities`; equal by default.
    repeat_weights: theirs once they have happened in the visit; by default the same.
    other, gaps: the frequencies of hidden events within visits, and of the gaps between a visit's
        own events, where they fall.
    Raises `ModelError` if the block is invalid.
    """

    name: str
    branches: tuple[TolerantMap, ...]
    weights: tuple[float, ...] = ()
    other: float = 0
    gaps: float = 1
    repeat_weights: tuple[float, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "branches", tuple(self.branches))
        object.__setattr__(self, "weights", tuple(self.weights or [1.0] * len(self.activities)))
        object.__setattr__(self, "repeat_weights", tuple(self.repeat_weights or self.weights))
        name = quoted(self.name)
        if not self.branches:
            raise ModelError(f"block {name} has no branch; give it some, or remove it")
        for number, branch in enumerate(self.branches, 1):
            if not branch.labels or branch.hidden or branch.is_split:
                raise ModelError(
                    f"branch {number} of {name} must have activities, and exactly one node for each"
                )
        if not len(self.weights) == len(self.repeat_weights) == len(self.activities):
            raise ModelError(f"{name} needs {len(self.activities)} weights, one for each activity")
        for activity, weight in zip(
            self.activities * 2, self.weights + self.repeat_weights, strict=True
        ):
            if not 0 < weight < math.inf:
                raise ModelError(
                    f"{quoted(activity)} has weight {weight}; it must be finite and above 0"
                )
        if not (0 <= self.other < math.inf and 0 < self.gaps < math.inf):
            raise ModelError(
                f"{name} has other {self.other} and gaps {self.gaps}; both must be finite, "
                "other not negative and gaps above 0"
            )

    @cached_property
    def activities(self) -> tuple[str, ...]:
        """Its activities, in the order of the nodes, branch after branch."""
        return tuple(name for branch in self.branches for name in branch.labels)

    @property
    def size(self) -> int:
        """Nodes + drawn arcs. The branches share a start and an end: the fork and the join."""
        return 2 + sum(branch.size - 2 for branch in self.branches)

    @property
    def can_repeat(self) -> bool:
        """Whether the drawn arcs of some branch form a loop."""
        arcs = ([arc[:2] for arc in branch.arcs if arc.frequency] for branch in self.branches)
        return any(source in reachable([target], own) for own in arcs for source, target in own)

    @property
    def interruption(self) -> float:
        """The probability that a hidden event comes next, where a visit has more to do."""
        return self.other / (self.other + self.gaps)

    @cached_property
    def presence_bits(self) -> list[tuple[float, float]]:
        """What each branch adds to its part's bits, if that is empty and if it is not.

        It is the correction for the visit without events, which cannot happen.
        """
        skips = [branch.probability(()) for branch in self.branches]
        chances = presence(skips)
        share = math.log2(1 - math.prod(1 - chance for chance in chances)) / len(chances)
        return [
            (
                share + (math.log2(skip / (1 - chance)) if skip and chance < 1 else 0),
                share + math.log2((1 - skip) / chance),
            )
            for skip, chance in zip(skips, chances, strict=True)
        ]

    def visit_bits(self, events: Sequence[str]) -> float:
        """−log₂ of the probability of a visit with these events, hidden ones left out."""
        weight = dict(zip(self.activities, self.weights, strict=True))
        parts = [[name for name in events if name in branch.labels] for branch in self.branches]
        bits = sum(
            branch.trace_bits(part) + correction[bool(part)]
            for branch, part, correction in zip(
                self.branches, parts, self.presence_bits, strict=True
            )
        )
        for name in events:
            bits += math.log2(sum(weight[part[0]] for part in parts if part) / weight[name])
            next(part for part in parts if part[:1] == [name]).pop(0)
            weight[name] = self.repeat_weights[self.activities.index(name)]
        return bits

    def hidden_bits(self, gaps: float, hidden: float, choices: int) -> float:
        """The bits of so many hidden events, each one of so many activities, in so many gaps."""
        bits = -gaps * math.log2(1 - self.interruption)
        if not hidden:
            return bits
        return bits + hidden * math.log2(choices / self.interruption) if self.other else math.inf


def presence(skips: Sequence[float]) -> list[float]:
    """The chance of each branch to take part, before the visits in which none does are ruled out.

    Ruling them out makes every branch likelier. All chances are therefore scaled down, so that
    afterwards each branch is skipped with exactly its own probability.
    """

    def some(scale: float) -> float:
        return 1 - math.prod(1 - scale * (1 - skip) for skip in skips)

    low, high = _LEAST_SCALE, 1.0
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        low, high = (middle, high) if some(middle) >= middle else (low, middle)
    return [high * (1 - skip) for skip in skips]
