"""The markings that a Petri net can reach, and the firings between them."""

import random
from array import array
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.errors import ModelError
from erel.models.graph import Number

# Within these, a net is explored or refused in a few seconds.
MAX_MARKINGS = 50_000
MAX_FIRINGS = 2_000_000
# How many of the first markings of a net that is too large are examined for endless growth.
_SECOND_LOOKS = 1000
# A net is wide beyond so many firings in all, and for each of its transitions.
_FEW_FIRINGS, _WIDE = 2000, 20
_SIMPLER = "mine it with a higher noise threshold, or from fewer activities"

Tokens = Mapping[str, int]


class NetTransition(NamedTuple):
    """A transition. It is silent if it has no label; its arcs count tokens by place."""

    name: str
    label: str | None
    weight: Number
    consumes: Counter[str]
    produces: Counter[str]
    priority: int = 1


@dataclass(frozen=True, eq=False)
class MarkingGraph:
    """The reachable markings, the initial one first, and every firing, ordered by source.

    sources, targets: (firings,) the markings before and after.
    transitions: (firings,) the index of the transition that fires.
    silent: (firings,) whether that has no label.
    finals: the markings that the net declares final; None if it declares none.
    """

    markings: Sequence[Tokens]
    sources: NDArray[np.intp]
    transitions: NDArray[np.intp]
    targets: NDArray[np.intp]
    silent: NDArray[np.bool_]
    finals: Sequence[int] | None

    def __len__(self) -> int:
        return len(self.markings)

    def describe(self, marking: int) -> str:
        """How messages name a marking."""
        return describe(self.markings[marking])

    @property
    def is_wide(self) -> bool:
        """Whether concurrency gives the net too many firings for a process map to list."""
        return len(self.sources) > max(_FEW_FIRINGS, _WIDE * len(np.unique(self.transitions)))

    @cached_property
    def dead(self) -> NDArray[np.bool_]:
        """Whether each marking enables nothing."""
        dead: NDArray[np.bool_] = np.bincount(self.sources, minlength=len(self)) == 0
        return dead

    @cached_property
    def stuck(self) -> NDArray[np.bool_]:
        """Whether each marking ends a run short of the final marking."""
        if self.finals is None:
            return np.zeros(len(self), bool)
        return self.dead & ~np.isin(np.arange(len(self)), self.finals)

    @cached_property
    def stops(self) -> NDArray[np.bool_]:
        """Whether each marking ends a trace."""
        return self.dead & ~self.stuck

    @cached_property
    def can_stick(self) -> NDArray[np.bool_]:
        """Whether some run from each marking gets stuck."""
        return self.leading_to(self.stuck)

    @cached_property
    def doomed(self) -> NDArray[np.bool_]:
        """Whether the runs from each marking are certain to get stuck."""
        return ~self.leading_to(~self.can_stick)

    @cached_property
    def endless(self) -> NDArray[np.bool_]:
        """Whether no run from each marking ends."""
        return ~self.leading_to(self.dead)

    @cached_property
    def mute(self) -> NDArray[np.bool_]:
        """Whether every run from each marking fires silent transitions for ever."""
        heard = self.dead.copy()
        heard[self.sources[~self.silent]] = True
        return ~self.leading_to(heard)

    @cached_property
    def quiet(self) -> NDArray[np.bool_]:
        """Whether each firing is silent, and the silence can end."""
        return self.silent & ~self.mute[self.sources]

    def leading_to(self, goals: NDArray[np.bool_]) -> NDArray[np.bool_]:
        """Whether each marking is one of the goals, or some run from it reaches one."""
        found, stack = goals.tolist(), np.flatnonzero(goals).tolist()
        while stack:
            for earlier in self._before[stack.pop()]:
                if not found[earlier]:
                    found[earlier] = True
                    stack.append(earlier)
        return np.array(found)

    @cached_property
    def _before(self) -> list["array[int]"]:
        before = [array("i") for _ in self.markings]
        for source, target in zip(self.sources.data, self.targets.data, strict=True):
            before[target].append(source)
        return before


def describe(tokens: Tokens) -> str:
    """A marking's tokens as messages show them."""
    places = [place if n == 1 else f"{n}×{place}" for place, n in sorted(tokens.items())]
    return f"[{', '.join(places)}]"


def explore(
    transitions: Sequence[NetTransition], initial: Counter[str], finals: Sequence[Counter[str]]
) -> MarkingGraph:
    """All that the transitions with a weight above zero can reach from the initial marking.

    Raises `ModelError` with the cause if the net is unbounded or too large.
    """
    if initial.total() > MAX_MARKINGS:
        raise ModelError(f"the net starts with over {MAX_MARKINGS:,} tokens; a case needs only one")
    # A marking is known by the sum of its tokens' random 128-bit worths, so a firing is one
    # addition. The chance that two markings share a sum is below 1e-29.
    draw = random.Random(0)
    worth: dict[str, int] = defaultdict(lambda: draw.getrandbits(128))

    def key_of(tokens: Tokens) -> int:
        return sum(worth[place] * n for place, n in tokens.items())

    needing = defaultdict(list)
    for index, (_, _, weight, consumes, produces, _) in enumerate(transitions):
        if weight > 0:
            shift = key_of(produces) - key_of(consumes)
            needing[next(iter(consumes), None)].append((index, tuple(consumes.items()), shift))
    keys = [key_of(initial)]
    number, tree = {keys[0]: 0}, _Tree(transitions, initial)
    firings = array("q")
    for source, key in enumerate(keys):
        tokens = tree.tokens(source)
        for place in (None, *sorted(tokens)):
            for index, needs, shift in needing.get(place, ()):
                for needed, n in needs:
                    if tokens.get(needed, 0) < n:
                        break
                else:
                    target = number.setdefault(key + shift, len(keys))
                    if target == len(keys):
                        keys.append(key + shift)
                        tree.origins.append((source, index))
                    firings.extend((source, index, target))
        if len(keys) > MAX_MARKINGS or len(firings) > 3 * MAX_FIRINGS:
            for marking in (*range(min(source, _SECOND_LOOKS)), source):
                tree.check_bounded(marking)
            excess = f"{MAX_MARKINGS:,} reachable markings"
            if len(keys) <= MAX_MARKINGS:
                excess = f"{MAX_FIRINGS:,} firings between its markings"
            raise ModelError(
                f"the net has more than {excess}, since so much in it is concurrent; {_SIMPLER}"
            )
    sources, fired, targets = np.array(firings, np.intp).reshape(-1, 3).T.copy()
    silent = np.array([transition.label is None for transition in transitions], bool)[fired]
    reached = [number[key] for key in map(key_of, finals) if key in number]
    return MarkingGraph(tree.markings, sources, fired, targets, silent, reached if finals else None)


class _Tree:
    """The markings in the order found, each with the marking and transition that led to it."""

    def __init__(self, transitions: Sequence[NetTransition], initial: Counter[str]) -> None:
        self.transitions = transitions
        self.origins = [(-1, -1)]
        self.markings: list[dict[str, int]] = [dict(initial)]
        self._last_checked = [initial.total()]

    def tokens(self, marking: int) -> Tokens:
        """The tokens of the initial marking, or of the one after the last that was asked for."""
        if not marking:
            return self.markings[0]
        parent, index = self.origins[marking]
        tokens = self.markings[parent].copy()
        for place, n in self.transitions[index].consumes.items():
            tokens[place] -= n
            if not tokens[place]:
                del tokens[place]
        for place, n in self.transitions[index].produces.items():
            tokens[place] = tokens.get(place, 0) + n
        self.markings.append(tokens)
        self._last_checked.append(self._last_checked[parent])
        # Looking back only when the tokens have doubled on the way still finds endless growth.
        if (total := sum(tokens.values())) >= 2 * self._last_checked[parent]:
            self._last_checked[marking] = max(1, total)
            self.check_bounded(marking)
        return tokens

    def check_bounded(self, marking: int) -> None:
        """A marking that exceeds one on the way to it can be exceeded again, without end."""
        tokens = self.markings[marking]
        while (marking := self.origins[marking][0]) >= 0:
            earlier = self.markings[marking]
            if all(tokens.get(place, 0) >= n for place, n in earlier.items()):
                growing = ", ".join(sorted(Counter(tokens) - Counter(earlier)))
                raise ModelError(
                    f"the net is unbounded: from marking {describe(earlier)}, tokens can pile up "
                    f"in {growing}; give a bounded net, such as the Inductive Miner makes"
                )
