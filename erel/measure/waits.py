"""Where a log's cases spend their time, by the arcs of a process map.

Every case counts, whether or not it fits: the slow cases are the ones that a small map leaves out.
So an arc between two activities that have one node each has the waits of that pair in the whole
log, however much else the map shows.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.measure.clock import Clock, clock_of, read_timed
from erel.measure.prefixes import Indices
from erel.models.model import Model, require_model
from erel.models.tolerant import TolerantMap
from erel.wording import Table, counted, duration, share


class ArcWait(NamedTuple):
    """The waits on one arc, in seconds: from one event's end to the next one's start.

    source, target: its nodes in `model.drawn()`.
    source_activity, target_activity: their activities; None for the start and the end.
    steps: how many waits were measured.
    share: `total` over the cycle time of all cases.
    """

    source: int
    target: int
    source_activity: str | None
    target_activity: str | None
    steps: int
    median: float
    mean: float
    total: float
    share: float


@dataclass(frozen=True)
class Waits:
    """A log's cycle time, in seconds, divided among the arcs of a map.

    arcs: those on which a wait was measured, by falling total.
    cases: how many have a timestamp.
    cycle_time: from first to last timestamp, summed over those cases.
    working: the part of it spent within activities; 0 unless the log has start times.
    off_map: the rest, which is on no drawn arc.
    """

    arcs: tuple[ArcWait, ...]
    cases: int
    cycle_time: float
    working: float
    off_map: float

    def share(self, seconds: float) -> float:
        """That much time as a share of all cycle time."""
        return seconds / self.cycle_time if self.cycle_time else 0.0

    @property
    def by_arc(self) -> Mapping[tuple[int, int], ArcWait]:
        """The `arcs` by their source and target."""
        return {(arc.source, arc.target): arc for arc in self.arcs}

    def table(self, top: int = 10) -> Table:
        """The costliest arcs, and the rest of the cycle time, in words."""
        copies = Counter(
            name
            for _, name in {
                *((arc.source, arc.source_activity) for arc in self.arcs),
                *((arc.target, arc.target_activity) for arc in self.arcs),
            }
        )

        def named(node: int, activity: str | None) -> str:
            if activity is None:
                return "(end)" if node else "(start)"
            return f"{activity} [{node}]" if copies[activity] > 1 else activity

        rows = [
            (
                f"{named(a.source, a.source_activity)} → {named(a.target, a.target_activity)}",
                f"{a.steps:,}",
                *map(duration, (a.median, a.mean, a.total)),
                share(a.share),
            )
            for a in self.arcs[:top]
        ]
        others = self.arcs[top:]
        rest = {
            counted(len(others), "other arc"): sum(arc.total for arc in others),
            "within activities": self.working,
            "on no drawn arc": self.off_map,
        }
        rows += [(k, "", "", "", duration(t), share(self.share(t))) for k, t in rest.items() if t]
        header = ("where the log's time goes", "waits", "median", "mean", "total", "of cycle time")
        return Table(header, rows)

    def _repr_html_(self) -> str:
        return self.table().html()


def waits(log: object, model: Model) -> Waits:
    """How long the log's cases wait on each of the model's drawn arcs, in seconds.

    A case that leaves a strict map is on it again from its next activity that has a single node.
    On a tolerant map a wait runs from one shown event to the next, so it includes the hidden
    activities between them; the time of a detour to a shown activity is on no arc.
    Raises `LogError` if the log has no timestamps.
    """
    require_model(model)
    clock = clock_of(read_timed(log))
    graph = model.drawn()
    found = []
    for (source, target, _), pairs in zip(graph.arcs, steps_by_arc(clock, model), strict=True):
        count, median, total = clock.waits(*pairs)
        # The arcs of the start and the end take time only where they pass hidden activities.
        if total or (count and source != graph.start and target != graph.end):
            ends = (source, target, graph.label(source), graph.label(target))
            part = total / clock.cycle_time if total else 0.0
            found.append(ArcWait(*ends, count, median, total / count, total, part))
    found.sort(key=lambda arc: -arc.total)
    working = float(clock.work[~_hidden(clock, model)].sum())
    rest = clock.cycle_time - working - sum(arc.total for arc in found)
    off_map = rest if rest > 1e-12 * clock.cycle_time else 0.0
    return Waits(tuple(found), clock.cases, clock.cycle_time, working, off_map)


def steps_by_arc(clock: Clock, model: Model) -> Iterator[tuple[Indices, Indices]]:
    """For each drawn arc, the prefixes after which cases enter it, and those that it leads to."""
    graph, tree, hidden = model.drawn(), clock.prefixes, _hidden(clock, model)
    code = {name: symbol for symbol, name in enumerate((*clock.activities, None))}
    absent, lost = len(code), graph.end
    symbol_of = np.array([absent, *(code.get(name, absent) for name in (*graph.labels, None))])
    sources, targets = np.array([arc[:2] for arc in graph.arcs], np.intp).T

    if isinstance(model, TolerantMap):
        landings = np.array(model.entries, np.intp)
    else:
        landings = np.flatnonzero(np.bincount(symbol_of)[symbol_of] == 1)
    next_node = np.full((lost + 1, absent + 1), lost, np.int32)
    next_node[:, symbol_of[landings]] = landings
    next_node[:, np.flatnonzero(hidden)] = np.arange(lost + 1)[:, None]
    next_node[sources, symbol_of[targets]] = targets
    # Arcs count from 1, in a type so small that they are sorted in linear time.
    arc_of = np.zeros(next_node.shape, np.min_scalar_type(len(sources)))
    arc_of[sources, symbol_of[targets]] = np.arange(1, len(sources) + 1)

    taken = arc_of.take(tree.states(next_node).take(tree.parents) * (absent + 1) + tree.symbols)
    taken[0] = 0
    later = taken.argsort(kind="stable")
    earlier = (tree.earlier(hidden) if hidden.any() else tree.parents).take(later)
    for first, last in pairwise(np.bincount(taken, minlength=len(sources) + 1).cumsum().tolist()):
        yield earlier[first:last], later[first:last]


def _hidden(clock: Clock, model: Model) -> NDArray[np.bool_]:
    """Whether the model hides each of the log's activities, and last the end."""
    hidden = set(model.hidden if isinstance(model, TolerantMap) else ())
    return np.array([*(name in hidden for name in clock.activities), False])
