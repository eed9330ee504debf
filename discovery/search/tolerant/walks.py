"""A log as the tolerant kernels walk it."""

from collections.abc import Sequence

import numpy as np

from discovery.search.kernels.structure import RESOLUTION, START
from discovery.search.kernels.tolerant.state import PREFIX, Walks
from discovery.search.kernels.tree import Problem


def walks_of(problem: Problem, kept: Sequence[int], prelude: float) -> Walks:
    """The prefix tree with every trace counted, for all of them fit a tolerant map."""
    tree, after = problem.tree, problem.prefixes["after"]
    ending = np.zeros(len(after) + 1, np.int64)
    ending[tree.variants["leaf"] + 1] = tree.variants["count"]
    ended_before = np.cumsum(ending)
    prefixes = np.zeros(len(after), PREFIX)
    prefixes["weight"] = ended_before[after] - ended_before[:-1]
    prefixes["after"], prefixes["symbol"] = after, problem.prefixes["symbol"]
    prefixes["source"] = START
    events = problem.symbol_counts[:-1]
    return Walks(
        prefixes=prefixes,
        rank=tree.rank,
        by_rank=tree.by_rank,
        first_rank=tree.first_rank,
        occurrences=problem.symbol_counts,
        by_frequency=np.argsort(-events, kind="stable")[: np.count_nonzero(events)].copy(),
        kept=np.isin(np.arange(tree.end + 1), kept),
        end=tree.end,
        shift=tree.shift,
        prelude=float(prelude),
        resolution=RESOLUTION * tree.no_model_bits,
    )
