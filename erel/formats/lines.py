"""The line-based formats: reading with line numbers, and Ebi's spelling of activities."""

import re
from collections.abc import Iterator

from erel.errors import ModelError
from erel.formats.values import activity, number, whole
from erel.models.graph import Number
from erel.wording import quoted

_MULTILINE_END = "multiline$"


class Lines:
    """A text read line by line, without its blank lines and, if it has them, `#` comments."""

    def __init__(self, text: str, *, comments: bool) -> None:
        self._lines = text.split("\n")
        self._comments = comments
        self._read = 0

    def error(self, problem: str) -> ModelError:
        """An error at the line last read."""
        return ModelError(f"line {self._read}: {problem}")

    def has_more(self) -> bool:
        """Whether any content is left."""
        while self._read < len(self._lines):
            line = self._lines[self._read].strip()
            if line and not (self._comments and line.startswith("#")):
                return True
            self._read += 1
        return False

    def text(self, what: str) -> str:
        """The next line, trimmed."""
        if not self.has_more():
            raise ModelError(f"the file ends before {what}; check that it is complete")
        self._read += 1
        return self._lines[self._read - 1].strip()

    def header(self, header: str) -> None:
        """Pass the line that names the format."""
        line = self.text("its first line")
        if line.lower().split() != header.lower().split():
            raise self.error(f"the file begins with {quoted(line)}; it must begin with {header!r}")

    def finish(self) -> None:
        """Check that nothing is left, since it would be lost in silence."""
        if self.has_more():
            line = self.text("its end")
            raise self.error(f"{quoted(line)} follows the model's end; correct the counts above it")

    def fields(self, pattern: str, what: str, example: str) -> tuple[str, ...]:
        """The groups of a pattern that the next line must match."""
        line = self.text(what)
        if match := re.fullmatch(pattern, line):
            return match.groups()
        raise self.error(f"{what} is {quoted(line)}; write it like {example}")

    def count(self, what: str) -> int:
        """The whole number on the next line."""
        count = whole(self.text(what), f"line {self._read}: {what}")
        if count < 0:
            raise self.error(f"{what} is {count}; it cannot be negative")
        return count

    def counted(self, what: str) -> Iterator[int]:
        """The numbers from 0 up to the count on the next line."""
        return iter(range(self.count(f"the number of {what}")))

    def index(self, text: str, what: str, size: int) -> int:
        """A reference, on the line last read, to one of `size` things numbered from 0."""
        index = whole(text, f"line {self._read}: the {what}")
        if not 0 <= index < size:
            raise self.error(f"there is no {what} {index}; the file has {size}, numbered from 0")
        return index

    def weight(self, text: str, what: str) -> Number:
        """A weight on the line last read."""
        return number(text, f"line {self._read}: {what}")

    def multiline(self) -> str:
        """The rest of an activity that Ebi spreads over several lines."""
        for end in range(self._read, len(self._lines)):
            if self._lines[end].strip() == _MULTILINE_END:
                lines, self._read = self._lines[self._read : end], end + 1
                return activity("\n".join(line.removesuffix("$") for line in lines), "the label")
        raise self.error(f"this label never ends; close it with a line {_MULTILINE_END!r}")


def spell_activity(label: str, *, prefix: str, opening: str) -> str:
    """An activity for Ebi: after `prefix` on one line, or after `opening` on several."""
    lines = label.split("\n")
    if "\r" in label or (len(lines) > 1 and any(x.lstrip().startswith("#") for x in lines)):
        raise ModelError(
            f"Ebi's line formats cannot hold the line breaks in activity {label!r}; use .sdfa"
        )
    if len(lines) == 1:
        return prefix + label
    escaped = (line + "$" * line.rstrip().endswith("$") for line in lines)
    return "\n".join([opening, *escaped, _MULTILINE_END])
