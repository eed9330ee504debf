"""Where cases leave a process map, and what they do instead."""

from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.errors import ErelError
from erel.log import EventLog, closed_symbols
from erel.measure.replay import OFF_MODEL, detour_mask, replay
from erel.measure.walks import walk
from erel.models.model import Model, require_model
from erel.models.petri.net import PetriNet
from erel.models.tolerant import TolerantMap
from erel.readers import read_log
from erel.wording import counted


class Deviation(NamedTuple):
    """A step that no arc carries.

    node: where, in `model.drawn()`; None if the places are activities.
    after: the node's activity; None for the start.
    instead: the activity that the cases went to; None if they ended.
    cases: how many took the step at least once.
    steps: how often they took it.
    """

    node: int | None
    after: str | None
    instead: str | None
    cases: int
    steps: int

    def __str__(self) -> str:
        cases = counted(self.cases, "case")
        if self.after is None:
            did = "had no events" if self.instead is None else f"began with {self.instead}"
            return f"{cases} {did}"
        did = "ended" if self.instead is None else f"went to {self.instead}"
        return f"after {self.after}, {cases} {did}"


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
    symbols, offsets = closed_symbols(read)
    if isinstance(model, PetriNet):
        at, nodes, labels = _in_net(read, model, symbols, offsets)
        by = "activity"
    else:
        at, nodes, labels = _in_map(read, model)
    if by == "activity":
        first_copy = {label: node for node, label in reversed(list(enumerate(labels)))}
        nodes = np.array([first_copy[label] for label in labels])[nodes]

    names, variants = (*read.activities, None), offsets.searchsorted(at, "right") - 1
    keys = (nodes * len(names) + symbols[at]) * read.variants + variants
    pairs, repeats = np.unique(keys, return_counts=True)
    places, heads = np.unique(pairs // read.variants, return_index=True)
    counts = read.counts[pairs % read.variants]
    cases, steps = np.add.reduceat(counts, heads), np.add.reduceat(counts * repeats, heads)
    order = np.lexsort((-steps, -cases))[:top]
    columns = (*np.divmod(places[order], len(names)), cases[order], steps[order])
    return [
        Deviation(node if by == "node" else None, labels[node], names[symbol], *numbers)
        for node, symbol, *numbers in zip(*(column.tolist() for column in columns), strict=True)
    ]


class _Strays(NamedTuple):
    """The deviating steps among the log's closed symbols, their places, and each place's label."""

    at: NDArray[np.intp]
    nodes: NDArray[np.intp]
    labels: tuple[str | None, ...]


def _in_map(log: EventLog, model: Model) -> _Strays:
    graph = model.drawn()
    if isinstance(model, TolerantMap):
        targets = model.step_arrays.targets
    else:
        model, targets = graph, np.array([step.target for step in graph.steps], np.intp)
    paths = replay(log, model)
    firsts, is_off = paths.offsets[:-1], paths.steps == OFF_MODEL
    was_off = np.roll(is_off, 1)
    was_off[firsts] = False
    at = np.flatnonzero((is_off & ~was_off) | detour_mask(model, paths))
    nodes = np.where(np.isin(at, firsts), graph.start, targets[paths.steps[at - 1]])
    return _Strays(at, nodes, (None, *graph.labels))


def _in_net(
    log: EventLog, net: PetriNet, symbols: NDArray[np.int32], offsets: NDArray[np.int64]
) -> _Strays:
    """A case can be in many markings at once, so its place is its last activity."""
    walks = walk(log, net)
    at = (offsets[:-1] + walks.followed)[~walks.fits]
    # The end symbol of the variant before stands for the start.
    return _Strays(at, symbols[at - 1].astype(np.intp), (*log.activities, None))
