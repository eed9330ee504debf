"""Choosing the cases behind a finding: those with a detour, on an arc, or of a variant."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from erel.errors import ErelError
from erel.log import EventLog
from erel.measure.deviations import strays
from erel.measure.moves import Moves, moves
from erel.measure.prefixes import Indices, prefixes_of
from erel.models.model import Model
from erel.wording import counted, nearest, quoted

START, END = "(start)", "(end)"
_NUMBERED = re.compile(r"(.*) \[(\d{1,9})\]", re.DOTALL)

Pair = tuple[str, str]


@dataclass(frozen=True)
class Selection:
    """What the chosen cases must all have. `case_costs` describes the fields."""

    detour: Pair | None = None
    arc: Pair | None = None
    undrawn: Pair | None = None
    variants: tuple[int, ...] = ()

    def __post_init__(self) -> None:
        for name in ("detour", "arc", "undrawn"):
            pair = getattr(self, name)
            if pair is not None and (isinstance(pair, str) or len(pair) != 2):
                raise ErelError(f"--{name} is {quoted(pair)}; give two names, from and to")

    def __bool__(self) -> bool:
        return self != Selection()

    def of(self, log: EventLog, model: Model) -> NDArray[np.bool_]:
        """Whether each variant is chosen. Raises `ErelError` for a name that nothing has."""
        chosen, tree = np.ones(log.variants, np.bool_), prefixes_of(log)
        if self.detour:
            chosen &= tree.variants_with(_with_detour(log, model, *self.detour))
        if self.arc:
            chosen &= tree.variants_with(_on_arc(moves(log, model), *self.arc))
        if self.undrawn:
            chosen &= tree.variants_with(_on_no_arc(moves(log, model), *self.undrawn))
        for rank in self.variants:
            if rank not in range(1, log.variants + 1):
                raise ErelError(
                    f"--variant is {rank!r}, and the log has {counted(log.variants, 'variant')}; "
                    "give a rank from 1, the most frequent"
                )
        if self.variants:
            chosen &= np.isin(np.arange(1, log.variants + 1), self.variants)
        return chosen


def node_names(labels: Sequence[str | None]) -> list[str]:
    """A name for each node that no other has: its activity and, for a copy, its number."""
    copies = Counter([*labels, START, END])
    inner = (
        f"{label} [{node}]" if copies[label] > 1 or _NUMBERED.fullmatch(f"{label}") else f"{label}"
        for node, label in enumerate(labels[1:-1], 1)
    )
    return [START, *inner, END]


def _with_detour(log: EventLog, model: Model, source: str, target: str) -> Indices:
    found = strays(log, model)
    is_there = np.isin(found.nodes, _nodes("--detour", source, found.labels))
    goal = found.names.index(_name("--detour", target, found.names, END))
    return found.owners.compress(is_there & (found.goals == goal))


def _on_arc(found: Moves, source: str, target: str) -> Indices:
    sources, targets = (_nodes("--arc", name, found.labels) for name in (source, target))
    arcs = [arc for arc, (a, b) in enumerate(found.ends) if a in sources and b in targets]
    if not arcs:
        raise ErelError(
            f"--arc: the map has no arc from {quoted(source)} to {quoted(target)}; "
            "--undrawn finds the cases that take such a step"
        )
    return found.owners[np.isin(found.arcs, arcs)]


def _on_no_arc(found: Moves, source: str, target: str) -> Indices:
    origin = _name("--undrawn", source, found.names, START)
    return found.owners_of_undrawn(origin, _name("--undrawn", target, found.names, END))


def _nodes(option: str, name: str, labels: Sequence[str | None]) -> list[int]:
    """The node of this name, or all copies of this activity."""
    names = node_names(labels)
    if name in names:
        return [names.index(name)]
    if copies := [node for node, label in enumerate(labels) if label == name]:
        return copies
    raise _unknown(option, "map has no node", name, [*names, *filter(None, labels)])


def _name(option: str, name: str, names: Sequence[str | None], terminal: str) -> str | None:
    """One of the names, or None for the terminal."""
    if name != terminal and name not in names:
        raise _unknown(option, "log has no activity", name, [*filter(None, names), terminal])
    return None if name == terminal else name


def _unknown(option: str, lack: str, name: str, known: Iterable[str]) -> ErelError:
    return ErelError(f"{option}: the {lack} {quoted(name)}; {nearest(str(name), known)}")
