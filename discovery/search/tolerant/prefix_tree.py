"""The prefix tree that the tolerant kernels read, and thinner samples of it."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from discovery.search.kernels.structure import RESOLUTION, START
from discovery.search.kernels.tolerant.state import PREFIX, PrefixTree
from discovery.search.kernels.tree import Problem, Records

# A sample is thinned no further than to about this many prefixes: moves are then no cheaper.
_FEWEST_PREFIXES = 1500


def prefix_tree_of(
    problem: Problem, kept: Sequence[int], prelude: float, unsplit: Sequence[int] = ()
) -> PrefixTree:
    """The prefix tree with every trace counted, for all of them fit a tolerant map."""
    tree = problem.tree
    prefixes = np.zeros(len(problem.prefixes), PREFIX)
    prefixes["after"], prefixes["symbol"] = problem.prefixes["after"], problem.prefixes["symbol"]
    prefixes["source"] = START
    ending = np.zeros(len(prefixes), np.int64)
    ending[tree.variants["leaf"]] = tree.variants["count"]
    symbols, resolution = np.arange(tree.end + 1), RESOLUTION * tree.no_model_bits
    masks = np.isin(symbols, kept), np.isin(symbols, unsplit)
    return _weighed(prefixes, ending, *masks, float(prelude), resolution)


def samples_of(tree: PrefixTree) -> list[PrefixTree]:
    """The log, and ever smaller samples. In sample i, a rare trace stands for 2ⁱ of them."""
    samples = [tree]
    while (every := 1 << len(samples)) <= tree.occurrences[-1]:
        sample = _thinned(tree, every)
        if len(sample.prefixes) < _FEWEST_PREFIXES:
            break
        samples.append(sample)
    return samples


def _thinned(tree: PrefixTree, every: int) -> PrefixTree:
    """Of the variants with fewer traces than this, one trace in so many, in dictionary order."""
    prefixes = tree.prefixes
    ending = np.where(prefixes["symbol"] == tree.end, prefixes["weight"], 0)
    exact = ending >= every
    # A map would lose a kept activity that the sample lacked.
    leaves, having = np.flatnonzero(ending), tree.by_rank[tree.first_rank[:-1][tree.kept]]
    exact[leaves[np.searchsorted(leaves, having)]] = True
    drawn = np.diff((np.cumsum(ending * ~exact) + every // 2) // every, prepend=0)
    ending = np.where(exact, ending, every * drawn)
    return _weighed(prefixes, ending, tree.kept, tree.unsplit, tree.prelude, tree.resolution)


def _weighed(
    prefixes: Records,
    ending: NDArray[np.int64],
    kept: NDArray[np.bool_],
    unsplit: NDArray[np.bool_],
    prelude: float,
    resolution: float,
) -> PrefixTree:
    """The tree of the prefixes that remain if so many traces end at each."""
    end = len(kept) - 1
    ended_before = np.append(0, np.cumsum(ending))
    weights = ended_before[prefixes["after"]] - ended_before[:-1]
    used = prefixes[weights > 0]
    used["weight"] = weights[weights > 0]
    used["after"] = np.append(0, np.cumsum(weights > 0))[used["after"]]
    by_rank = np.argsort(used["symbol"], kind="stable").astype(np.int32)
    rank = np.empty_like(by_rank)
    rank[by_rank] = np.arange(len(by_rank))
    first_rank = np.searchsorted(used["symbol"][by_rank], np.arange(end + 2))
    occurrences = np.diff(np.append(0, np.cumsum(used["weight"][by_rank]))[first_rank])
    by_frequency = np.argsort(-occurrences[:-1], kind="stable")[: np.count_nonzero(occurrences) - 1]
    return PrefixTree(
        prefixes=used,
        rank=rank,
        by_rank=by_rank,
        first_rank=first_rank,
        occurrences=occurrences,
        by_frequency=by_frequency,
        kept=kept,
        unsplit=unsplit,
        end=end,
        shift=end.bit_length(),
        prelude=prelude,
        resolution=resolution,
    )
