"""What the user is told of how a log was read. Notes reach saved files, so none quotes a cell."""

from collections import Counter
from typing import SupportsInt

from erel.wording import counted


class Notes:
    """Sentences in the order in which they first came. Their counts add up over a log's tables.

    tally: other counts, for what can only be said once the last table has come.
    """

    def __init__(self) -> None:
        self.tally: Counter[str] = Counter()
        self._counts: Counter[tuple[str, str, str]] = Counter()

    def add(self, *sentences: str) -> None:
        """Add sentences that have no count."""
        self._counts.update((sentence, "", "") for sentence in sentences)

    def count(self, before: str, number: SupportsInt, noun: str, after: str = ".") -> None:
        """Add a sentence around a number with its noun, unless the number is 0."""
        if number:
            self._counts[before, noun, after] += int(number)

    def sentences(self) -> list[str]:
        return [
            f"{before} {counted(number, noun)}{after}".lstrip() if noun else before
            for (before, noun, after), number in self._counts.items()
        ]
