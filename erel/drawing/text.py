"""Measuring, wrapping and escaping text without loading a font.

Widths are close to Helvetica's and Arial's, so a picture's layout is the same on every machine.
"""

import html
import re
import unicodedata
from functools import lru_cache

FONT = "Helvetica, Arial, 'Liberation Sans', sans-serif"

_EMS = {
    character: ems
    for characters, ems in {
        "ijl'|": 0.23,
        " ftI.,:;!/\\[]·": 0.28,
        'r()-"*{}': 0.34,
        "cksvxyzJ": 0.5,
        "abdeghnopquL0123456789_?#$=<>+": 0.57,
        "ABEFKPSTVXYZ&": 0.67,
        "CDGHNOQRUw": 0.75,
        "Mm%": 0.86,
        "W@…": 1.0,
    }.items()
    for character in characters
}
# What XML cannot hold, and what would break a line or turn it around.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")
_CUTS = (re.compile("[^ ]* |[^ ]+"), re.compile("[^_+/-]*[_+/-]|[^_+/-]+"), re.compile("."))


def visible(text: str) -> str:
    """The text with its control characters spelled out."""
    return _UNPRINTABLE.sub(lambda match: ascii(match[0])[1:-1], text)


@lru_cache(maxsize=4096)
def escape(text: str) -> str:
    """The text as the content of an SVG or HTML element or attribute."""
    return html.escape(visible(text))


@lru_cache(maxsize=4096)
def width(text: str, size: float) -> float:
    """About how wide the text is in a font of this size."""
    return size * sum(_EMS.get(character) or _other_ems(character) for character in text)


def _other_ems(character: str) -> float:
    if unicodedata.combining(character):
        return 0.0
    if unicodedata.east_asian_width(character) in "WF":
        return 1.05
    return 0.76 if character.isupper() else 0.6


@lru_cache(maxsize=4096)
def wrap(text: str, size: float, room: float, most_lines: int) -> tuple[str, ...]:
    """The text in lines that fit the room. If they are too many, the middle gives way to "…"."""
    lines, pieces = [""], [visible(text)]
    for cut in _CUTS:
        pieces = [
            part
            for piece in pieces
            for part in ([piece] if width(piece.rstrip(), size) <= room else cut.findall(piece))
        ]
    for piece in pieces:
        if lines[-1] and width((lines[-1] + piece).rstrip(), size) > room:
            lines.append("")
        lines[-1] += piece
    lines = [line.strip() for line in lines]
    if len(lines) > most_lines:
        # Long names tend to differ at the end.
        lines[most_lines - 1 :] = [f"…{lines[-1]}" if most_lines > 1 else f"{lines[0]}…"]
    return tuple(lines)


def percent(share: float) -> str:
    """A share as a short percentage that is never rounded to all or nothing."""
    if 0 < share < 0.001:
        return "<0.1%"
    if 0.999 < share < 1:
        return ">99.9%"
    return f"{share:.1%}" if 0 < share < 0.0095 or 0.994 < share < 1 else f"{share:.0%}"
