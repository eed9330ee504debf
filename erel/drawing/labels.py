"""Finding room for probabilities on arcs.

Graphviz can do this, but each label adds layers and makes the layout several times slower.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import chain, islice, product

from erel.drawing.picture import DETAIL_SIZE, Arrow, Box, Label
from erel.drawing.text import width

_CELL = 64
_LANE = 12
_STRIDE = 7
_MOST_SPOTS = 22

Rectangle = tuple[float, float, float, float]


def place_labels(
    boxes: Sequence[Box],
    centres: Sequence[complex],
    arrows: Sequence[Arrow],
    texts: Mapping[int, str],
) -> tuple[Label, ...]:
    """Put each text on its arrow, near the source and clear of other shapes, busiest arc first.

    A text that has no free spot is left out; the arrow's tooltip still has it.
    """
    taken = _Taken()
    for box, centre in zip(boxes, centres, strict=True):
        taken.add(_around(centre, box.width, box.height))
    for arrow in arrows:
        if arrow.routed:
            taken.add(_around((arrow.tip + arrow.curve[-1]) / 2, 5, 5))
    spots = {i: list(islice(_along(arrows[i].curve), _MOST_SPOTS)) for i in texts}
    lanes = {i: [(p.real // _LANE, p.imag // _LANE) for p in places] for i, places in spots.items()}
    traffic = Counter(chain.from_iterable(map(set, lanes.values())))
    between = {(arrow.source, arrow.target): arrow for arrow in arrows if arrow.routed}
    labels = []
    for i in sorted(texts, key=lambda i: -arrows[i].weight):
        arrow, size = arrows[i], label_size(texts[i])
        # On a spot that other arcs pass too, a reader cannot tell whose label it is.
        ideal = min(len(spots[i]) // 2, 4)
        costs = [abs(n - ideal) + 6 * traffic[lane] for n, lane in enumerate(lanes[i])]
        on = [spots[i][n] for n in sorted(range(len(costs)), key=costs.__getitem__)]
        aside = _aside(arrow, between.get((arrow.target, arrow.source)), *size)
        if arrow.source == arrow.target:
            on.sort(key=lambda spot: -spot.real)
        for centre in chain((spot + aside for spot in on if aside), on):
            if not taken.touches(rectangle := _around(centre, *size)):
                taken.add(rectangle)
                labels.append(Label(i, texts[i], centre))
                break
    return tuple(labels)


def _aside(arrow: Arrow, opposite: Arrow | None, width: float, height: float) -> complex:
    """The step that puts a label beside its arrow, where on it the label would hide too much.

    That is so for a loop, and for an arrow that runs alongside its opposite.
    """
    if opposite is None:
        return 0
    if opposite is arrow:
        return (width + arrow.thickness) / 2 + 1
    along = arrow.tip - arrow.curve[0]
    across = along * 1j / (abs(along) or 1)
    gap = ((arrow.tip + arrow.curve[0] - opposite.tip - opposite.curve[0]) / across).real / 2
    if abs(gap) > width or abs(along) > _MOST_SPOTS * _STRIDE:
        return 0
    reach = abs(across.real) * width + abs(across.imag) * height + arrow.thickness
    return across * math.copysign(reach / 2, gap)


def label_size(text: str) -> tuple[float, float]:
    """The width and height of the patch behind a label."""
    return width(text, DETAIL_SIZE) + 4, DETAIL_SIZE + 2


def _along(curve: Sequence[complex]) -> Iterator[complex]:
    """Points on the curve, about `_STRIDE` apart."""
    for at in range(0, len(curve) - 1, 3):
        a, b, c, d = curve[at : at + 4]
        count = 1 + int((abs(b - a) + abs(c - b) + abs(d - c)) / _STRIDE)
        for step in range(count):
            t = (step + 0.5) / count
            u = 1 - t
            yield u * u * (u * a + 3 * t * b) + t * t * (3 * u * c + t * d)


def _around(centre: complex, width: float, height: float) -> Rectangle:
    x, y = centre.real, centre.imag
    return x - width / 2, y - height / 2, x + width / 2, y + height / 2


class _Taken:
    """Rectangles, filed under the cells of a grid."""

    def __init__(self) -> None:
        self._cells: dict[tuple[int, int], list[Rectangle]] = defaultdict(list)

    def add(self, rectangle: Rectangle) -> None:
        for cell in _cells(rectangle):
            self._cells[cell].append(rectangle)

    def touches(self, rectangle: Rectangle) -> bool:
        left, top, right, bottom = rectangle
        for cell in _cells(rectangle):
            for other in self._cells[cell]:
                if left < other[2] and other[0] < right and top < other[3] and other[1] < bottom:
                    return True
        return False


def _cells(rectangle: Rectangle) -> Iterator[tuple[int, int]]:
    left, top, right, bottom = rectangle
    return product(
        range(int(left // _CELL), int(right // _CELL) + 1),
        range(int(top // _CELL), int(bottom // _CELL) + 1),
    )
