"""The single cases behind a log's variants: their times, ids and attributes."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from erel.errors import LogError
from erel.wording import nearest, quoted

Kind = Literal["text", "number", "date", "boolean"]

# What a table puts before the name of an XES trace's attribute.
CASE_PREFIX = "case:"
_OF_CASES = ("variants", "ids", "running")
_OF_EVENTS = ("times", "starts", "resources", "paused", "worked", "completes")


@dataclass(frozen=True, eq=False)
class Attribute:
    """One column of a log.

    level: "case" if it has one value for a whole case, else "event".
    values: (traces,) in the order of `Cases.variants`, or (events,) in that of `Cases.times`.
        Text and booleans are indices into `labels`, with -1 where missing. Numbers are floats,
        with NaN, and dates are `datetime64[us]` in UTC, with NaT.
    labels: the different texts, sorted; ("false", "true") for booleans.
    """

    name: str
    level: Literal["case", "event"]
    kind: Kind
    values: NDArray[Any] = field(repr=False)
    labels: Sequence[str] = field(default=(), repr=False)

    @property
    def known(self) -> NDArray[np.bool_]:
        """Which of the cases or events have a value."""
        is_coded = self.kind in ("text", "boolean")
        found: NDArray[np.bool_] = self.values >= 0 if is_coded else ~np.isnan(self.values)
        return found

    def as_text(self) -> "Attribute":
        """The attribute with a label for each different value, in the order of the values."""
        if self.kind in ("text", "boolean"):
            return self
        known, codes = self.known, np.full(len(self.values), -1, np.int32)
        distinct, codes[known] = np.unique(self.values[known], return_inverse=True)
        if self.kind == "date":
            labels = [time.isoformat().removesuffix("T00:00:00") for time in distinct.tolist()]
        else:
            labels = [repr(number).removesuffix(".0") for number in distinct.tolist()]
        return replace(self, kind="text", values=codes, labels=tuple(labels))


@dataclass(frozen=True, eq=False)
class Cases:
    """The single cases behind a log's variants. A field is None if it is unknown or was not read.

    variants: (traces,) each case's variant, as an index into the log. Cases are in the order of
        their first rows in the source.
    times: (events,) `datetime64[us]` in UTC, case after case in trace order; NaT where missing.
    starts: (events,) like `times`, when each event's work began.
    resources: (events,) who did each event, as indices into `resource_names`; -1 where missing.
    ids: each case's id.
    attributes: the other columns that were asked for, by name.
    paused: (events,) `timedelta64[us]`, how long the work was suspended between `starts` and
        `times`.
    worked: (events,) `timedelta64[us]`, for how long, up to each event, some activity of its case
        has been in progress according to the lifecycle. It counts events that were filtered out.
    completes: (events,) whether each is a complete event, if the traces mix several transitions.
    running: (traces,) whether each case is taken to be unfinished.
    """

    variants: NDArray[np.int64]
    times: NDArray[np.datetime64]
    starts: NDArray[np.datetime64] | None = None
    resources: NDArray[np.int32] | None = None
    ids: Sequence[str] | None = None
    resource_names: tuple[str, ...] = ()
    attributes: Mapping[str, Attribute] = field(default_factory=dict)
    paused: NDArray[np.timedelta64] | None = None
    worked: NDArray[np.timedelta64] | None = None
    completes: NDArray[np.bool_] | None = None
    running: NDArray[np.bool_] | None = None

    def attribute(self, name: str) -> Attribute:
        """The attribute of this name. Raises `LogError`, with the nearest names, if none has it."""
        return self.attributes[named(name, self.attributes)]

    def take(self, cases: NDArray[Any] | None, events: NDArray[Any]) -> "Cases":
        """These cases, or all for None, and these of the events. Each is a mask or indices."""
        chosen = dict.fromkeys(_OF_EVENTS, events) | dict.fromkeys(_OF_CASES, cases)
        attributes = {
            name: replace(a, values=_taken(a.values, cases if a.level == "case" else events))
            for name, a in self.attributes.items()
        }
        fields = {name: _taken(getattr(self, name), rows) for name, rows in chosen.items()}
        return replace(self, attributes=attributes, **fields)


def _taken(values: Any, rows: NDArray[Any] | None) -> Any:
    if values is None or rows is None:
        return values
    if isinstance(values, list | tuple):
        return [values[row] for row in np.arange(len(values))[rows].tolist()]
    return values[rows]


def spellings(name: str, names: Collection[str]) -> list[str]:
    """The names that a user can mean by this one: itself, or else one with the same letters."""

    def key(text: str) -> str:
        return "".join(filter(str.isalnum, text.casefold().removeprefix(CASE_PREFIX))) or text

    exact = [n for n in (name, CASE_PREFIX + name, name.removeprefix(CASE_PREFIX)) if n in names]
    return exact or [other for other in names if key(other) == key(name)]


def named(name: str, names: Collection[str]) -> str:
    """The first of the `spellings`. Raises `LogError`, with the nearest names, if there is none."""
    if not (found := spellings(name, names)):
        raise LogError(f"no column or attribute is {quoted(name)}; {nearest(name, names)}")
    return found[0]
