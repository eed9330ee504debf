"""A picture as PNG or PDF: Graphviz paints its shapes as a background, and its texts as nodes."""

import math
import os
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

from erel.drawing.fonts import warn_of_missing_glyphs
from erel.drawing.labels import label_size
from erel.drawing.picture import (
    DETAIL_SIZE,
    FRAME,
    FRAME_OPACITY,
    NAME_SIZE,
    PAPER,
    SOFT_INK,
    Picture,
)

# A PNG has two pixels for each of the picture's, unless that exceeds what Cairo or memory allows.
_LONGEST_SIDE = 30_000
_MOST_PIXELS = 60e6
_FONT = "Arial"


def paint(picture: Picture, file_format: str) -> bytes:
    """The bytes of a "png" or "pdf" file."""
    from pygraphviz import AGraph

    texts = list(_texts(picture))
    warn_of_missing_glyphs([line[0] for line in texts] + [note.text for note in picture.notes])
    across, down = picture.width, picture.height
    zoom = min(2, _LONGEST_SIDE / max(across, down), math.sqrt(_MOST_PIXELS / (across * down)))
    graph = AGraph(directed=True)
    graph.graph_attr.update(
        _background=" ".join(_shapes(picture)),
        bgcolor=PAPER,
        dpi=72 * zoom if file_format == "png" else 72,
        margin=0,
        notranslate=True,
        pad=0,
    )
    graph.node_attr.update(shape="plain")
    for corner in ("0,0", f"{across},{down}"):
        graph.add_node(corner, label="", pos=corner)
    # Text in a background crashes Graphviz.
    for node, (text, baseline, colour, is_name) in enumerate(texts):
        font, size = (f"{_FONT} Bold", NAME_SIZE) if is_name else (_FONT, DETAIL_SIZE)
        graph.add_node(
            node,
            label=_plain(text),
            pos=f"{baseline.real:.2f},{down - baseline.imag + 0.35 * size:.2f}",
            fontname=font,
            fontsize=size,
            fontcolor=colour,
        )
    for text, start in picture.notes:
        graph.add_node(
            f"note {start}",
            label=f"{_plain(text)}\\l",
            pos=f"{across / 2:.2f},{down - start.imag + 0.35 * DETAIL_SIZE:.2f}",
            shape="plaintext",
            width=(across - 2 * start.real) / 72,
            height=0,
            margin=0,
            fontname=_FONT,
            fontsize=DETAIL_SIZE,
            fontcolor=SOFT_INK,
        )
    with _without_native_stderr():
        data: bytes = graph.draw(format=file_format, prog="nop2")
    return data


def _plain(text: str) -> str:
    return text.replace("\\", "\\\\").replace("&", "&amp;").replace("<", "&lt;")


@contextmanager
def _without_native_stderr() -> Iterator[None]:
    """The wheel's font library complains about every newer setting of the system's."""
    saved = os.dup(2)
    try:
        with Path(os.devnull).open("wb") as nowhere:
            os.dup2(nowhere.fileno(), 2)
        yield
    finally:
        os.dup2(saved, 2)
        os.close(saved)


def _texts(picture: Picture) -> Iterator[tuple[str, complex, str, bool]]:
    """Each line of text, the middle of its baseline, its colour, and whether it is a name."""
    for label in picture.labels:
        yield label.text, label.centre + 0.35j * DETAIL_SIZE, label.ink, False
    for box, centre in zip(picture.boxes, picture.centres, strict=True):
        for line in box.lines:
            yield line.text, centre + line.offset, box.ink(line), line.is_name


def _shapes(picture: Picture) -> Iterator[str]:
    """The xdot operations for all but the text. Their y axis points up."""

    def points(places: Sequence[complex]) -> str:
        pairs = (f"{place.real:.2f} {picture.height - place.imag:.2f}" for place in places)
        return f"{len(places)} {' '.join(pairs)}"

    for frame in picture.frames:
        fill = f"{FRAME}{round(255 * FRAME_OPACITY):02x}"
        centre, across, down = picture.outline(frame)
        yield f"{_pen(fill, FRAME, 1)} b {points(_rounded(centre, across, down, 6))}"
        for x in frame.dividers:
            ends = [centre + complex(x, way * down / 2) for way in (-1, 1)]
            yield f"{_pen(FRAME, FRAME, 0.6)} L {points(ends)}"
    for arrow in sorted(picture.arrows, key=lambda arrow: arrow.weight):
        pen = _pen(arrow.colour, arrow.colour, arrow.thickness)
        yield f"{pen} S {_string('dashed' if arrow.dashed else 'solid')} B {points(arrow.curve)}"
        yield f"S {_string('solid')} {_pen(arrow.colour, arrow.colour, 0.1)} P {points(arrow.head)}"
    for _, text, centre, _ in picture.labels:
        yield f"{_pen(PAPER, PAPER, 0.1)} b {points(_rounded(centre, *label_size(text), 4))}"
    for box, centre in zip(picture.boxes, picture.centres, strict=True):
        outline = _rounded(centre, box.width, box.height, box.radius)
        yield f"{_pen(*box.colours, 1)} b {points(outline)}"


def _string(text: str) -> str:
    return f"{len(text.encode())} -{text}"


def _pen(fill: str, outline: str, thickness: float) -> str:
    style = f"setlinewidth({thickness:.2f})"
    return f"S {_string(style)} C {_string(fill)} c {_string(outline)}"


def _rounded(centre: complex, across: float, down: float, radius: float) -> list[complex]:
    """The control points of a rounded rectangle, clockwise."""
    corners = [complex(x * across, y * down) / 2 for x, y in ((1, -1), (1, 1), (-1, 1), (-1, -1))]
    points, way = [corners[-1] + radius], 1 + 0j
    for corner in corners:
        enter, leave = corner - way * radius, corner + way * 1j * radius
        handles = corner + 0.45 * (enter - corner), corner + 0.45 * (leave - corner)
        points += [points[-1], enter, enter, *handles, leave]
        way *= 1j
    return [centre + point for point in points]
