"""The map under search, and where it takes every prefix of the log.

A map is a table with a slot for each node and symbol. A slot with a target is an arc, and any other
is a detour. A move edits slots and entries, and `following` then walks just the prefixes that the
edits send elsewhere. What a move changes is in a journal until the move is kept or undone.

In a `Structure`, a row whose source is NOWHERE names a symbol's entry node.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from discovery.search.kernels.structure import END, FIRST_NODE, START
from discovery.search.kernels.tree import Records

FREE = NO_SLOT = -1
# The two ways of following arcs, as they index `neighbours`.
FORWARD, BACKWARD = 0, 1
# A split shares out at most this many of a node's incoming arcs.
MAX_WAYS = 32
# Most counts are below this, and a table of this length stays in the processor's cache.
_TABULATED = 4096

# One event, or the stop, of all the variants that agree up to it. Prefixes are numbered depth first
# from the empty prefix 0, so the extensions of prefix p are p + 1 ... after - 1.
PREFIX = np.dtype([
    ("weight", "i8"),  # the traces that begin with it
    ("after", "u4"),
    ("symbol", "u2"),  # its last symbol
    ("source", "i2"),  # the node at which that symbol is read
])  # fmt: skip

SLOT = np.dtype([
    ("count", "i8"),  # the steps that ask for it
    ("change", "i8"),  # what a walk that is under way has yet to add to count
    ("old_count", "i8"),  # before the open move, if touched
    ("target", "i2"),  # NOWHERE for a detour
    ("old_target", "i2"),
    ("touched", "i2"),  # whether the open move has it in its journal
    ("rerouted", "i2"),  # whether its prefixes wait to be followed
])  # fmt: skip

NODE = np.dtype([
    ("label", "i8"),  # its symbol, or FREE
    ("total", "i8"),  # the steps from it; a node with none is not on the map
    ("other", "i8"),  # those that are detours
    ("degree", "i8"),  # its outgoing arcs
    ("bits", "f8"),  # its cost, but for its arcs' terms, before the open move
    ("new_bits", "f8"),  # and when that move was last scored
    ("touched", "i8"),
    ("twin", "i8"),  # scratch for the move that is being proposed; NOWHERE between moves
])  # fmt: skip

COUNTERS = np.dtype([
    ("arcs", "i8"),  # the filled lengths of the arrays with these names
    ("moved", "i8"),
    ("rerouted", "i8"),
    ("touched_slots", "i8"),
    ("touched_nodes", "i8"),
    ("nodes", "i8"),  # no node from here on has been used since the map was loaded
    ("visited", "i8"),  # the nodes whose total is above 0
    ("pinned", "i8"),  # the slot that the open move is about, and that redrawing leaves alone
    ("size", "i8"),  # before the open move; bits are for the whole log
    ("bits", "f8"),
    ("new_size", "i8"),  # when that move was last scored
    ("new_bits", "f8"),
    ("work", "i8"),  # steps taken: the measure of effort
    ("random", "u8"),
])  # fmt: skip


class PrefixTree(NamedTuple):
    """The log, which never changes in a search.

    prefixes: (prefixes,) PREFIX records for the map that hides every activity.
    rank, by_rank: (prefixes,) a prefix's place when they are sorted by symbol, and the inverse.
    first_rank: (symbols + 1,) the prefixes that end in symbol s have ranks from first_rank[s].
    occurrences: (symbols,) how often each symbol occurs.
    by_frequency: the activities that occur, the most frequent first.
    kept: (symbols,) whether every map must show the symbol.
    unsplit: (symbols,) whether the symbol may have only one node.
    end: the end symbol; activities are the symbols below it.
    shift: the slot of a node and a symbol is `node << shift | symbol`.
    prelude: the bits that the background adds to every map's.
    resolution: the least gain in bits that is no rounding error.
    """

    prefixes: Records
    rank: NDArray[np.int32]
    by_rank: NDArray[np.int32]
    first_rank: NDArray[np.int64]
    occurrences: NDArray[np.int64]
    by_frequency: NDArray[np.int64]
    kept: NDArray[np.bool_]
    unsplit: NDArray[np.bool_]
    end: int
    shift: int
    prelude: float
    resolution: float


class State(NamedTuple):
    """One worker's map, and the journal of the move that is open on it.

    prefixes: (prefixes,) PREFIX records.
    slots: (nodes << shift,) SLOT records.
    nodes: NODE records.
    entries, old_entries: (symbols,) each symbol's entry node, or NOWHERE if it is hidden; now, and
        before the open move.
    arcs, places: the slots that have a target, in no order; and by slot, its index among them.
    neighbours: (2, nodes, words) bit sets of the nodes that are an arc FORWARD or BACKWARD.
    visitors: (nodes, words) for each node, a bit set of the ranks of the prefixes whose source it
        was before the open move. The ranks of one symbol are adjacent, so this indexes by slot.
    moved, old_sources: the prefixes whose source the open move changed; and by prefix, the source
        before it, or NOWHERE for the others.
    rerouted, touched_slots, touched_nodes: those that have the flag of that name.
    counters: (1,) a COUNTERS record.
    xlogx, log2: tables of n·log₂n for small counts, and of log₂n up to the number of symbols.
    listed: (prefixes,) scratch for a list of prefixes.
    reached, waiting: (words,) scratch bit sets for a walk along the arcs.
    ways, tallies: (MAX_WAYS,) and (MAX_WAYS + 2, nodes) scratch for a list of slots or nodes,
        and the steps that follow each.
    """

    tree: PrefixTree
    prefixes: Records
    slots: Records
    nodes: Records
    entries: NDArray[np.int64]
    old_entries: NDArray[np.int64]
    arcs: NDArray[np.int32]
    places: NDArray[np.int32]
    neighbours: NDArray[np.uint64]
    visitors: NDArray[np.uint64]
    moved: NDArray[np.int32]
    old_sources: NDArray[np.int16]
    rerouted: NDArray[np.int32]
    touched_slots: NDArray[np.int32]
    touched_nodes: NDArray[np.int32]
    counters: Records
    xlogx: NDArray[np.float64]
    log2: NDArray[np.float64]
    listed: NDArray[np.int32]
    reached: NDArray[np.uint64]
    waiting: NDArray[np.uint64]
    ways: NDArray[np.int64]
    tallies: NDArray[np.int64]


def new_state(tree: PrefixTree, max_nodes: int) -> State:
    """A state with room for this many activity nodes. It has no map until it is cleared."""
    nodes, prefixes = FIRST_NODE + max_nodes, len(tree.prefixes)
    slots, words, counts = (
        nodes << tree.shift,
        nodes // 64 + 1,
        np.arange(_TABULATED, dtype=np.float64),
    )
    return State(
        tree=tree,
        prefixes=tree.prefixes.copy(),
        slots=np.zeros(slots, SLOT),
        nodes=np.zeros(nodes, NODE),
        entries=np.zeros(tree.end + 1, np.int64),
        old_entries=np.zeros(tree.end + 1, np.int64),
        arcs=np.zeros(slots, np.int32),
        places=np.zeros(slots, np.int32),
        neighbours=np.zeros((2, nodes, words), np.uint64),
        visitors=np.zeros((nodes, prefixes // 64 + 1), np.uint64),
        moved=np.zeros(prefixes, np.int32),
        old_sources=np.zeros(prefixes, np.int16),
        rerouted=np.zeros(slots, np.int32),
        touched_slots=np.zeros(slots, np.int32),
        touched_nodes=np.zeros(nodes, np.int32),
        counters=np.zeros(1, COUNTERS),
        xlogx=np.log2(np.maximum(counts, 1)) * counts,
        log2=np.log2(np.maximum(np.arange(tree.end + 2), 1)),
        listed=np.zeros(prefixes, np.int32),
        reached=np.zeros(words, np.uint64),
        waiting=np.zeros(words, np.uint64),
        ways=np.zeros(MAX_WAYS, np.int64),
        tallies=np.zeros((MAX_WAYS + 2, nodes), np.int64),
    )


def clear(state: State) -> None:
    """Hide every activity and erase every arc, so that nothing of the old map has any effect."""
    tree, counters = state.tree, state.counters[0]
    used, steps = int(counters["nodes"]), int(tree.occurrences.sum())
    # NumPy copies records field by field, but plain bytes at once.
    state.prefixes.view(np.uint8)[:] = tree.prefixes.view(np.uint8)
    state.slots[: used << tree.shift].view(np.uint8)[:] = 0
    state.nodes.view(np.uint8)[:] = 0
    state.neighbours[:] = state.visitors[:used] = state.entries[:] = 0

    state.visitors[START] = ~np.uint64(0)
    state.slots["count"][START << tree.shift :][: tree.end + 1] = tree.occurrences
    state.nodes["label"] = FREE
    state.nodes["label"][END], state.entries[tree.end] = tree.end, END
    state.old_entries[:] = state.entries
    start = state.nodes[START]
    start["total"], start["other"], start["bits"] = steps, steps, steps * state.log2[-1]
    counters["arcs"], counters["nodes"], counters["visited"] = 0, FIRST_NODE, 1
    counters["size"], counters["bits"] = 2, start["bits"] + tree.prelude
    counters["pinned"] = NO_SLOT
