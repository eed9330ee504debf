"""Scoring the open move from the counts that it touches, then keeping or undoing it.

Frequencies are always the counts over the fitting traces. With slot counts c and node counts n,
the fitting traces cost Σ n·log₂n − Σ c·log₂c bits.
"""

import math

from discovery.search.kernels.jit import inlined, kernel
from discovery.search.kernels.strict.editing import follow_edits, move_visitor, recount, touch_node
from discovery.search.kernels.strict.state import CURRENT, FREE, PROPOSED, State
from discovery.search.kernels.structure import END, FIRST_NODE, NOWHERE
from discovery.search.kernels.tree import Records


@inlined
def xlogx(x: float) -> float:
    """x·log₂x, which is 0 at 0."""
    return x * math.log2(x) if x > 1 else 0.0


@kernel
def score_move(state: State) -> None:
    """Fill the PROPOSED score, once the edits have been followed."""
    tree, counters, score = state.tree, state.counters[0], state.scores[PROPOSED]
    state.scores[PROPOSED] = state.scores[CURRENT]
    _count_flipped_variants(state)
    for index in range(counters.touched_slots):
        slot = state.slots[state.touched_slots[index]]
        if slot.change:
            source = state.touched_slots[index] >> tree.shift
            touch_node(state, source)
            state.nodes[source].change += slot.change
            score.path_bits -= xlogx(float(slot.count + slot.change)) - xlogx(float(slot.count))
            score.size += _presence_change(slot.count, slot.change)
    for index in range(counters.touched_nodes):
        node = state.nodes[state.touched_nodes[index]]
        if node.change:
            score.path_bits += xlogx(float(node.count + node.change)) - xlogx(float(node.count))
            if state.touched_nodes[index] >= FIRST_NODE:
                score.size += _presence_change(node.count, node.change)
    counters.work += 2 * (counters.touched_slots + counters.touched_nodes)

    fitting, unfit = float(score.fitting), float(tree.traces - score.fitting)
    selector = xlogx(fitting + unfit) - xlogx(fitting) - xlogx(unfit)
    if tree.restricted:
        background = _restricted_bits(state.symbols)
        counters.work += len(state.symbols)
    else:
        background = tree.no_model_bits - score.saved_bits
    score.bits = selector + background + score.path_bits
    score.lacking = _lacking(state)


@inlined
def _presence_change(count: int, change: int) -> int:
    return int(count + change > 0) - int(count > 0)


@inlined
def _count_flipped_variants(state: State) -> None:
    """Count the variants that begin or cease to fit, and keep just those in `leaves`."""
    tree, counters, score = state.tree, state.counters[0], state.scores[PROPOSED]
    flipped = 0
    for entry in range(counters.leaves):
        leaf = state.leaves[entry]
        fitted = state.prefixes[leaf].weight > 0
        if (state.prefixes[leaf].node == END) != fitted:
            variant = tree.variants[tree.variant_at[leaf]]
            score.fitting += -variant.count if fitted else variant.count
            score.saved_bits += -variant.bits if fitted else variant.bits
            state.leaves[flipped] = leaf
            flipped += 1
    counters.leaves = flipped
    _climb(state, False)


@kernel
def _climb(state: State, keep: bool) -> None:
    """Add the flipped variants' traces along their paths: to the slots or, to keep, the prefixes.

    Traces wait where the next leaf's path joins theirs, so a shared path is climbed once.
    """
    tree, counters, waiting, top = state.tree, state.counters[0], state.waiting, 0
    for entry in range(counters.leaves):
        index, steps = state.leaves[entry], 0
        following = state.leaves[entry + 1] if entry + 1 < counters.leaves else 0
        traces = -state.prefixes[index].weight or tree.variants[tree.variant_at[index]].count
        while index and not index <= following < state.prefixes[index].after:
            prefix = state.prefixes[index]
            while waiting[top].prefix == index:
                traces += waiting[top].traces
                top -= 1
            if keep:
                prefix.weight += traces
            else:
                recount(state, prefix.slot, traces)
                if tree.restricted:
                    state.symbols[prefix.symbol].unfit_change -= traces
            index, steps = prefix.parent, steps + 1
        if index:
            top += 1
            waiting[top].prefix, waiting[top].traces = index, traces
        counters.work += steps >> 1


@inlined
def _restricted_bits(symbols: Records) -> float:
    """The cost, prelude included, of the traces that do not fit, by their own symbol counts."""
    total = bits = 0.0
    for symbol in range(len(symbols)):
        count = float(symbols[symbol].unfit + symbols[symbol].unfit_change)
        total += count
        bits += 2 * math.frexp(count + 1)[1] - 1 - xlogx(count)
    return bits + xlogx(total)


@inlined
def _lacking(state: State) -> int:
    """How many kept activities have no node after the open move."""
    lacking = 0
    for kept in range(len(state.tree.kept)):
        symbol = state.tree.kept[kept]
        nodes = state.symbols[symbol].nodes
        for index in range(state.counters[0].touched_nodes):
            node = state.nodes[state.touched_nodes[index]]
            if node.label == symbol:
                nodes += _presence_change(node.count, node.change)
        lacking += nodes == 0
    return lacking


@kernel
def undo_move(state: State) -> None:
    """Return to the graph before the open move."""
    counters = state.counters[0]
    for index in range(counters.moved):
        before = state.moved[index]
        prefix = state.prefixes[before.prefix]
        prefix.slot, prefix.node, prefix.moved = before.slot, before.node, 0
    for index in range(counters.touched_slots):
        slot = state.slots[state.touched_slots[index]]
        slot.target = slot.old_target
    _close_move(state)


@kernel
def keep_move(state: State) -> None:
    """Make the scored move the current graph, without the arcs that no fitting trace uses."""
    counters = state.counters[0]
    _climb(state, True)
    if _keep_counts(state):
        follow_edits(state, math.inf)
    for index in range(counters.moved):
        before = state.moved[index]
        prefix = state.prefixes[before.prefix]
        move_visitor(state, before.prefix, before.slot, prefix.slot)
        prefix.moved = 0
    counters.work += counters.moved
    state.scores[CURRENT] = state.scores[PROPOSED]
    _close_move(state)


@inlined
def _keep_counts(state: State) -> bool:
    """Returns whether that left any arc unused, which is then dropped."""
    counters, dropped = state.counters[0], False
    for index in range(counters.touched_slots):
        slot = state.slots[state.touched_slots[index]]
        presence = _presence_change(slot.count, slot.change)
        slot.count += slot.change
        if presence > 0:
            slot.place, state.arcs[counters.arcs] = counters.arcs, state.touched_slots[index]
        elif presence < 0:
            last = state.arcs[counters.arcs - 1]
            state.slots[last].place, state.arcs[slot.place] = slot.place, last
        counters.arcs += presence
        # The prefixes are in line with every target but those that are cleared here.
        slot.old_target = slot.target
        if not slot.count and slot.target != NOWHERE:
            slot.target, dropped = NOWHERE, True
    for index in range(counters.touched_nodes):
        node = state.nodes[state.touched_nodes[index]]
        if state.touched_nodes[index] >= FIRST_NODE:
            state.symbols[node.label].nodes += _presence_change(node.count, node.change)
        node.count += node.change
    if state.tree.restricted:
        for symbol in range(len(state.symbols)):
            state.symbols[symbol].unfit += state.symbols[symbol].unfit_change
    return dropped


@kernel
def _close_move(state: State) -> None:
    """Empty the journal, and free the nodes that are not used."""
    counters = state.counters[0]
    for index in range(counters.touched_slots):
        slot = state.slots[state.touched_slots[index]]
        slot.change = slot.touched = 0
    for index in range(counters.touched_nodes):
        node = state.nodes[state.touched_nodes[index]]
        node.change = node.touched = 0
        if not node.count:
            node.label = FREE
    if state.tree.restricted and counters.moved:
        for symbol in range(len(state.symbols)):
            state.symbols[symbol].unfit_change = 0
    counters.moved = counters.leaves = counters.touched_slots = counters.touched_nodes = 0
