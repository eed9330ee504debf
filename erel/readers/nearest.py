"""The names that a user may have meant."""

import heapq
from collections.abc import Iterable

from erel.wording import listed

_SHOWN = 3
# Comparing two texts takes time in the square of their length.
_COMPARED = 100


def nearest(wanted: str, names: Iterable[str]) -> str:
    """A clause such as "the nearest are 'a', 'b', 'c'". Those holding the text are first."""
    from difflib import SequenceMatcher

    text = wanted.replace("*", "").casefold()[:_COMPARED]
    matcher = SequenceMatcher(b=text)

    def distance(name: str) -> tuple[bool, float, str]:
        matcher.set_seq1(name.casefold()[:_COMPARED])
        return text not in name.casefold(), -matcher.ratio(), name

    found = heapq.nsmallest(_SHOWN, set(names) - {""}, key=distance)
    if not found:
        return "there is none at all"
    return f"the nearest {'are' if found[1:] else 'is'} {listed(found)}"
