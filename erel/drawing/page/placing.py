"""How far from the left each node and lane goes, within a given width."""

from collections.abc import Sequence
from itertools import accumulate, chain, pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from erel.drawing.page.ordering import Rows
from erel.drawing.picture import Box

# From one arc of a lane to the next.
PITCH = 14
# What a node keeps free on each side; and more on the right for a loop and its label.
_NODE_CLEARANCE, _LOOP_ROOM = 11, 48
# Enough for the places to settle to a pixel or so.
_ROUNDS = 16
# Overlaps are pushed apart this much harder than any link pulls.
_STIFFNESS = 1e4
# A faint pull to the middle keeps the whole from drifting.
_CENTRING = 1e-5
# Systems of about this many items are solved at once. On larger ones BLAS starts threads, and on
# a busy machine their waiting for each other takes a hundred times as long as the work.
_BLOCK = 28

# What an item takes up to the left and to the right of its centre.
Reach = tuple[float, float]


def row_width(rows: Rows, row: Sequence[int], boxes: Sequence[Box]) -> float:
    """The least width that a row needs."""
    return sum(sum(_reach(rows, item, boxes)) for item in row)


def placed(rows: Rows, boxes: Sequence[Box], width: float) -> list[float]:
    """The centre of each item, such that links are as upright as can be, the busy ones most."""
    reach = [_reach(rows, item, boxes) for item in range(len(boxes) + len(rows.lanes))]
    xs = _balanced(rows, reach, width)
    for row in rows.rows:
        least = [reach[a][1] + reach[b][0] for a, b in pairwise(row)]
        low, high = reach[row[0]][0], width - reach[row[-1]][1]
        for item, x in zip(row, spread([xs[item] for item in row], least, low, high), strict=True):
            xs[item] = x
    _straighten(rows, reach, width, xs)
    return xs


def _balanced(rows: Rows, reach: Sequence[Reach], width: float) -> list[float]:
    """Where the items come to rest if links pull, and neighbours that overlap push.

    This is least squares, reweighted each round towards the sum of distances, which unlike that of
    squares makes many of them exactly 0. Slight overlaps remain.
    """
    # One more item, which stays at 0, stands for both walls.
    wall = len(reach)
    ties = [(a, b, reach[a][1] + reach[b][0]) for row in rows.rows for a, b in pairwise(row)]
    ties += [(wall, row[0], reach[row[0]][0]) for row in rows.rows]
    ties += [(row[-1], wall, reach[row[-1]][1] - width) for row in rows.rows]
    pulls = [
        (a, b, (0.15 + link.weight**2) * _straightness(a in rows.lanes, b in rows.lanes))
        for link in rows.links
        for a, b in pairwise(link.items)
    ]
    first, second, values = (np.array(column) for column in zip(*ties, *pulls, strict=True))
    place = np.argsort([*chain.from_iterable(rows.rows), wall])
    first, second = place[first], place[second]
    is_tie = np.arange(len(values)) < len(ties)
    apart = np.where(is_tie, values, 0)
    cells = np.concatenate([a * (wall + 1) + b for a in (first, second) for b in (first, second)])
    strengths = np.where(is_tie, _STIFFNESS * (first < wall) * (second < wall), values / 100)
    x, blocks = np.zeros(wall + 1), _blocks(rows)
    for done in range(_ROUNDS):
        signed = np.concatenate([strengths, -strengths, -strengths, strengths])
        matrix = np.asarray(np.bincount(cells, signed, (wall + 1) ** 2), float)
        matrix[:: wall + 2] += _CENTRING
        forces = np.bincount(second, strengths * apart, wall + 1) + _CENTRING * width / 2
        forces -= np.bincount(first, strengths * apart, wall + 1)
        x[:wall] = _solved(matrix.reshape(wall + 1, -1), forces, blocks)
        gaps = x[second] - x[first] - apart
        softening = max(100 * 0.6**done, 0.3)
        strengths = np.where(is_tie, _STIFFNESS * (gaps < 0), values / (abs(gaps) + softening))
    xs: list[float] = x[place[:wall]].tolist()
    return xs


def _blocks(rows: Rows) -> list[slice]:
    """The items, row after row, in runs of whole rows."""
    bounds = [0]
    ends = list(accumulate(map(len, rows.rows)))
    for end in ends:
        if end - bounds[-1] >= _BLOCK or end == ends[-1]:
            bounds.append(end)
    return [slice(*pair) for pair in pairwise(bounds)]


def _solved(matrix: NDArray[Any], forces: NDArray[Any], blocks: Sequence[slice]) -> NDArray[Any]:
    """Solve a system in which only neighbouring blocks touch, by eliminating them in turn."""
    carried = []
    for block, following in pairwise(blocks):
        known = np.column_stack([matrix[block, following], forces[block]])
        carried.append(np.linalg.solve(matrix[block, block], known))
        passed = matrix[following, block] @ carried[-1]
        matrix[following, following] -= passed[:, :-1]
        forces[following] -= passed[:, -1]
    parts = [np.linalg.solve(matrix[blocks[-1], blocks[-1]], forces[blocks[-1]])]
    for each in reversed(carried):
        parts.append(each[:, -1] - each[:, :-1] @ parts[-1])
    return np.concatenate(parts[::-1])


def _straighten(rows: Rows, reach: Sequence[Reach], width: float, xs: list[float]) -> None:
    """Line up each link's lanes in runs as long as their neighbours allow."""
    lefts = {b: a for row in rows.rows for a, b in pairwise(row)}
    rights = {a: b for b, a in lefts.items()}
    # One link's move makes room for the next one's.
    for link in rows.links * 3:
        runs: list[tuple[list[int], float, float]] = []
        for lane in link.items[1:-1]:
            left, right, half = lefts.get(lane), rights.get(lane), reach[lane][0]
            low = half + (0 if left is None else xs[left] + reach[left][1])
            high = (width if right is None else xs[right] - reach[right][0]) - half
            run = [lane]
            if runs and max(low, runs[-1][1]) <= min(high, runs[-1][2]) + 0.5:
                earlier, *limits = runs.pop()
                run, low, high = [*earlier, lane], max(low, limits[0]), min(high, limits[1])
            runs.append((run, low, high))
        for run, low, high in runs:
            x = min(max(xs[run[len(run) // 2]], low), high)
            for lane in run:
                xs[lane] = x


def spread(wishes: Sequence[float], least: Sequence[float], low: float, high: float) -> list[float]:
    """The places nearest to the wishes, in their order, `least` apart and between low and high.

    Without the gaps this is isotonic regression, done by pooling adjacent violators.
    """
    offsets = [0.0, *accumulate(least)]
    pools: list[tuple[float, int]] = []
    for wish, offset in zip(wishes, offsets, strict=True):
        total, size = wish - offset, 1
        while pools and pools[-1][0] / pools[-1][1] > total / size:
            earlier, more = pools.pop()
            total, size = total + earlier, size + more
        pools.append((total, size))
    means = (total / size for total, size in pools for _ in range(size))
    return [
        max(min(mean, high - offsets[-1]), low) + offset
        for mean, offset in zip(means, offsets, strict=True)
    ]


def _straightness(from_lane: bool, to_lane: bool) -> float:
    """A kink in a lane shows most. An arc from a lane can meet a node anywhere along it."""
    return 2.0 if from_lane and to_lane else 0.35 if from_lane or to_lane else 1.0


def _reach(rows: Rows, item: int, boxes: Sequence[Box]) -> Reach:
    if item in rows.lanes:
        half = PITCH * rows.lanes[item] / 2 + rows.clearance
        return half, half
    half = boxes[item].width / 2 + _NODE_CLEARANCE
    return half, half + _LOOP_ROOM * (item in rows.loops)
