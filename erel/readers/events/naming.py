"""Giving numbers to the activities and resources of one batch after another."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from erel.errors import LogError
from erel.readers.alphabet import too_many_activities
from erel.readers.events.batch import Batch, Column, distinct
from erel.readers.events.roles import Roles
from erel.readers.labels import clean, is_missing
from erel.readers.lifecycle import transition
from erel.readers.limits import MAX_ACTIVITIES
from erel.readers.options import ReadOptions
from erel.wording import counted, listed, quoted

# What OpenXES writes for an event that nobody is known to have done.
_NOBODY = "__INVALID__"


class Activities:
    """The activities so far.

    symbols: each one's number. 0 is for an event that has none.
    """

    def __init__(
        self,
        roles: Roles,
        options: ReadOptions,
        classifiers: Mapping[str, str],
        defaults: Mapping[str, str],
    ) -> None:
        self._roles, self._options = roles, options
        self._classifiers, self._defaults = classifiers, defaults
        self._blanks: Counter[str] = Counter()
        self._events = 0
        self.symbols = {"": 0}

    def read(self, batch: Batch, wanted: NDArray[np.bool_]) -> NDArray[np.int32]:
        """Each event's symbol. Only the wanted events count for the notes."""
        self._events += int(np.count_nonzero(wanted))
        first, *others = self._roles.activity
        names, codes = self._part(batch, first, wanted)
        for key in others:
            ends, end_codes = self._part(batch, key, wanted)
            pairs, codes = np.unique(codes * len(ends) + end_codes, return_inverse=True)
            parts = ((names[pair // len(ends)], ends[pair % len(ends)]) for pair in pairs.tolist())
            names = [f"{start}+{end}" if start and end else start for start, end in parts]
        symbols = [self.symbols.setdefault(name, len(self.symbols)) for name in names]
        options = self._options
        is_narrowed = options.top_activities or options.only or options.without
        if len(self.symbols) > 2 * MAX_ACTIVITIES and not is_narrowed:
            raise too_many_activities(names[-1])
        return np.array(symbols, np.int32)[codes]

    def _part(
        self, batch: Batch, key: str, wanted: NDArray[np.bool_]
    ) -> tuple[list[str], NDArray[np.intp]]:
        texts, codes = distinct(batch.events[key])
        names = list(map(clean, texts))
        if "" in names:
            blank = np.array([not name for name in names])[codes]
            self._blanks[key] += int(np.count_nonzero(blank & wanted))
        return [name or self._default(key) for name in names], codes

    def _default(self, key: str) -> str:
        unnamed = transition("") if key == self._roles.lifecycle else ""
        return clean(self._defaults.get(key, "")) or unnamed

    def fault(self, key: str, subject: str = "the event has no") -> str:
        """The cause and the fix for an event with no activity."""
        fix = "name the attribute that holds the activity with --activity"
        if self._options.classifier is not None:
            declared = f" ({listed(self._classifiers)})" if self._classifiers else ""
            fix = f"give --classifier a name that the log declares{declared} or attribute keys"
        return f"{subject} {quoted(key)}; {fix}"

    def notes(self) -> list[str]:
        """What was chosen or assumed. Raises `LogError` if no event has one of the keys."""
        keys = self._roles.activity
        is_joined = self._options.classifier is not None or len(keys) > 1
        notes = [f"An activity is {' + '.join(keys)}."] if is_joined else []
        for key, count in (+self._blanks).items():
            if default := clean(self._defaults.get(key, "")):
                events = counted(count, "event")
                notes.append(f"{events} with no {key} took the default {quoted(default)}.")
            elif count == self._events and not self._default(key):
                raise LogError(self.fault(key, "no event has"))
        return notes


def resource_numbers(column: Column, numbers: dict[str, int]) -> NDArray[np.int32]:
    """Who did each event, or -1. `numbers` gains the names that are new."""
    texts, codes = distinct(column)
    found = [
        -1 if is_missing(name) or name == _NOBODY else numbers.setdefault(name, len(numbers))
        for name in map(clean, texts)
    ]
    return np.array(found, np.int32)[codes]
