"""A picture as SVG. It has no ids, so that any number can share a page."""

from collections.abc import Iterator
from functools import lru_cache

from erel.drawing.labels import label_size
from erel.drawing.picture import (
    DETAIL_SIZE,
    FRAME,
    FRAME_OPACITY,
    NAME_SIZE,
    PAPER,
    SOFT_INK,
    Arrow,
    Box,
    Label,
    Picture,
)
from erel.drawing.text import FONT, escape

# Within a page or a notebook's cell a map shrinks to fit. As a file it keeps its size.
_SCALING = "<style>svg.process-map:not(:root){max-width:100%;height:auto}</style>"


def svg(picture: Picture) -> str:
    """The text of an SVG file."""
    width, height = round(picture.width), round(picture.height)
    rarest_first = sorted(enumerate(picture.arrows), key=lambda item: item[1].weight)
    nodes = enumerate(zip(picture.boxes, picture.centres, strict=True))
    return "\n".join(
        [
            f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
            f'viewBox="0 0 {width} {height}" font-family="{FONT}" font-size="{DETAIL_SIZE:g}" '
            'text-anchor="middle" class="process-map" role="img" aria-label="Process map">',
            _SCALING,
            f'<rect class="paper" width="{width}" height="{height}" fill="{PAPER}"/>',
            *(_frame(*picture.outline(frame), frame.dividers) for frame in picture.frames),
            *(_arc(index, arrow) for index, arrow in rarest_first),
            *map(_label, picture.labels),
            *(_node(index, box, centre) for index, (box, centre) in nodes),
            *_notes(picture),
            "</svg>\n",
        ]
    )


def _frame(centre: complex, across: float, down: float, dividers: tuple[float, ...]) -> str:
    lines = "".join(
        f"M{centre.real + x:.1f},{centre.imag - down / 2:.1f}v{down:.1f}" for x in dividers
    )
    return (
        f'<g class="frame"><rect x="{centre.real - across / 2:.1f}" '
        f'y="{centre.imag - down / 2:.1f}" width="{across:g}" height="{down:.1f}" rx="6" '
        f'fill="{FRAME}" fill-opacity="{FRAME_OPACITY}" stroke="{FRAME}"/>'
        f'<path d="{lines}" stroke="{FRAME}" stroke-width="0.6"/></g>'
    )


def _notes(picture: Picture) -> Iterator[str]:
    if not picture.notes:
        return
    yield f'<g class="notes" text-anchor="start" fill="{SOFT_INK}">'
    if picture.hidden:
        yield f"<desc>Hidden: {escape(', '.join(picture.hidden))}</desc>"
    for text, start in picture.notes:
        yield f'<text x="{start.real:.0f}" y="{start.imag:.0f}">{escape(text)}</text>'
    yield "</g>"


# A map is often written twice in a row, by frequency and by time, with the same curves and nodes.
@lru_cache(maxsize=256)
def _path(curve: tuple[complex, ...]) -> str:
    return f"M{_places(curve[:1])}C{_places(curve[1:])}"


def _places(places: tuple[complex, ...]) -> str:
    return " ".join([f"{place.real:.1f},{place.imag:.1f}" for place in places])


def _arc(index: int, arrow: Arrow) -> str:
    colour, kind = arrow.colour, " timed" if arrow.timed else "" if arrow.routed else " faint"
    dashes = f' stroke-dasharray="{5 + arrow.thickness:.0f} 4"' * arrow.dashed
    return (
        f'<g class="arc{kind}{" dashed" * arrow.dashed}" data-arc="{index}" '
        f'style="--weight:{arrow.weight:.2f}"><title>{escape(arrow.tooltip)}</title>'
        f'<path d="{_path(arrow.curve)}" fill="none" '
        f'stroke="{colour}" stroke-width="{arrow.thickness:.1f}"{dashes}/>'
        f'<polygon points="{_places(arrow.head)}" fill="{colour}"/></g>'
    )


def _label(label: Label) -> str:
    x, y = label.centre.real, label.centre.imag
    width, height = label_size(label.text)
    return (
        f'<g class="share{" strong" * label.strong}" data-arc="{label.arrow}">'
        f'<rect x="{x - width / 2:.1f}" '
        f'y="{y - height / 2:.1f}" width="{width:.1f}" height="{height:g}" rx="4" fill="{PAPER}"/>'
        f'<text x="{x:.1f}" y="{y + 0.35 * DETAIL_SIZE:.1f}" fill="{label.ink}">'
        f"{escape(label.text)}</text></g>"
    )


@lru_cache(maxsize=128)
def _node(index: int, box: Box, centre: complex) -> str:
    x, y = centre.real, centre.imag
    fill, outline = box.colours
    kind = " terminal" if box.activity is None else "" if box.tint is None else " copy"
    kind += " gate" * box.is_gate
    tint = f' style="--hue:{box.tint.hue};--depth:{box.tint.depth}"' if box.tint else ""
    name = f' class="name" font-size="{NAME_SIZE:g}" font-weight="bold"'
    lines = "".join(
        f'<text x="{x + line.offset.real:.1f}" y="{y + line.offset.imag:.1f}" '
        f'fill="{box.ink(line)}"{name * line.is_name}>{escape(line.text)}</text>'
        for line in box.lines
    )
    return (
        f'<g class="node{kind}" data-node="{index}"{tint}><title>{escape(box.tooltip)}</title>'
        f'<rect x="{x - box.width / 2:.1f}" y="{y - box.height / 2:.1f}" width="{box.width:g}" '
        f'height="{box.height:g}" rx="{box.radius:g}" fill="{fill}" stroke="{outline}"/>{lines}</g>'
    )
