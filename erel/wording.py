"""Values, lists, counts and tables as users see them."""

import csv
import heapq
import io
import re
from collections.abc import Iterable, Sequence
from typing import NamedTuple

_LONGEST = 60
# Controls, which steer a terminal, and marks that break a line or turn its direction.
_STEERING = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u061c\u200e\u200f\u2028-\u202e\u2066-\u2069]")
_BREAKS = re.compile(r"[\t\n\r\u2028\u2029]+")
_NEAREST = 3
# Comparing two texts takes time in the square of their length.
_COMPARED = 100
_UNITS = (("years", 31_557_600), ("days", 86_400), ("h", 3600), ("min", 60))
# Where a spreadsheet would find a formula: at the start, or after what separates cells in some
# countries. Text that already looks guarded is guarded again, so that one apostrophe can come off.
_FORMULA = re.compile(r"^(?='*(?:[\t\r]|\s*[=+\-@]))|(?<=[;\t\r\n])(?='*\"?[=+\-@])")
_FLAG = re.compile(
    r"`(?:erel|discover) [^`]*`"
    r"|(?<![\w'-])--(?:(?P<chooser>pick|holdout-by|lifecycle|time-format|running)"
    r" (?P<choice>[a-z][a-z-]*)"
    r"|(?P<name>[a-z][a-z-]*)(?: (?P<value>\d+(?:\.\d+)?|'[^']*'))?)"
)
_SWITCHES = {"tolerant", "parallel", "detours", "skip-bad-rows", "drop-duplicates", "all-running"}


def quoted(value: object) -> str:
    """A value as Python spells it, so a text in quotes, cut to a length that suits a message."""
    return repr(_cut(str(value))) if isinstance(value, str) else _cut(repr(value))


def _cut(text: str) -> str:
    return text if len(text) <= _LONGEST else f"{text[: _LONGEST - 3]}..."


def printable(text: str) -> str:
    """The text with its controls and direction marks spelled out. Lines and tabs stay."""
    return _STEERING.sub(_escape, text)


def _escape(match: re.Match[str]) -> str:
    code = ord(match[0])
    return f"\\x{code:02x}" if code < 256 else f"\\u{code:04x}"


def one_line(label: object, most: int = _LONGEST) -> str:
    """A user's label for a row or a sentence: printable, on one line, and at most so long.

    A long one loses its middle, since labels often differ only in how they end.
    """
    text = printable(_BREAKS.sub(" ", str(label)))
    end = most // 3
    return text if len(text) <= most else f"{text[: most - end - 1]}…{text[-end:]}"


def listed(names: Iterable[object], most: int = 40) -> str:
    """Some values in quotes, separated by commas."""
    names = list(names)
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(map(quoted, names[:most])) + more


def nearest(wanted: str, names: Iterable[str]) -> str:
    """A clause such as "the nearest are 'a', 'b', 'c'". Those holding the text are first."""
    from difflib import SequenceMatcher

    text = wanted.replace("*", "").casefold()[:_COMPARED]
    matcher = SequenceMatcher(b=text)

    def distance(name: str) -> tuple[bool, float, str]:
        matcher.set_seq1(name.casefold()[:_COMPARED])
        return text not in name.casefold(), -matcher.ratio(), name

    found = heapq.nsmallest(_NEAREST, set(names) - {""}, key=distance)
    if not found:
        return "there is none at all"
    return f"the nearest {'are' if found[1:] else 'is'} {listed(found)}"


def counted(number: int, one: str, many: str = "") -> str:
    """The number with its noun: "1 case", "2,000 cases"."""
    return f"{number:,} {one if number == 1 else many or one + 's'}"


def share(part: float) -> str:
    """A share as a percentage with one decimal, which is 0% or 100% only if it is exactly that."""
    # What is solved for or summed up misses 0 and 1 by rounding.
    part = abs(round(part, 12))
    if 0 < part < 0.0005:
        return "<0.1%"
    return f"{min(part, 0.999) if part < 1 else part:.1%}"


def duration(seconds: float) -> str:
    """A length of time in the unit that suits it, to about three digits: "4.2 days", "35.0 min"."""
    if 0 < seconds < 1:
        return f"{seconds * 1000:.3g} ms"
    unit, size = next((pair for pair in _UNITS if seconds >= 2 * pair[1]), ("s", 1))
    number = seconds / size
    return f"{number:,.{0 if number >= 99.95 or not number else 1}f} {unit}"


def spreadsheet_text(text: str) -> str:
    """The text for a CSV cell, with an apostrophe before what a spreadsheet would run."""
    return _FORMULA.sub("'", text)


def csv_text(rows: Iterable[Sequence[object]]) -> str:
    """Rows as a CSV file for a spreadsheet, in which texts stay text.

    Excel reads UTF-8 only after a byte-order mark. Some scripts take the mark for a part of the
    first name, so it is left out where it makes no difference: if all is ASCII.
    """
    file = io.StringIO()
    cells = ([spreadsheet_text(c) if isinstance(c, str) else c for c in row] for row in rows)
    csv.writer(file, lineterminator="\n").writerows(cells)
    text = file.getvalue()
    return text if text.isascii() else f"\ufeff{text}"


def as_keywords(text: str) -> str:
    """The text with `--pick mdl` as `pick="mdl"`, `--holdout 0.2` as `holdout=0.2`, and so on.

    Sentences are written with the commands' flags, and Python users get them with keywords.
    A whole command in backticks stays as it is.
    """
    return _FLAG.sub(_keyword, text)


def _keyword(flag: re.Match[str]) -> str:
    name = flag["chooser"] or flag["name"]
    if name is None:
        return flag[0]
    if name == "no-split":
        return "split=False"
    value = f'"{flag["choice"]}"' if flag["choice"] else flag["value"]
    return f"{name.replace('-', '_')}={'True' if name in _SWITCHES else value or '…'}"


class Table(NamedTuple):
    """A table of text for a terminal or a notebook. All columns but the first hold figures."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]

    def html(self) -> str:
        """The table for a notebook."""
        from html import escape

        def line(tag: str, cells: Sequence[str]) -> str:
            sides = ("left", *("right;white-space:nowrap" for _ in cells))
            shown = (
                f'<{tag} style="text-align:{side}">{escape(cell)}</{tag}>'
                for side, cell in zip(sides, cells, strict=False)
            )
            return f"<tr>{''.join(shown)}</tr>"

        body = "".join(line("td", row) for row in self.rows)
        # The classes keep MathJax from taking names with dollar signs for formulas.
        return (
            '<table class="tex2jax_ignore mathjax_ignore" style="margin:0 0 1em">'
            f"<thead>{line('th', self.header)}</thead><tbody>{body}</tbody></table>"
        )
