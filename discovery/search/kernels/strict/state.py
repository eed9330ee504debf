"""The graph under search, and where it takes every prefix of the log.

A graph is a table with a slot for each node and symbol; a slot with a target is an arc. Plain and
split graphs differ only in whether two nodes have one label. A move edits some slots, and
`scoring` then follows just the prefixes that the edits send elsewhere.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from discovery.search.kernels.structure import END, FIRST_NODE, START
from discovery.search.kernels.tree import Problem, Records, Tree

FREE = -1
MAX_CONTEXTS = 62  # so that a set of them fits one integer

SLOT = np.dtype([
    ("target", "i4"),
    ("place", "i4"),  # its index in state.arcs, while count is above 0
    ("count", "i8"),  # fitting traces' uses of it, before the open move
    ("change", "i8"),  # what the open move adds to count
    ("old_target", "i4"),  # its target before the open move, if touched
    ("touched", "i4"),  # whether the open move has it in its journal
])  # fmt: skip

NODE = np.dtype([
    ("label", "i8"),  # its symbol, or FREE
    ("count", "i8"),  # the sum of its slots' counts
    ("change", "i8"),
    ("touched", "i8"),
    ("partner", "i8"),  # scratch for the move that is being proposed; 0 between moves
])  # fmt: skip

SYMBOL = np.dtype([
    ("nodes", "i8"),  # the nodes with this label that fitting traces use
    ("unfit", "i8"),  # its occurrences in traces that do not fit (restricted background only)
    ("unfit_change", "i8"),
])  # fmt: skip

# Costs are bits for the whole log.
SCORE = np.dtype([
    ("size", "i8"),
    ("fitting", "i8"),  # traces that fit
    ("path_bits", "f8"),  # their cost under the model
    ("saved_bits", "f8"),  # what they would cost under the background
    ("bits", "f8"),  # the relevance
    ("lacking", "i8"),  # kept activities that have no node
])  # fmt: skip
CURRENT, PROPOSED = 0, 1

MOVED = np.dtype([("prefix", "i4"), ("slot", "i4"), ("node", "i4")])

# Traces on their way from leaves to the root, waiting at a prefix for those of a later leaf.
WAITING = np.dtype([("prefix", "i8"), ("traces", "i8")])

# What a move added to the score, the steps that scoring it took, and the step at which it was.
CACHED_MOVE = np.dtype(
    [("key", "i8"), ("bits", "f8"), ("size", "i8"), ("work", "i8"), ("when", "i8")]
)
CACHED_MOVES = 4096  # more than the different moves of a trial

COUNTERS = np.dtype([
    ("arcs", "i8"),  # the filled lengths of the arrays with these names
    ("moved", "i8"),
    ("leaves", "i8"),
    ("touched_slots", "i8"),
    ("touched_nodes", "i8"),
    ("nodes", "i8"),  # no node from here on has been used since the graph was loaded
    ("work", "i8"),  # steps taken since the graph was loaded: the measure of effort
    ("moves", "i8"),
    ("random", "u8"),
])  # fmt: skip


class State(NamedTuple):
    """One worker's graph, and the journal of the move that is open on it.

    prefixes: (prefixes,) PREFIX records.
    slots: (nodes << shift,) SLOT records.
    nodes: NODE records.
    symbols: (symbols,) SYMBOL records.
    arcs: the slots whose count is above 0, in no order.
    visitors: (nodes, words) for each node, a bit set of the ranks of the prefixes that ask for one
        of its slots. The ranks of one symbol are adjacent, so this indexes prefixes by slot.
    pending: (words,) a bit set of the prefixes to follow again.
    moved: MOVED records: where the prefixes that the open move sent elsewhere were before.
    leaves: (variants,) the leaves among them.
    waiting: (variants + 1,) scratch for a stack of WAITING records.
    touched_slots, touched_nodes: those that the open move edited or recounted.
    scores: (2,) SCORE records, CURRENT and PROPOSED.
    counters: (1,) a COUNTERS record.
    scratch: (2, slots in use) lists that moves build while they choose.
    contexts: (MAX_CONTEXTS + 2, MAX_CONTEXTS) scratch for counting a node's ways in by ways out.
    move_cache: (CACHED_MOVES,) CACHED_MOVE records, by key.
    """

    tree: Tree
    prefixes: Records
    slots: Records
    nodes: Records
    symbols: Records
    arcs: NDArray[np.int32]
    visitors: NDArray[np.uint64]
    pending: NDArray[np.uint64]
    moved: Records
    leaves: NDArray[np.int32]
    waiting: Records
    touched_slots: NDArray[np.int32]
    touched_nodes: NDArray[np.int32]
    scores: Records
    counters: Records
    scratch: NDArray[np.int32]
    contexts: NDArray[np.float64]
    move_cache: Records


def new_state(problem: Problem, max_nodes: int) -> State:
    """The state of the graph with no arcs, with room for this many activity nodes."""
    tree, prefixes = problem.tree, problem.prefixes.copy()
    node_count = FIRST_NODE + max_nodes
    slot_count, words = node_count << tree.shift, len(prefixes) // 64 + 1

    prefixes["node"][0] = START
    first_events = np.flatnonzero(prefixes["parent"] == 0)[1:]
    prefixes["slot"] = prefixes["symbol"]
    prefixes["slot"][first_events] += START << tree.shift
    visitors = np.zeros((node_count, words), np.uint64)
    ranks = tree.rank[first_events].astype(np.uint64)
    np.bitwise_or.at(visitors[START], ranks >> 6, np.uint64(1) << (ranks & 63))

    nodes = np.zeros(node_count, NODE)
    nodes["label"] = FREE
    nodes["label"][END] = tree.end
    symbols = np.zeros(tree.end + 1, SYMBOL)
    symbols["unfit"] = problem.symbol_counts
    return State(
        tree=tree,
        prefixes=prefixes,
        slots=np.zeros(slot_count, SLOT),
        nodes=nodes,
        symbols=symbols,
        # A graph has at most an arc a prefix, but a move lists its new arcs before the old ones go.
        arcs=np.zeros(2 * len(prefixes), np.int32),
        visitors=visitors,
        pending=np.zeros(words, np.uint64),
        moved=np.zeros(len(prefixes), MOVED),
        leaves=np.zeros(len(tree.variants), np.int32),
        waiting=np.zeros(len(tree.variants) + 1, WAITING),
        touched_slots=np.zeros(slot_count, np.int32),
        touched_nodes=np.zeros(node_count, np.int32),
        scores=np.zeros(2, SCORE),
        counters=np.zeros(1, COUNTERS),
        scratch=np.zeros((2, max(len(prefixes), 2 * node_count)), np.int32),
        contexts=np.zeros((MAX_CONTEXTS + 2, MAX_CONTEXTS)),
        move_cache=np.zeros(CACHED_MOVES, CACHED_MOVE),
    )
