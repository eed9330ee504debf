"""The colours that mark the copies of an activity."""

import zlib
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from erel.drawing.picture import Tint
from erel.models.graph import ActionGraph

# Pale colours that the eye tells apart. Orange is left out: the report marks changes with it.
_HUES = (212, 140, 280, 52, 350, 180, 85, 245, 312)
_PALETTE = tuple(Tint(hue, depth) for depth in range(3) for hue in _HUES)
# Once the palette is used up, each further round of it is turned by this many degrees.
_TURN = 13


def tints(graphs: Sequence[ActionGraph]) -> dict[str, Tint]:
    """One tint for each split activity, shared with no other that is split in the same graph.

    An activity's name chooses its tint, so that separate pictures agree too. Only where two names
    choose the same does one give way; the first graph's come out as if it were drawn alone.
    """
    rivals: dict[str, set[str]] = defaultdict(set)
    for graph in graphs:
        split = sorted(label for label, copies in Counter(graph.labels).items() if copies > 1)
        for label in split:
            rivals[label].update(split)
    tint: dict[str, Tint] = {}
    for label, others in rivals.items():
        taken = {tint[other] for other in others if other in tint}
        tint[label] = next((each for each in _choices(label) if each not in taken), _PALETTE[0])
    return tint


def _choices(label: str) -> Iterator[Tint]:
    first = zlib.crc32(label.encode(errors="replace"))
    for step in range(360 * len(_PALETTE)):
        hue, depth = _PALETTE[(first + step) % len(_PALETTE)]
        yield Tint((hue + _TURN * (step // len(_PALETTE))) % 360, depth)
