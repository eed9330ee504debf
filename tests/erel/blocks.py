"""Maps with blocks for the tests."""

import random

from erel import TolerantMap
from erel.models.parallel.block import Block
from erel.models.parallel.map import ParallelMap


def map_of(labels, arcs, hidden=(), other=None):
    """A tolerant map from arcs such as ("", "a", 3), where "" is the start or the end."""
    node = {name: number for number, name in enumerate(labels, 1)}
    numbered = [(node.get(a, 0), node.get(b, len(labels) + 1), n) for a, b, n in arcs]
    return TolerantMap(
        labels, numbered, sorted((*labels, *hidden)), other or [0] * (len(labels) + 1)
    )


def order():
    """Open, then pack and ship beside an optional, repeatable bill, then close."""
    goods = map_of(("pack", "ship"), [("", "pack", 8), ("pack", "ship", 8), ("ship", "", 8)])
    money = map_of(("bill",), [("", "bill", 6), ("", "", 2), ("bill", "bill", 2), ("bill", "", 6)])
    arcs = [("", "open", 8), ("open", "Block 1", 8), ("Block 1", "close", 8), ("close", "", 8)]
    outer = map_of(("open", "Block 1", "close"), arcs)
    return ParallelMap(outer, [Block("Block 1", (goods, money), (1, 1, 2))])


def random_map(seed, detours):
    """Two blocks over few activities, so that short traces hold most of the probability."""
    rng = random.Random(seed)

    def part(labels, hidden=(), apart=()):
        path = list(zip(("", *labels), (*labels, ""), strict=True))
        extra = [(a, b) for a in ("", *labels) for b in ("", *labels) if rng.random() < 0.3]
        arcs = {pair: rng.randint(1, 2) for pair in extra if pair not in apart}
        arcs |= {(a, ""): rng.randint(3, 9) for a in labels if rng.random() < 0.7}
        arcs |= {pair: rng.randint(3, 9) for pair in path}
        degrees = [sum(a == name for a, _ in arcs) for name in ("", *labels)]
        other = [rng.randint(0, 2) * detours * (d <= len(labels) + len(hidden)) for d in degrees]
        return map_of(labels, [(*pair, n) for pair, n in arcs.items()], hidden, other)

    def block(name, *branches):
        weights = [rng.choice((0.25, 1, 3)) for branch in branches for _ in branch]
        maps = [part(tuple(branch)) for branch in branches]
        return Block(name, maps, weights, detours, rng.randint(4, 9), [0.2 / w for w in weights])

    blocks = [block("X", *rng.choice((("a", "b", "c"), ("ab", "c")))), block("Y", "d", "e")]
    outer = part(("X", "o", "Y"), "h" * detours, apart=(("X", "X"), ("Y", "Y")))
    return ParallelMap(outer, blocks, "h" * detours)
