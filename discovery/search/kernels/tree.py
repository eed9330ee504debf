"""The log as the kernels see it: a prefix tree of its variants, with their background costs."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel import ErelError, EventLog
from erel.log import closed_symbols, symbol_counts
from erel.measure.background_names import Background
from erel.measure.backgrounds import background_code

Records = NDArray[Any]

# One event, or the stop, of all the variants that agree up to it. Prefixes are numbered depth
# first from the empty prefix 0, so the extensions of prefix p are p + 1 ... after - 1.
PREFIX = np.dtype([
    ("parent", "i4"),
    ("symbol", "i4"),
    ("after", "i4"),
    # The rest belongs to a search state: where the graph takes this prefix.
    ("slot", "i4"),  # the slot that its last symbol asks for
    ("node", "i4"),  # the node that it reaches; NOWHERE if it has left the graph
    ("moved", "i4"),  # whether the open move has it in its journal
    ("weight", "i8"),  # the fitting traces that begin with it
])  # fmt: skip

VARIANT = np.dtype([
    ("first", "i8"),  # its symbols are tree.symbols[first:last + 1]; the last is the end symbol
    ("last", "i8"),
    ("leaf", "i8"),  # the prefix that is the whole variant with its stop
    ("count", "i8"),
    ("bits", "f8"),  # what all its traces cost under the background
])  # fmt: skip


class Tree(NamedTuple):
    """What never changes in a search.

    symbols: the variants' symbols, each variant closed by the end symbol.
    variants: (variants,) VARIANT records.
    variant_at: (prefixes,) for a leaf, its variant.
    rank, by_rank: (prefixes,) a prefix's place when they are sorted by symbol, and the inverse.
    first_rank: (symbols + 1,) the prefixes that end in symbol s have ranks from first_rank[s].
    kept: the symbols that every model must contain.
    end: the end symbol; activities are the symbols below it.
    shift: the slot of a node and a symbol is `node << shift | symbol`.
    traces: the number of cases.
    no_model_bits: the cost of the whole log when nothing fits.
    restricted: whether the background is counted over the traces that do not fit.
    """

    symbols: NDArray[np.int32]
    variants: Records
    variant_at: NDArray[np.int32]
    rank: NDArray[np.int32]
    by_rank: NDArray[np.int32]
    first_rank: NDArray[np.int64]
    kept: NDArray[np.int64]
    end: int
    shift: int
    traces: int
    no_model_bits: float
    restricted: bool


class Problem(NamedTuple):
    """A tree, and what a search state starts from.

    prefixes: (prefixes,) PREFIX records for the graph with no arcs.
    symbol_counts: (symbols,) how often each symbol occurs in the log.
    """

    tree: Tree
    prefixes: Records
    symbol_counts: NDArray[np.int64]


def build_problem(log: EventLog, background: Background, kept: tuple[int, ...] = ()) -> Problem:
    """The log's prefix tree, in time linear in its variants but for sorting them."""
    # `read_log` allows fewer still, but a log can be made by hand, and kernels check no index.
    if len(log.activities) >= np.iinfo(np.int16).max:
        raise ErelError(f"{len(log.activities):,} activities are too many; use --top-activities")
    symbols, offsets = closed_symbols(log)
    end = len(log.activities)
    prefixes, leaves = _prefixes(symbols, offsets, end)
    code = background_code(log, background, np.zeros(log.variants, bool))

    variants = np.zeros(log.variants, VARIANT)
    variants["first"], variants["last"], variants["leaf"] = offsets[:-1], offsets[1:] - 1, leaves
    variants["count"], variants["bits"] = log.counts, log.counts * code.bits
    variant_at = np.zeros(len(prefixes), np.int32)
    variant_at[leaves] = np.arange(log.variants)
    # NumPy sorts narrow integers in linear time.
    narrow = prefixes["symbol"].astype(np.min_scalar_type(end + 1))
    by_rank = np.argsort(narrow, kind="stable").astype(np.int32)
    rank = np.empty_like(by_rank)
    rank[by_rank] = np.arange(len(by_rank))
    tree = Tree(
        symbols=symbols,
        variants=variants,
        variant_at=variant_at,
        rank=rank,
        by_rank=by_rank,
        first_rank=np.searchsorted(prefixes["symbol"][by_rank], np.arange(end + 2)),
        kept=np.array(kept, np.int64),
        end=end,
        shift=end.bit_length(),
        traces=log.traces,
        no_model_bits=float(variants["bits"].sum() + code.prelude),
        restricted=background == "restricted",
    )
    return Problem(tree, prefixes, symbol_counts(log, log.counts))


def _prefixes(
    symbols: NDArray[np.int32], offsets: NDArray[np.int64], end: int
) -> tuple[Records, NDArray[np.int64]]:
    """The PREFIX records, and each variant's leaf.

    In dictionary order, a variant adds the prefixes that it does not share with the one before.
    """
    text = symbols.tobytes()
    words = [text[a:b] for a, b in pairwise((offsets * symbols.itemsize).tolist())]
    order = np.array(sorted(range(len(words)), key=words.__getitem__))
    starts, lengths = offsets[order], np.diff(offsets)[order]
    shared = _shared_lengths(symbols, starts)
    added = lengths - shared
    lasts = np.cumsum(added)
    firsts, count = lasts - added + 1, int(lasts[-1]) + 1
    numbers = np.arange(count)
    depths = np.append(0, numbers[1:] + np.repeat(shared + 1 - firsts, added))

    prefixes = np.zeros(count, PREFIX)
    prefixes["symbol"] = np.append(end + 1, symbols[depths[1:] + np.repeat(starts - 1, added)])
    # A variant branches off at the latest prefix of the length that it shares.
    by_depth = np.sort(depths * count + numbers)
    parents = np.maximum(numbers - 1, 0)
    parents[firsts] = by_depth[np.searchsorted(by_depth, shared * count + firsts) - 1] % count
    prefixes["parent"] = parents
    # The last extension of a prefix is that of its last child; each round doubles the reach.
    last = numbers.copy()
    np.maximum.at(last, parents, numbers)
    for _ in range(int(lengths.max()).bit_length()):
        last = last[last]
    prefixes["after"] = last + 1
    return prefixes, lasts[np.argsort(order)]


def _shared_lengths(symbols: NDArray[np.int32], starts: NDArray[np.int64]) -> NDArray[np.int64]:
    """How many symbols each variant has in common with the one before.

    Two variants differ within the shorter one, for it ends with the end symbol.
    """
    shared, alike = np.zeros(len(starts), np.int64), np.arange(1, len(starts))
    while len(alike):
        depth = shared[alike[0]]
        alike = alike[symbols[starts[alike] + depth] == symbols[starts[alike - 1] + depth]]
        shared[alike] += 1
    return shared
