"""The lines of text under a map, which let it be read where nothing else explains it."""

from collections.abc import Sequence
from dataclasses import replace

from erel.drawing.picture import DETAIL_SIZE, Note, Picture
from erel.drawing.plan import MARGIN
from erel.drawing.text import wrap
from erel.wording import counted

_LEAST_WIDTH = 460
_LINE = 16
_MOST_LINES = 8
# Some four lines of names. An SVG lists all of them in its description.
_MOST_CHARACTERS = 400


def with_notes(picture: Picture, *texts: str) -> Picture:
    """The picture with these texts under it in place of any earlier ones, each on new lines."""
    width = max(picture.width, _LEAST_WIDTH)
    room = width - 2 * MARGIN
    lines = [line for text in texts if text for line in wrap(text, DETAIL_SIZE, room, _MOST_LINES)]
    top = map_height(picture)
    notes = (Note(line, complex(MARGIN, top + _LINE * row)) for row, line in enumerate(lines, 1))
    return replace(
        picture, width=width, height=top + _LINE * len(lines) + MARGIN, notes=tuple(notes)
    )


def map_height(picture: Picture) -> float:
    """The height of the picture without its notes."""
    return picture.notes[0].start.imag - _LINE if picture.notes else picture.height


def hidden_note(hidden: Sequence[str]) -> str:
    """A sentence that names the hidden activities, or as many as are worth reading."""
    named: list[str] = []
    for name in hidden:
        named += wrap(name, DETAIL_SIZE, _LEAST_WIDTH, 1)
        if sum(map(len, named)) + 2 * len(named) > _MOST_CHARACTERS:
            break
    more = f" and {len(hidden) - len(named):,} more" if hidden[len(named) :] else ""
    count = counted(len(hidden), "activity is", "activities are")
    return f"{count} hidden: {', '.join(named)}{more}." if hidden else ""
