"""The smallest graph that fits some trace and has the activities that the user wants kept."""

import numpy as np
from numpy.typing import NDArray

from discovery.search.kernels.structure import END, Structure
from discovery.search.strict.sweeps.contexts import ContextGraph, nested_graphs
from erel import ErelError

# With several kept activities this is set cover. Branch and bound stops after this many branches.
_MAX_BRANCHES = 500


def smallest_graph(graph: ContextGraph, kept: tuple[int, ...], budget: int) -> Structure:
    """The smallest union of variants with the kept symbols; splitting nodes never gives less.

    Raises `ErelError`, with the budget that would do, if it is larger than the budget.
    """
    cover = _Cover(graph, kept)
    cover.extend([], np.zeros(cover.parts.max() + 1, bool))
    if cover.size > budget:
        goal = "has every kept activity" if kept else "fits any trace"
        which = "that" if cover.branches < _MAX_BRANCHES else "found that"
        raise ErelError(
            f"the budget of {budget} is too small: the smallest model {which} {goal} has size "
            f"{cover.size}; use --budget {cover.size} or more"
        )
    ranks = np.ones(len(graph.counts), np.int64)
    ranks[cover.variants] = 0
    return next(nested_graphs(graph, ranks, budget))


class _Cover:
    """Branch and bound over variants. A part is an arc or, numbered after the arcs, an activity."""

    def __init__(self, graph: ContextGraph, kept: tuple[int, ...]) -> None:
        arcs, owners = len(graph.rows), graph.spread(np.arange(len(graph.counts)))
        events = graph.rows[graph.paths, 2] != END
        parts = np.concatenate([graph.paths, arcs + graph.rows[graph.paths[events], 1]])
        width = int(parts.max()) + 1
        pairs = np.sort(np.concatenate([owners, owners[events]]) * width + parts)
        pairs = pairs[np.append(True, pairs[1:] != pairs[:-1])]
        self.owners, self.parts = np.divmod(pairs, width)
        self.having = {arcs + s: self.owners[self.parts == arcs + s] for s in kept}
        self.size, self.branches = 2 + len(pairs) + 1, 0
        self.variants: list[int] = []

    def extend(self, chosen: list[int], present: NDArray[np.bool_]) -> None:
        self.branches += 1
        size = 2 + int(present.sum())
        lacking = [variants for part, variants in self.having.items() if not present[part]]
        if chosen and not lacking:
            self.size, self.variants = size, chosen
            return
        added = np.bincount(self.owners, ~present[self.parts])
        # The activity that is dearest to add bounds the result best.
        options = max(lacking, key=lambda v: added[v].min()) if lacking else np.arange(len(added))
        for variant in options[np.argsort(added[options], kind="stable")].tolist():
            if size + added[variant] >= self.size or (
                self.variants and self.branches >= _MAX_BRANCHES
            ):
                return
            extended = present.copy()
            extended[self.parts[self.owners == variant]] = True
            self.extend([*chosen, variant], extended)
