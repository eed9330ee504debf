"""Where cases leave a process map, and what they do instead."""

from typing import Literal, NamedTuple

import numpy as np

from erel.errors import ErelError
from erel.log import EventLog
from erel.measure.prefixes import Indices
from erel.measure.replay import OFF_MODEL, Paths, detour_mask, replay
from erel.measure.walks import walk
from erel.models.model import Model, require_model
from erel.models.petri.net import PetriNet
from erel.models.tolerant import TolerantMap
from erel.readers import read_log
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


class _Strays(NamedTuple):
    """Each deviating step's variant, position in it and place; and each place's label."""

    variants: Indices
    positions: Indices
    nodes: Indices
    labels: tuple[str | None, ...]


def deviations(
    log: object, model: Model, top: int | None = None, *, by: Literal["node", "activity"] = "node"
) -> list[Deviation]:
    """The log's deviations from the drawn arcs, added up by place; those of most cases first.

    A strict model cannot follow a case beyond its first deviation, so each case counts once. A
    tolerant map has all its detours, those to hidden activities too. `top` limits the list.
    A place is a node or, `by="activity"`, all copies of an activity together. In a Petri net it
    is always the case's last activity.
    """
    if by not in ("node", "activity"):
        raise ErelError(f"by is {by!r}; choose 'node' or 'activity'")
    if top is not None and top < 0:
        raise ErelError(f"top is {top}; give a whole number from 0")
    require_model(model)
    read = read_log(log)
    if isinstance(model, PetriNet):
        return _added_up(read, _in_net(read, model), top, "activity")
    walked = model if isinstance(model, TolerantMap) else model.drawn()
    return _added_up(read, _in_map(walked, replay(read, walked)), top, by)


def deviations_of(
    log: EventLog, model: Model, paths: Paths, top: int | None = None
) -> list[Deviation]:
    """The deviations by node, given the log's paths through a graph or a tolerant map."""
    return _added_up(log, _in_map(model, paths), top, "node")


def _added_up(log: EventLog, strays: _Strays, top: int | None, by: str) -> list[Deviation]:
    variants, positions, nodes, labels = strays
    if by == "activity":
        first_copy = {label: node for node, label in reversed(list(enumerate(labels)))}
        nodes = np.array([first_copy[label] for label in labels])[nodes]

    names = (*log.activities, None)
    keys = (nodes * len(names) + symbols_at(log, variants, positions)) * log.variants + variants
    pairs, pair_of, repeats = np.unique(keys, return_inverse=True, return_counts=True)
    places, heads = np.unique(pairs // log.variants, return_index=True)
    counts = log.counts[pairs % log.variants]
    cases, steps = np.add.reduceat(counts, heads), np.add.reduceat(counts * repeats, heads)
    code = {name: symbol for symbol, name in enumerate(names)}
    own_symbols = np.array([code.get(label, -1) for label in labels])
    is_direct = symbols_at(log, variants, positions - 1) == own_symbols[nodes]
    never_direct = np.ones(len(pairs), np.bool_)
    never_direct[pair_of[is_direct]] = False
    indirect = np.add.reduceat(counts * never_direct, heads)
    order = np.lexsort((-steps, -cases))[:top]
    columns = (*np.divmod(places[order], len(names)), cases[order], steps[order], indirect[order])
    return [
        Deviation(node if by == "node" else None, labels[node], names[symbol], *numbers)
        for node, symbol, *numbers in zip(*(column.tolist() for column in columns), strict=True)
    ]


def _in_map(model: Model, paths: Paths) -> _Strays:
    graph, firsts = model.drawn(), paths.offsets[:-1]
    # A variant that leaves the model stays off it until its end.
    is_off = paths.steps == OFF_MODEL
    was_off = np.roll(is_off, 1)
    was_off[firsts] = False
    strays = is_off & ~was_off
    if isinstance(model, TolerantMap):
        strays, targets = strays | detour_mask(model, paths), model.step_arrays.targets
    else:
        targets = np.array([step.target for step in graph.steps], np.intp)
    at = np.flatnonzero(strays)
    variants = firsts.searchsorted(at, "right") - 1
    positions = at - firsts[variants]
    nodes = np.where(positions > 0, targets[paths.steps[at - 1]], graph.start)
    return _Strays(variants, positions, nodes, (None, *graph.labels))


def _in_net(log: EventLog, net: PetriNet) -> _Strays:
    """A case can be in many markings at once, so its place is its last activity."""
    walks = walk(log, net)
    variants = np.flatnonzero(~walks.fits)
    positions = walks.followed[variants]
    before = symbols_at(log, variants, positions - 1)
    return _Strays(variants, positions, before, (*log.activities, None))


def symbols_at(log: EventLog, variants: Indices, positions: Indices) -> Indices:
    """The symbol at a position of each variant; `len(activities)` before and after its events."""
    symbols = np.full(len(variants), len(log.activities))
    inside = (positions >= 0) & (positions < log.lengths[variants])
    symbols[inside] = log.symbols[(log.offsets[variants] + positions)[inside]]
    return symbols
