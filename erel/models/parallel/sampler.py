"""Drawing the traces of a map with blocks.

Every choice is a row of one table: the nodes of the outer map, the nodes of the branches, and
each branch's first step. Within a block, a case holds the next node of every branch, and goes
back and forth between a race among them and the winner's row, which chooses its next node.
"""

import math
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.models.model import Step
from erel.models.parallel.block import Block, presence
from erel.models.sampler import SILENT, STOP, STUCK, Advance, Sampler
from erel.models.tolerant import TolerantMap

Indices = NDArray[np.intp]

# In place of a row: a case is at a race, and a branch has no next node.
_RACE = _OVER = -1


class _Option(NamedTuple):
    """What a choice can lead to: a symbol, the case's next row, and a row to hold in a slot.

    Slot 0 holds the row of the case's outer node, and slot b + 1 that of branch b's next node.
    """

    probability: float
    symbol: int
    row: int
    slot: int
    held: int


class ParallelSampler(Sampler):
    """With `detours`, a run that would be read as other visits than it made is drawn again."""

    def __init__(
        self, outer: TolerantMap, blocks: Sequence[Block], passing: Sequence[str], detours: bool
    ) -> None:
        def steps_of(each: TolerantMap) -> tuple[Step, ...]:
            return (each if detours else each.drawn()).steps

        outside = {step.label for step in steps_of(outer) if step.label is not None}
        inside = {name for block in blocks for name in block.activities}
        passing = passing if detours else ()
        self.activities = tuple(sorted({*outside, *inside, *passing} - {b.name for b in blocks}))
        code = {name: symbol for symbol, name in enumerate(self.activities)}
        self._detours, self._passing = detours, np.array([code[name] for name in passing], np.intp)
        self._slots = 1 + max((len(block.branches) for block in blocks), default=0)

        rows: list[list[_Option]] = [[] for _ in range(outer.end)]
        openings, racers = {}, dict[int, tuple[int, float, float]]()
        self._interruptions = np.zeros(outer.end)
        for block in blocks:
            openings[block.name] = len(rows)
            self._interruptions[outer.labels.index(block.name) + 1] = block.interruption * detours
            nodes = _add_block(rows, [steps_of(branch) for branch in block.branches])
            symbols = (code[name] for name in block.activities)
            own = zip(symbols, block.weights, block.repeat_weights, strict=True)
            racers |= dict(zip(nodes, own, strict=True))
        for source, label, target, p in steps_of(outer):
            symbol = STOP if label is None else code.get(label, SILENT)
            row = target if label is None else openings.get(label, target)
            rows[source].append(_Option(p, symbol, row, 0, target))

        # The last entry is for _OVER.
        self._symbols, self._weights = (
            np.zeros(len(rows) + 1, np.intp),
            np.zeros((2, len(rows) + 1)),
        )
        for row, (symbol, *weights) in racers.items():
            self._symbols[row], self._weights[:, row] = symbol, weights
        self._bounds = np.array(
            [
                number + total / sum(option.probability for option in row)
                for number, row in enumerate(rows)
                for total in accumulate(option.probability for option in row)
            ]
        )
        self._lasts = np.cumsum([len(row) for row in rows]) - 1
        self._options = np.array([option[1:] for row in rows for option in row], np.intp)

    def begin(self, cases: int) -> Advance:
        rows, held = np.zeros(cases, np.intp), np.full((cases, self._slots), _OVER)
        # The outer node of the block whose event was last, but for passing ones; else 0.
        latest = np.zeros(cases, np.intp)
        # Whether each activity has happened in the case's present visit.
        had = np.zeros((cases, len(self.activities)), np.int8)

        def choose(who: Indices, chances: NDArray[np.float64]) -> Indices:
            found = self._bounds.searchsorted(rows[who] + chances, "right")
            symbols, rows[who], slots, kept = self._options[
                np.minimum(found, self._lasts[rows[who]])
            ].T
            held[who, slots] = kept
            again = (slots == 0) & (symbols == SILENT) & (latest[who] == kept)
            latest[who[(slots == 0) & ~np.isin(symbols, self._passing)]] = 0
            return np.where(again & self._detours, STUCK, symbols)

        def race(who: Indices, chances: NDArray[np.float64]) -> Indices:
            node, entrants = held[who, 0], held[who, 1:]
            totals = self._weights[had[who[:, None], self._symbols[entrants]], entrants].cumsum(1)
            over = totals[:, -1] == 0
            hiding = self._interruptions[node] * (latest[who] == node) * ~over
            reach = np.minimum((chances - hiding) / (1 - hiding), 1 - 1e-12) * totals[:, -1]
            winners = entrants[np.arange(len(who)), (totals > reach[:, None]).argmax(axis=1)]
            symbols = np.where(over, SILENT, self._symbols[winners])
            hidden = chances < hiding
            which = chances[hidden] / hiding[hidden] * len(self._passing)
            symbols[hidden] = self._passing[which.astype(np.intp)]
            had[who[~over], symbols[~over]] = 1
            had[who[over]] = 0
            rows[who], latest[who] = np.where(over, node, np.where(hidden, _RACE, winners)), node
            return symbols

        def advance(running: Indices, chances: NDArray[np.float64]) -> Indices:
            racing, symbols = rows[running] == _RACE, np.empty(len(running), np.intp)
            symbols[~racing] = choose(running[~racing], chances[~racing])
            if racing.any():
                symbols[racing] = race(running[racing], chances[racing])
            return symbols

        return advance


def _add_block(rows: list[list[_Option]], branches: Sequence[Sequence[Step]]) -> range:
    """Add the rows of a block, and return those of its activities.

    First come two for each branch's first step: if no earlier branch takes part, and if one does.
    """
    opening, first = len(rows), len(rows) + 2 * len(branches)
    skips = [sum(s.probability for s in steps if s[:2] == (0, None)) for steps in branches]
    chances, nodes = presence(skips), list[list[_Option]]()
    for at, steps in enumerate(branches):
        before, is_last = first + len(nodes) - 1, at == len(branches) - 1
        for some in (0, 1):
            possible = 1 if some else 1 - math.prod(1 - chance for chance in chances[at:])
            chance, onward = min(chances[at] / possible, 1), opening + 2 * at + 2
            taking, skipping = (_RACE, _RACE) if is_last else (onward + 1, onward + some)
            rows.append(
                [
                    _Option(p * chance / (1 - skips[at]), SILENT, taking, at + 1, before + target)
                    for source, label, target, p in steps
                    if source == 0 and label is not None
                ]
            )
            if chance < 1 and (some or not is_last):
                rows[-1].append(_Option(1 - chance, SILENT, skipping, at + 1, _OVER))
        nodes += [
            [
                _Option(p, SILENT, _RACE, at + 1, _OVER if label is None else before + target)
                for source, label, target, p in steps
                if source == node
            ]
            for node in range(1, 1 + max(step.source for step in steps))
        ]
    rows += nodes
    return range(first, len(rows))
