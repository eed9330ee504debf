"""Splitting a node, or a chain of nodes, so that the graph remembers how a case came there."""

from discovery.search.kernels.jit import inlined, kernel
from discovery.search.kernels.random import below, uniform
from discovery.search.kernels.strict.editing import list_visitors, new_node, set_target
from discovery.search.kernels.strict.moves.choosing import any_arc, list_arcs
from discovery.search.kernels.strict.moves.context import MoveContext
from discovery.search.kernels.strict.scoring import xlogx
from discovery.search.kernels.strict.state import MAX_CONTEXTS, State
from discovery.search.kernels.structure import FIRST_NODE, NOWHERE

# A chain is 1 + _MAX_CHAIN · uniform ** _SHORT_BIAS nodes long: short ones pay most often.
_MAX_CHAIN, _SHORT_BIAS = 12, 2.5
# The two rows of `contexts` that hold the ways out of the old node and of the new one.
_STAYS, _LEAVES = MAX_CONTEXTS, MAX_CONTEXTS + 1


@kernel
def split_node(state: State, context: MoveContext) -> bool:
    """Give a node's twin those of its incoming arcs after which cases go on differently."""
    tree = state.tree
    node = state.slots[any_arc(state)].target
    if node < FIRST_NODE:
        return False
    ways_in = min(list_arcs(state, NOWHERE, node, 1), MAX_CONTEXTS)
    if ways_in < 2:
        return False
    ways_out = _count_contexts(state, node, ways_in)
    leaving = _partition(state, ways_in, ways_out, context.size_penalty)
    twin = new_node(state, state.nodes[node].label) if leaving else NOWHERE
    if twin == NOWHERE:
        return False
    for way in range(ways_in):
        if leaving >> way & 1:
            set_target(state, state.scratch[1, way], twin)
    for symbol in range(tree.end + 1):
        if state.slots[node << tree.shift | symbol].count:
            target = state.slots[node << tree.shift | symbol].target
            set_target(state, twin << tree.shift | symbol, target)
    return True


@inlined
def _count_contexts(state: State, node: int, ways_in: int) -> int:
    """Count the node's visits by way in (listed in `scratch[1]`) and way out; return the latter."""
    tree, table, prefixes = state.tree, state.contexts, state.prefixes
    ways_out = 0
    for way in range(ways_in):
        # No move is open, so `change` is free to number the ways in.
        state.slots[state.scratch[1, way]].change = way
    for symbol in range(tree.end + 1):
        slot = node << tree.shift | symbol
        if state.slots[slot].count and ways_out < MAX_CONTEXTS:
            for way in range(ways_in):
                table[way, ways_out] = 0
            visitors = list_visitors(state, slot)
            for index in range(visitors):
                prefix = prefixes[state.scratch[0, index]]
                table[state.slots[prefixes[prefix.parent].slot].change, ways_out] += prefix.weight
            state.counters[0].work += visitors >> 1
            ways_out += 1
    for way in range(ways_in):
        state.slots[state.scratch[1, way]].change = 0
    return ways_out


@inlined
def _partition(state: State, ways_in: int, ways_out: int, penalty: float) -> int:
    """A bit set of the ways in to give to the twin, found by hill climbing from a random one."""
    table = state.contexts
    for out in range(ways_out):
        table[_STAYS, out] = table[_LEAVES, out] = 0
        for way in range(ways_in):
            table[_STAYS, out] += table[way, out]
    first = below(state.counters, ways_in)
    leaving = 1 << first
    cost = _shift(state, first, 1.0, ways_out, penalty)
    for step in range(1, 2 * ways_in):
        way = (first + step) % ways_in
        sign = -1.0 if leaving >> way & 1 else 1.0
        if way != first:
            tried = _shift(state, way, sign, ways_out, penalty)
            if tried < cost:
                cost, leaving = tried, leaving ^ 1 << way
            else:
                _shift(state, way, -sign, ways_out, penalty)
    state.counters[0].work += 8 * ways_in * ways_out
    return 0 if leaving == (1 << ways_in) - 1 else leaving


@kernel
def _shift(state: State, way: int, sign: float, ways_out: int, penalty: float) -> float:
    """Move a way in to the twin, or back; return the two nodes' bits plus their arcs' penalty."""
    table, cost = state.contexts, 0.0
    for side in range(_STAYS, _LEAVES + 1):
        visits, sign = 0.0, -sign
        for out in range(ways_out):
            table[side, out] += sign * table[way, out]
            visits += table[side, out]
            if table[side, out] > 0:
                cost += penalty - xlogx(table[side, out])
        cost += xlogx(visits)
    return cost


@kernel
def split_chain(state: State, context: MoveContext) -> bool:
    """Copy a few connected nodes for one incoming arc, carrying a choice to where it matters."""
    tree, nodes, chain = state.tree, state.nodes, state.scratch[1]
    slot = any_arc(state)
    head = state.slots[slot].target
    if head < FIRST_NODE or state.slots[slot].count == nodes[head].count:
        return False
    length, node = 0, head
    wanted = 1 + int(_MAX_CHAIN * uniform(state.counters) ** _SHORT_BIAS)
    for _ in range(3 * wanted):
        if node >= FIRST_NODE and not nodes[node].partner and length < wanted:
            nodes[node].partner = new_node(state, nodes[node].label)
            chain[length] = node
            length += 1
        node = _likely_successor(state, node if node >= FIRST_NODE else head)
    copy_of_head = nodes[head].partner
    for index in range(state.counters[0].arcs):
        arc = state.arcs[index]
        copy, target = nodes[arc >> tree.shift].partner, state.slots[arc].target
        if copy:
            symbol = arc & ((1 << tree.shift) - 1)
            set_target(state, copy << tree.shift | symbol, nodes[target].partner or target)
    state.counters[0].work += state.counters[0].arcs >> 2
    for index in range(length):
        nodes[chain[index]].partner = 0
    set_target(state, slot, copy_of_head)
    return True


@inlined
def _likely_successor(state: State, node: int) -> int:
    """The next node of a random case at this node."""
    left = below(state.counters, state.nodes[node].count)
    slot = node << state.tree.shift
    while left >= state.slots[slot].count:
        left -= state.slots[slot].count
        slot += 1
    return int(state.slots[slot].target)
