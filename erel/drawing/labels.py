"""Finding room for the texts on arcs.

Graphviz can do this, but each label adds layers and makes the layout several times slower.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.drawing.picture import DETAIL_SIZE, Arrow, Box, Label, Picture
from erel.drawing.text import width

_HEIGHT = DETAIL_SIZE + 2
# Arcs are followed in strides of this many pixels, which is half a label's height.
_STRIDE = 7
# The strides from its source at which an arc's label may go, and the best of them.
_STOPS = np.array([0, 1, 2, 3, 4, 6, 8, 11, 15, 21, 30, 42])
_IDEAL = 4
# On the arc, to its right and to its left.
_SIDES = np.array([0, 1, -1])
# A spot's faults, in strides away from the ideal: each stride of another arc at the label, which a
# reader may take it for, the sooner the heavier it is; being beside the arc; hiding all of it.
_AMBIGUOUS, _BESIDE, _HIDING = 4, 5, 22
# The grid of what is taken has cells of this many pixels.
_CELL = 2

Integers = NDArray[np.int64]
Floats = NDArray[np.float64]
Places = NDArray[np.complex128]


class _Strides(NamedTuple):
    """Points along all arcs, arc after arc.

    ways: the direction of the arc there, of length 1.
    arcs: whose each point is. firsts, counts: (arcs,) where each arc's points are.
    """

    points: Places
    ways: Places
    arcs: Integers
    firsts: Integers
    counts: Integers


def labelled(picture: Picture, texts: Mapping[int, str]) -> Picture:
    """The picture with these texts on its arrows, and widened if they need that."""
    labels = place_labels(picture.boxes, picture.centres, picture.arrows, texts)
    edges = (label.centre.real + label_size(label.text)[0] / 2 + 4 for label in labels)
    return replace(picture, width=max([picture.width, *edges]), labels=labels)


def label_size(text: str) -> tuple[float, float]:
    """The width and height of the patch behind a label."""
    return width(text, DETAIL_SIZE) + 4, _HEIGHT


def place_labels(
    boxes: Sequence[Box],
    centres: Sequence[complex],
    arrows: Sequence[Arrow],
    texts: Mapping[int, str],
) -> tuple[Label, ...]:
    """Put each text at its arrow, near the source and clear of other shapes, heaviest arc first.

    A text that has no free spot is left out; the arrow's tooltip still has it.
    """
    if not texts:
        return ()
    taken = _Taken()
    for box, centre in zip(boxes, centres, strict=True):
        taken.claim(centre, box.width, box.height, insist=True)
    for arrow in arrows:
        if arrow.routed:
            taken.claim((arrow.tip + arrow.curve[-1]) / 2, 4, 4, insist=True)
    order = sorted(texts, key=lambda arc: -arrows[arc].weight)
    widths = [label_size(texts[arc])[0] for arc in order]
    labels = []
    for arc, across, spots in zip(order, widths, _spots(arrows, order, widths), strict=True):
        for centre in spots.tolist():
            if taken.claim(centre, across, _HEIGHT):
                labels.append(Label(arc, texts[arc], centre))
                break
    return tuple(labels)


def _spots(arrows: Sequence[Arrow], arcs: Sequence[int], widths: Sequence[float]) -> Places:
    """(arcs, spots): where the label of each of these arcs could go, the best place first."""
    strides = _strides(arrows)
    own, across = np.array(arcs)[:, None, None], np.array(widths)[:, None, None]
    thickness = np.array([arrows[arc].thickness for arc in arcs])[:, None, None]
    is_loop = np.array([arrows[arc].source == arrows[arc].target for arc in arcs])[:, None, None]
    counts = strides.counts[own]
    stops = np.minimum(_STOPS[:, None], counts - 1)
    at = strides.firsts[own] + stops
    way = strides.ways[at]
    normal = np.where(way.imag < 0, 1j, -1j) * way
    is_short = (counts <= _IDEAL) & ~is_loop
    # Beside a short arc, a label is level with the arrowhead.
    thickness = np.where(is_short, 1.2 * thickness + 7, thickness)
    reach = (abs(normal.real) * across + abs(normal.imag) * _HEIGHT + thickness) / 2 + 1
    points = strides.points[at]
    # Between close layers a label fits only half way, which no stride need hit.
    middles = np.array([arrows[arc].curve[0] + arrows[arc].tip for arc in arcs])[:, None, None] / 2
    points = np.where((stops == counts // 2) & is_short, middles, points)
    spots: Places = points + _SIDES * normal * reach

    covered = np.minimum(across / (abs(way.real) + 0.01), _HEIGHT / (abs(way.imag) + 0.01))
    hiding = np.minimum(covered / (counts * _STRIDE), 1) + is_loop
    costs = abs(stops - np.where(is_loop, counts // 2, np.minimum(counts // 2, _IDEAL)))
    costs = costs + np.where(_SIDES == 0, _HIDING * hiding**1.5, _BESIDE - 0.1 * _SIDES)
    stature = np.array([_AMBIGUOUS * (1 + 6 * arrow.weight**2) for arrow in arrows])
    costs += _others_near(strides, stature[strides.arcs], spots, own, across / 2 + 3)
    best_first = costs.reshape(len(arcs), -1).argsort(kind="stable")
    return np.take_along_axis(spots.reshape(len(arcs), -1), best_first, 1)


def _strides(arrows: Sequence[Arrow]) -> _Strides:
    segments = [(n, at) for n, a in enumerate(arrows) for at in range(0, len(a.curve) - 1, 3)]
    controls = np.array([arrows[arc].curve[at : at + 4] for arc, at in segments], complex)
    steps = 1 + (abs(np.diff(controls)).sum(1) / _STRIDE).astype(np.int64)
    of = np.repeat(np.arange(len(steps)), steps)
    t = (np.arange(len(of)) - (np.cumsum(steps) - steps)[of] + 0.5) / steps[of]
    (a, b, c, d), u = controls[of].T, 1 - t
    before, after = u * u * a + 2 * u * t * b + t * t * c, u * u * b + 2 * u * t * c + t * t * d
    arcs = np.array([arc for arc, _ in segments])[of]
    counts = np.bincount(arcs, minlength=len(arrows))
    ways = (after - before) / (abs(after - before) + 1e-9)
    return _Strides(u * before + t * after, ways, arcs, np.cumsum(counts) - counts, counts)


def _others_near(
    strides: _Strides, values: Floats, spots: Places, own: Integers, reach: Floats
) -> Floats:
    """For each spot, the values of other arcs' points at its height and within its reach."""
    # A point's key is its place along the rows of the page, laid end to end. Rows are a label
    # high, and overlap by half so that one is about level with any spot.
    length = float(strides.points.real.max() + 4 * reach.max() + 100)
    page = length * (strides.points.imag.max() // _STRIDE + 100)
    upper = strides.points.imag // _STRIDE * length + strides.points.real
    keys, values = np.concatenate([upper, upper + length]), np.tile(values, 2)
    middle = np.round(spots.imag / _STRIDE) * length + spots.real

    def within(keys: Floats, middle: Floats) -> Floats:
        order = keys.argsort()
        keys, sums = keys[order], np.append(0, values[order].cumsum())
        first, after = keys.searchsorted(middle - reach), keys.searchsorted(middle + reach)
        near: Floats = sums[after] - sums[first]
        return near

    arcs = np.tile(strides.arcs, 2)
    return (within(keys, middle) - within(keys + page * arcs, middle + page * own)).round(3)


class _Taken:
    """The cells that shapes cover, as one bit mask for each row."""

    def __init__(self) -> None:
        self._rows: dict[int, int] = {}

    def claim(self, centre: complex, across: float, down: float, insist: bool = False) -> bool:
        """Take a rectangle if it is free and on the page, or if asked to insist."""
        x, y, rows = centre.real, centre.imag, self._rows
        left, top = int((x - across / 2) // _CELL), int((y - down / 2) // _CELL)
        if min(left, top) < 0:
            return False
        mask = (2 << int((x + across / 2) // _CELL)) - (1 << left)
        span = range(top, int((y + down / 2) // _CELL) + 1)
        if not insist:
            for row in span:
                if rows.get(row, 0) & mask:
                    return False
        for row in span:
            rows[row] = rows.get(row, 0) | mask
        return True
