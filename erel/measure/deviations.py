"""Where cases leave a process map, and what they do instead."""

from collections.abc import Container
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.errors import ErelError
from erel.log import EventLog
from erel.measure.moves import JOIN, NONE, Moves, moves
from erel.measure.prefixes import Indices, prefixes_of
from erel.measure.walks import log_for, walk
from erel.models.capabilities import can
from erel.models.model import Model
from erel.wording import counted

# Hidden activities on the way of fewer of a step's cases do not change what the step means.
_WORTH_TELLING = 0.1


class Deviation(NamedTuple):
    """A step that no arc carries.

    node: where, in `model.drawn()`; None if the places are activities.
    after: the node's activity; None for the start.
    instead: the activity that the cases went to; None if they ended.
    cases: how many took the step at least once.
    steps: how often they took it.
    indirect: how many of the cases took it only after hidden activities, never straight away.
    """

    node: int | None
    after: str | None
    instead: str | None
    cases: int
    steps: int
    indirect: int = 0

    def __str__(self) -> str:
        cases = counted(self.cases, "case")
        is_indirect = self.indirect > _WORTH_TELLING * self.cases
        if self.after is None and self.instead is None:
            return f"{cases} had no {'shown activity' if self.indirect else 'events'}"
        if self.after is None:
            began = f"from the start, {cases} went to" if is_indirect else f"{cases} began with"
            said = f"{began} {self.instead}"
        else:
            did = "ended" if self.instead is None else f"went to {self.instead}"
            said = f"after {self.after}, {cases} {did}"
        if not is_indirect:
            return said
        some = "" if self.indirect == self.cases else f", {self.indirect:,} of them"
        return f"{said}{some} via hidden activities"


def in_words(place: Deviation, activities: Container[str]) -> str:
    """Its `str`, with words of their own for a block's fork and join, which are no activities."""

    def block_ended_by(name: str | None) -> str | None:
        if name is None or name in activities or not name.startswith(JOIN):
            return None
        return name.removeprefix(JOIN)

    after, instead, cases = place.after, place.instead, counted(place.cases, "case")
    if block := block_ended_by(after):
        return str(place._replace(after=block))
    if after is not None and after not in activities:
        did = "left out a branch" if block_ended_by(instead) else f"began a branch with {instead}"
        return f"in {after}, {cases} {did}"
    return f"after {after}, {cases} ended the branch" if block_ended_by(instead) else str(place)


class Strays(NamedTuple):
    """The deviating steps.

    owners, nodes, goals: the prefix whose cases take each, its place, and what they go to.
    is_direct: whether no hidden activity came between the place and the step.
    labels, names: what the places and the goals stand for, as in `Moves`.
    """

    owners: Indices
    nodes: Indices
    goals: Indices
    is_direct: NDArray[np.bool_]
    labels: tuple[str | None, ...]
    names: tuple[str | None, ...]


def deviations(
    log: object, model: Model, top: int | None = None, *, by: Literal["node", "activity"] = "node"
) -> list[Deviation]:
    """The log's deviations from the drawn arcs, added up by place; those of most cases first.

    A strict model cannot follow a case beyond its first deviation, so each case counts once. A
    tolerant map has all its detours, those to hidden activities too. `top` limits the list.
    A place is a node or, `by="activity"`, all copies of an activity together. In a model that has
    no node for each of its states, as most Petri nets, it is always the case's last activity.
    """
    if by not in ("node", "activity"):
        raise ErelError(f"by is {by!r}; choose 'node' or 'activity'")
    if top is not None and top < 0:
        raise ErelError(f"top is {top}; give a whole number from 0")
    read = log_for(model, log)
    by_node = by == "node" and _is_followed_by_node(model)
    return added_up(read, strays(read, model), by_node=by_node)[:top]


def strays(log: EventLog, model: Model) -> Strays:
    """Every step that `deviations` counts."""
    if not _is_followed_by_node(model):
        return _first_strays(log, model)
    found = moves(log, model)
    hidden, rows = found.passed(np.flatnonzero(found.sources != NONE))
    tree, shown = found.tree, strays_between_nodes(found)
    return shown._replace(
        owners=np.append(shown.owners, found.owners[rows]),
        nodes=np.append(shown.nodes, found.sources[rows]),
        goals=np.append(shown.goals, tree.symbols[hidden]),
        is_direct=np.append(shown.is_direct, ~found.hidden[tree.symbols[tree.parents[hidden]]]),
    )


def _is_followed_by_node(model: Model) -> bool:
    # Asking whether a wide net can be stepped through would unfold all its markings.
    return model.is_tolerant or (not model.is_wide and can(model, "step"))


def strays_between_nodes(found: Moves) -> Strays:
    """The deviations from one shown activity to the next. They make up a node's share off map."""
    rows, tree = np.flatnonzero(found.deviates), found.tree
    is_direct = ~found.hidden[tree.symbols[tree.parents[found.later[rows]]]] | found.overlaps[rows]
    nodes, goals = found.sources[rows].astype(np.intp), found.goals[rows]
    return Strays(found.owners[rows], nodes, goals, is_direct, found.labels, found.names)


def _first_strays(log: EventLog, model: Model) -> Strays:
    """Where a case can be in many states at once, its place is its last activity."""
    walks, tree = walk(log, model), prefixes_of(log)
    variants = np.flatnonzero(~walks.fits)
    at = log.offsets[variants] + variants + walks.followed[variants]
    prefixes = np.unique(tree.of_symbol[at]).astype(np.intp)
    places = (tree.symbols[tree.parents[prefixes]] + 1) % (len(log.activities) + 1)
    names = (*log.activities, None)
    return Strays(prefixes, places, tree.symbols[prefixes], prefixes > 0, (None, *names), names)


def added_up(log: EventLog, found: Strays, *, by_node: bool = True) -> list[Deviation]:
    """The steps added up by node, or else by activity; those of most cases first."""
    (prefixes, nodes, goals, is_direct, labels, names), tree = found, prefixes_of(log)
    if not by_node:
        first_copy = {label: node for node, label in reversed(list(enumerate(labels)))}
        nodes = np.array([first_copy[label] for label in labels])[nodes]
    places, groups = np.unique(nodes * len(names) + goals, return_inverse=True)
    cases = tree.cases(prefixes, groups, len(places))
    steps = np.bincount(groups, tree.sizes[prefixes], len(places)).astype(np.intp)
    indirect = cases - tree.cases(prefixes[is_direct], groups[is_direct], len(places))
    order = np.lexsort((-steps, -cases))
    columns = (*np.divmod(places[order], len(names)), cases[order], steps[order], indirect[order])
    return [
        Deviation(node if by_node else None, labels[node], names[symbol], *numbers)
        for node, symbol, *numbers in zip(*(column.tolist() for column in columns), strict=True)
    ]
