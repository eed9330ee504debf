"""What the results share: they print, show in a notebook, and turn into a frame or JSON."""

from abc import ABC, abstractmethod
from base64 import b64encode
from collections.abc import Iterable, Iterator
from html import escape
from typing import TYPE_CHECKING, Any

from erel.wording import Table, as_keywords, one_line, printable

if TYPE_CHECKING:
    import pandas as pd

_LONGEST_CELL = 120


class Answer(ABC):
    """The answer to a question about a log.

    notes: what was assumed or left out, in sentences.
    """

    notes: tuple[str, ...]

    @abstractmethod
    def parts(self, top: int = 10) -> Iterator[str | Table]:
        """The paragraphs and tables that say it, with at most `top` findings of a sort."""

    @abstractmethod
    def to_dict(self) -> dict[str, Any]:
        """The whole answer as JSON values, as the command's `--json` prints it."""

    @abstractmethod
    def to_frame(self) -> "pd.DataFrame":
        """A pandas frame with a row for each finding."""

    def __str__(self) -> str:
        parts = (part if isinstance(part, str) else _text(part) for part in self._with_notes())
        return "\n\n".join(parts)

    def __repr__(self) -> str:
        return str(self)

    def _repr_html_(self) -> str:
        parts = (
            f'<p style="white-space:pre-wrap">{escape(p)}</p>' if isinstance(p, str) else p.html()
            for p in self._with_notes()
        )
        # As an image, the picture's styles and ids cannot meet the notebook's.
        svg = b64encode(self._svg()).decode()
        image = f'<img alt="" style="max-width:100%" src="data:image/svg+xml;base64,{svg}">'
        return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}{svg and image}</div>'

    def _svg(self) -> bytes:
        """The picture that a notebook shows under the text, if there is one."""
        return b""

    def _with_notes(self) -> tuple[str | Table, ...]:
        parts = (*self.parts(), *map(as_keywords, self.notes))
        return tuple(printable(p) if isinstance(p, str) else _printable(p) for p in parts)


def frame(rows: Iterable[object], columns: Iterable[str]) -> "pd.DataFrame":
    """A frame that has its columns even if it has no rows."""
    import pandas as pd

    return pd.DataFrame(list(rows), columns=list(columns))


def _printable(table: Table) -> Table:
    header, *rows = ([one_line(c, _LONGEST_CELL) for c in r] for r in (table.header, *table.rows))
    return Table(header, rows)


def _text(table: Table) -> str:
    rows = (table.header, *table.rows)
    first, *others = (max(map(len, column)) for column in zip(*rows, strict=True))
    lines = ("  ".join([row[0].ljust(first), *map(str.rjust, row[1:], others)]) for row in rows)
    return "\n".join(map(str.rstrip, lines))
