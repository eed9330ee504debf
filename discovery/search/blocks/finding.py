"""Finding the blocks of a log: activities whose order varies, divided into branches that pay."""

from collections.abc import Callable, Collection, Iterator, Sequence, Set
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from discovery.search.blocks.orders import VARYING, Floats, Order, misplaced, order_in
from erel import EventLog
from erel.log import closed_symbols, with_counts
from erel.measure.races import races
from erel.measure.visits import branch_log, cut, distinct, thinned
from erel.models.model import reachable

# A block as its branches, each a sorted tuple of symbols.
Branches = tuple[tuple[int, ...], ...]

# The order of two activities varies strongly if each comes first in this share of their cases.
_STRONGLY = 0.3
# Below this share, the other order is taken for noise.
_NOISE = 0.02
# Blocks are looked for in a sample whose variants have about this many events.
_SAMPLE = 20_000
# The work for one group of activities. Scoring a block counts its events once for each branch,
# and this much besides.
_EFFORT, _OVERHEAD = 2_000_000, 10_000
_ROUNDS = 20
# A block may give up the rest of its gain, to have each activity where an analyst expects it.
_KEPT_GAIN = 0.5


class Found(NamedTuple):
    """A block by its activities' names.

    cheapest: the branches that save most bits.
    branches: the same, unless some activity waits for another branch, and has moved there.
    position: how many activities mostly come before it.
    """

    cheapest: tuple[tuple[str, ...], ...]
    branches: tuple[tuple[str, ...], ...]
    position: int


def find_blocks(log: EventLog, shown: Sequence[str], penalty: float) -> list[Found]:
    """The blocks among the shown activities, the best first.

    penalty: what a node or an arc costs, in bits for the whole log.
    """
    sample = _sample(log, shown)
    scale = log.traces / sample.traces
    finder = _Finder(sample, len(log.activities) + 1, penalty / scale)
    found, tried = list[Found](), dict[frozenset[int], tuple[float, Branches]]()
    while True:
        tried |= {group: finder.best(group) for group in finder.groups() if group not in tried}
        free = [each for each in tried.values() if finder.free.issuperset(_members(each[1]))]
        gain, block = max(free, default=(0.0, ()))
        if gain <= 0:
            return found
        cheapest, branches = (
            tuple(tuple(sample.activities[s] for s in branch) for branch in each)
            for each in (block, finder.in_order(block) or block)
        )
        found.append(Found(cheapest, branches, min(map(finder.position, _members(block)))))
        finder.free.difference_update(_members(block))


def _sample(log: EventLog, shown: Sequence[str]) -> EventLog:
    """The shown activities' events in every so many cases."""
    part = branch_log(thinned(log, _SAMPLE), sorted(shown))[0]
    return with_counts(part, part.counts)


class _Finder:
    """Scores blocks by counts alone, against a map with one node an activity.

    free: the symbols that are in no block yet.
    """

    def __init__(self, log: EventLog, alphabet: int, penalty: float) -> None:
        self._log, self._alphabet, self._penalty = log, alphabet, penalty
        self.free, self._work = set(range(len(log.activities))), 0
        self._counts = _follows(log)
        self._plain = self._cost(self._counts)
        follows = self._counts[:-1, :-1]
        self._ties, self._order = follows + follows.T, order_in(log)
        meeting = self._order.before + self._order.before.T
        self._rarer = self._order.rarer * (np.minimum(follows, follows.T) > _NOISE / 2 * meeting)
        self._visits, self._gain = cache(self._visits_of), cache(self._gain_of)
        self._branch, self._fault = cache(self._branch_cost), cache(self._fault_of)

    def groups(self) -> Iterator[frozenset[int]]:
        """The free symbols in groups that varying order links, strongly or at all."""
        for least in (_STRONGLY, VARYING):
            yield from _linked(np.argwhere(self._rarer >= least).tolist(), self.free)

    def position(self, symbol: int) -> int:
        """How many activities mostly come before this one."""
        return int((self._order.before[:, symbol] > self._order.before[symbol]).sum())

    def best(self, group: Set[int]) -> tuple[float, Branches]:
        """The block that a descent from this group ends at, and its gain."""
        starts = [self._acceptable(group, divide) for divide in (self._divided, self._cut)]
        if not any(starts):
            return -np.inf, ()
        block = max(filter(None, starts), key=self._gain)
        limit, improved = self._work + _EFFORT, True
        while improved:
            improved = False
            for symbol in sorted(self.free):
                for other in self._moved(block, symbol):
                    if self._work >= limit:
                        break
                    if self._fault(other) is None and self._gain(other) > self._gain(block):
                        block, improved = other, True
        return self._gain(block), block

    def in_order(self, block: Branches) -> Branches:
        """The block with its `misplaced` activities moved; empty if that fails or costs much."""
        members, least = _members(block), _KEPT_GAIN * self._gain(block)
        for _ in members:
            places, target = misplaced(self._visits(members)[0], _branch_of(block))
            if not places:
                return block if self._gain(block) >= least else ()
            moved = {members[place] for place in places}
            branches = [set(branch) - moved for branch in block]
            branches[target] |= moved
            if len(block := _tidy(branches)) < 2:
                break
        return ()

    def _acceptable(self, group: Set[int], divide: Callable[[Set[int]], Branches]) -> Branches:
        """The group in branches, less the activities that are at fault; empty if none remain."""
        while len(block := divide(group)) > 1:
            if (fault := self._fault(block)) is None:
                return block
            group = group - {fault}
        return ()

    def _cut(self, group: Set[int]) -> Branches:
        """The fewest branches: any two activities that keep their order share one."""
        pairs = np.argwhere(self._order.rarer < VARYING).tolist()
        return _tidy([sorted(branch) for branch in _linked(pairs, group)])

    def _divided(self, group: Set[int]) -> Branches:
        """In their usual order, each activity joins the closest branch that it is ordered with."""
        branches = list[list[int]]()
        for symbol in sorted(sorted(group), key=self.position):
            fitting = [b for b in branches if self._order.rarer[symbol, b].max() < VARYING]
            if fitting:
                max(fitting, key=lambda branch: self._ties[symbol, branch].sum()).append(symbol)
            else:
                branches.append([symbol])
        return _tidy(branches)

    def _moved(self, block: Branches, symbol: int) -> Iterator[Branches]:
        """The block without the symbol, with it in each branch, and with it as a branch."""
        rest = [[s for s in branch if s != symbol] for branch in block]
        if self._rarer[symbol, [s for branch in rest for s in branch]].max() >= _NOISE:
            options = [[*rest[:at], [*b, symbol], *rest[at + 1 :]] for at, b in enumerate(rest)]
            options += [[*rest, [symbol]], rest]
        else:
            options = [rest]
        return (other for other in map(_tidy, options) if other[1:] and other != block)

    def _fault_of(self, block: Branches) -> int | None:
        """The activity that an analyst would least accept in the block, if there is one."""
        members = _members(block)
        order = self._visits(members)[1]
        branches = _branch_of(block)
        within = np.eye(len(block))[branches]
        across = order.rarer * (branches[:, None] != branches)
        # It never comes before anything of another branch, or never after.
        faulty = across.max(axis=1) < _NOISE
        # It comes before the whole of some other branch, nearly always.
        faulty |= ~((order.later >= VARYING) @ within + within).all(axis=1)
        # Its branch never begins a visit.
        openings = order.opening @ within / (order.having * within.T).max(axis=1)
        faulty |= (openings < VARYING / len(block))[branches]
        worst = np.where(faulty, across.sum(axis=1), np.inf).argmin()
        return members[worst] if faulty.any() else None

    def _visits_of(self, members: tuple[int, ...]) -> tuple[EventLog, Order, float]:
        """The distinct visits to a block of these symbols, and the cost of the map around it."""
        names = [self._log.activities[symbol] for symbol in members]
        visits = distinct(cut(self._log, {"": names}).visits[0].log)
        counts, nodes = self._counts.copy(), list(members)
        counts[np.ix_(nodes, nodes)] = 0
        counts[nodes[0]], counts[nodes[1:]] = counts[nodes].sum(axis=0), 0
        counts[:, nodes[0]], counts[:, nodes[1:]] = counts[:, nodes].sum(axis=1), 0
        return visits, order_in(visits), self._cost(counts) + 2 * self._penalty

    def _gain_of(self, block: Branches) -> float:
        members = _members(block)
        visits, _, cost = self._visits(members)
        self._work += _OVERHEAD + len(visits.symbols) * len(block)
        order = races(visits, _branch_of(block))
        cost += float(order.bits(order.best_weights(_ROUNDS)) @ visits.counts)
        return float(self._plain - cost - sum(self._branch(members, branch) for branch in block))

    def _branch_cost(self, members: tuple[int, ...], branch: tuple[int, ...]) -> float:
        part = branch_log(self._visits(members)[0], [self._log.activities[s] for s in branch])[0]
        return self._cost(_follows(part))

    def _cost(self, counts: Floats) -> float:
        """The bits of these steps plus the penalty for their arcs, with the best at each node."""
        ranked = -np.sort(-counts[counts.any(axis=1)], axis=1)
        totals, arcs = ranked.sum(axis=1), np.arange(1, ranked.shape[1] + 1)
        other = totals[:, None] - ranked.cumsum(axis=1)
        bits = (
            other * np.log2(np.maximum(self._alphabet - arcs, 1))
            - _xlogx(other)
            - _xlogx(ranked).cumsum(axis=1)
        )
        return float((bits + self._penalty * arcs).min(axis=1).sum() + _xlogx(totals).sum())


def _linked(pairs: Sequence[Sequence[int]], among: Set[int]) -> Iterator[frozenset[int]]:
    """The groups that those of these pairs link which are among the given symbols."""
    links = [(a, b) for a, b in pairs if a in among and b in among]
    while links:
        yield (group := frozenset(reachable([links[0][0]], links)))
        links = [link for link in links if link[0] not in group]


def _follows(log: EventLog) -> Floats:
    """How often each symbol follows each. The last stands for the start, and for the end."""
    symbols, width = closed_symbols(log)[0], len(log.activities) + 1
    pairs = np.append(width - 1, symbols[:-1]) * width + symbols
    counts = np.bincount(pairs, np.repeat(log.counts, log.lengths + 1), width**2)
    return np.asarray(counts, np.float64).reshape(width, width)


def _members(block: Branches) -> tuple[int, ...]:
    return tuple(sorted(symbol for branch in block for symbol in branch))


def _branch_of(block: Branches) -> NDArray[np.intp]:
    """The branch of each of the block's `_members`."""
    placed = sorted((symbol, at) for at, branch in enumerate(block) for symbol in branch)
    return np.array([at for _, at in placed])


def _tidy(branches: Sequence[Collection[int]]) -> Branches:
    return tuple(sorted(tuple(sorted(branch)) for branch in branches if branch))


def _xlogx(counts: Floats) -> Floats:
    return np.asarray(counts * np.log2(np.maximum(counts, 1)), np.float64)
