"""The states of a rule model: the histories that its questions tell apart."""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from erel.log import Integers, runs
from erel.models.capabilities import lacking
from erel.models.model import Model, reachable
from erel.models.sdfa import SDFA, Transition
from erel.rules.history import JUST_NOW, LENGTH, RECENCY, History, Indices
from erel.rules.questions import Answers
from erel.rules.trees import Cells, Trees

# Bounds on the search, which counts steps times activities, and on the resulting automaton.
_MOST_SEARCHED, _MOST_TRANSITIONS = 40_000_000, 150_000
_MOST_FOR_AN_END, _MOST_LEVELS = 1_000_000, 2_000


class States(NamedTuple):
    """States from 0, which is where the search began.

    leaves: (states,) each one's leaf. sources, symbols, targets: (transitions,) without the ends.
    """

    leaves: Indices
    sources: Indices
    symbols: Indices
    targets: Indices


def unfolded(model: Model, trees: Trees, *, detours: bool) -> SDFA:
    """The smallest automaton with the trees' odds: the smoothed ones, or else the bare counts."""
    odds = all_odds(trees) if detours else trees.leaf_cells
    start = History.empty(trees.activities, 1)
    found = _explored(trees, odds, _Limits.of(trees), start, _MOST_SEARCHED)
    found = found and _merged(found)
    if not found or len(found.sources) > _MOST_TRANSITIONS:
        raise lacking(
            model,
            "step",
            f"its {len(trees.forks):,} rules tell too many histories apart",
            "to export, take model.json or overview.json from the same folder; erel itself "
            "scores, simulates and analyses rules.json as it is",
        )
    leaves, sources, symbols, targets = found
    stops = np.flatnonzero(np.isin(leaves, odds.nodes[odds.classes == len(trees.activities)]))
    can_end = reachable(stops.tolist(), zip(targets.tolist(), sources.tolist(), strict=True))
    weights: dict[int, dict[int, Fraction]] = {leaf: {} for leaf in leaves.tolist()}
    for leaf, symbol, weight in zip(*(column.tolist() for column in odds), strict=True):
        if leaf in weights:
            weights[leaf][symbol] = Fraction(f"{weight:.14g}")
    # A step into a trap is left out, as simulation leaves out the cases that take one.
    rows = list(zip(sources.tolist(), symbols.tolist(), targets.tolist(), strict=True))
    own = [weights[leaf] for leaf in leaves.tolist()]
    sums = {leaf: sum(found.values()) for leaf, found in weights.items()}
    totals = [sums[leaf] for leaf in leaves.tolist()]
    for source, symbol, target in rows:
        totals[source] -= 0 if target in can_end else own[source][symbol]
    transitions = (
        Transition(source, trees.activities[symbol], target, own[source][symbol] / totals[source])
        for source, symbol, target in rows
        if target in can_end
    )
    return SDFA(0, tuple(transitions))


def all_odds(trees: Trees) -> Cells:
    """Every symbol at every node, with its smoothed probability."""
    table = trees.probabilities
    return Cells(*np.divmod(np.arange(table.size), trees.classes), table.ravel())


def traps_of(trees: Trees, odds: Cells, cases: History) -> list[int | None]:
    """For each case that can be shown never to end, the least counted leaf that it can come to."""
    limits, known = _Limits.of(trees), dict[bytes, int | None]()
    keys = limits.keys(cases)
    for key, row in dict(zip(keys, range(len(keys)), strict=True)).items():
        case = cases.take(np.array([row]))
        found = _explored(trees, odds, limits, case, _MOST_FOR_AN_END, until_end=True)
        leaves = found.leaves[found.leaves >= trees.first_child].tolist() if found else list[int]()
        known[key] = int(min(leaves, key=trees.totals.__getitem__)) if len(leaves) else None
    return [known[key] for key in keys]


def _explored(
    trees: Trees, odds: Cells, limits: "_Limits", start: History, most: int, until_end: bool = False
) -> States | None:
    """All that one case can come to by the steps in `odds`; None if that is over `most`.

    With `until_end`, it is also None if the case can end.
    """
    end = len(trees.activities)
    bounds = odds.nodes.searchsorted(np.arange(len(trees) + 1))
    numbers, edge, levels = {limits.keys(start)[0]: 0}, start, list[States]()
    while len(edge):
        leaves = trees.leaves_of(edge)
        ways = bounds[leaves + 1] - bounds[leaves]
        most -= int(ways.sum()) * (end + 1)
        if most < 0 or len(levels) > _MOST_LEVELS:
            return None
        rows, symbols = np.arange(len(edge)).repeat(ways), odds.classes[runs(bounds[leaves], ways)]
        going, known = symbols != end, len(numbers)
        if until_end and not going.all():
            return None
        after = edge.take(rows[going])
        after.advance(symbols[going])
        keys = limits.keys(after)
        targets = np.array([numbers.setdefault(key, len(numbers)) for key in keys], np.intp)
        levels.append(States(leaves, known - len(edge) + rows[going], symbols[going], targets))
        found, firsts = np.unique(targets, return_index=True)
        edge = after.take(firsts[found >= known])
    return States(*map(np.concatenate, zip(*levels, strict=True)))


class _Limits(NamedTuple):
    """The figures that questions ask about, each with the range within which an answer changes."""

    kinds: Indices
    symbols: Indices
    lows: Indices
    highs: Indices

    @classmethod
    def of(cls, trees: Trees) -> "_Limits":
        answers = Answers(trees.questions, trees.activities, ())
        highs: dict[tuple[int, int], int] = {(LENGTH, 0): 0}
        lows: dict[tuple[int, int], int] = {}
        for kind, symbol, least in answers.thresholds():
            # A count rises towards its thresholds, and a recency falls away from them.
            if kind == RECENCY:
                lows[kind, symbol] = min(lows.get((kind, symbol), least), least - 1)
            highs[kind, symbol] = max(
                highs.get((kind, symbol), 0), JUST_NOW if kind == RECENCY else least
            )
        return cls(*np.array([(*key, lows.get(key, 0), high) for key, high in highs.items()]).T)

    def keys(self, history: History) -> list[bytes]:
        """For each case, what is the same for all that no question will ever tell apart."""
        figures = history.figures(np.arange(len(history))[:, None], self.kinds, self.symbols)
        return _as_bytes(np.column_stack([figures.clip(self.lows, self.highs), history.last]))


def _as_bytes(table: Integers) -> list[bytes]:
    lines = np.ascontiguousarray(table, np.int32)
    found: list[bytes] = lines.view(f"V{4 * lines.shape[1]}").ravel().tolist()
    return found


def _merged(states: States) -> States:
    """The states, with those that behave alike made one, by Moore's refinement."""
    leaves, sources, symbols, targets = states
    places = runs(np.zeros(len(leaves), np.intp), np.bincount(sources, minlength=len(leaves)))
    table = np.full((len(leaves), int(places.max(initial=0)) + 2), -1, np.int32)
    groups, before = leaves, 0
    while True:
        table[:, 0], table[sources, places + 1] = groups, groups[targets]
        numbers: dict[bytes, int] = {}
        groups = np.array([numbers.setdefault(key, len(numbers)) for key in _as_bytes(table)])
        if len(numbers) == before:
            break
        before = len(numbers)
    firsts = np.unique(groups, return_index=True)[1]
    kept = firsts[groups[sources]] == sources
    return States(leaves[firsts], groups[sources[kept]], symbols[kept], groups[targets[kept]])
