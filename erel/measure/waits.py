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

from erel.measure.overlap import require_overlap
from erel.measure.prefix_times import PrefixTimes, prefix_times_of, read_timed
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


class UndrawnWait(NamedTuple):
    """As an `ArcWait`, for the steps from one activity to another that follow no drawn arc."""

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
    undrawn: the steps that take most of that rest, by falling total.
    """

    arcs: tuple[ArcWait, ...]
    cases: int
    cycle_time: float
    working: float
    off_map: float
    undrawn: tuple[UndrawnWait, ...]

    def share(self, seconds: float) -> float:
        """That much time as a share of all cycle time."""
        return seconds / self.cycle_time if self.cycle_time else 0.0

    @property
    def by_arc(self) -> Mapping[tuple[int, int], ArcWait]:
        """The `arcs` by their source and target."""
        return {(arc.source, arc.target): arc for arc in self.arcs}

    def table(self, top: int = 10) -> Table:
        """The costliest arcs, and the rest of the cycle time, in words."""
        nodes = {(arc.source, arc.source_activity) for arc in self.arcs}
        nodes |= {(arc.target, arc.target_activity) for arc in self.arcs}
        copies = Counter(activity for _, activity in nodes)

        def row(wait: ArcWait | UndrawnWait, indent: str = "") -> tuple[str, ...]:
            ends = [wait.source_activity or "(start)", wait.target_activity or "(end)"]
            if isinstance(wait, ArcWait):
                pairs = zip(ends, (wait.source, wait.target), strict=True)
                ends = [f"{name} [{node}]" if copies[name] > 1 else name for name, node in pairs]
            times = map(duration, (wait.median, wait.mean, wait.total))
            return indent + " → ".join(ends), f"{wait.steps:,}", *times, share(wait.share)

        others = self.arcs[top:]
        rest = {
            counted(len(others), "other arc"): sum(arc.total for arc in others),
            "within activities": self.working,
            "on no drawn arc": self.off_map,
        }
        rows = [row(arc) for arc in self.arcs[:top]]
        rows += [(k, "", "", "", duration(t), share(self.share(t))) for k, t in rest.items() if t]
        rows += [row(wait, "  of which ") for wait in self.undrawn]
        header = ("where the log's time goes", "waits", "median", "mean", "total", "of cycle time")
        return Table(header, rows)

    def _repr_html_(self) -> str:
        return self.table().html()


def waits(log: object, model: Model, *, undrawn: int = 3) -> Waits:
    """How long the log's cases wait on each of the model's drawn arcs, in seconds.

    A case that leaves a strict map is on it again from its next activity that has a single node.
    On a tolerant map a wait runs from one shown event to the next, so it includes the hidden
    activities between them; the time of a detour to a shown activity is on no arc.
    `undrawn` is how many of the costliest steps that are on no arc to name.
    Raises `LogError` if the log has no timestamps, or none of the model's activities.
    """
    require_model(model)
    timed = read_timed(log)
    require_overlap(timed, model)
    clock = prefix_times_of(timed)
    graph = model.drawn()
    found, (astray, *by_arc) = [], steps_by_arc(clock, model)
    for (source, target, _), pairs in zip(graph.arcs, by_arc, strict=True):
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
    costliest = tuple(_undrawn(clock, model, *astray, undrawn)) if undrawn > 0 else ()
    return Waits(tuple(found), clock.cases, clock.cycle_time, working, off_map, costliest)


def _undrawn(
    clock: PrefixTimes, model: Model, earlier: Indices, later: Indices, top: int
) -> Iterator[UndrawnWait]:
    names, symbols = (*clock.activities, None), clock.prefixes.symbols
    shown = (later > 0) & ~_hidden(clock, model)[symbols[later]]
    earlier, later = earlier[shown], later[shown]
    pairs, which = np.unique(symbols[earlier] * len(names) + symbols[later], return_inverse=True)
    for pair in np.argsort(-np.bincount(which, clock.totals(earlier, later)))[:top]:
        count, median, total = clock.waits(earlier[which == pair], later[which == pair])
        if total:
            source, target = (names[symbol] for symbol in divmod(pairs[pair], len(names)))
            part = total / clock.cycle_time
            yield UndrawnWait(source, target, count, median, total / count, total, part)


def steps_by_arc(clock: PrefixTimes, model: Model) -> Iterator[tuple[Indices, Indices]]:
    """The prefixes before and after the steps on no arc, and then those on each drawn arc."""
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
    bounds = np.bincount(taken, minlength=len(sources) + 1).cumsum().tolist()
    for first, last in pairwise([0, *bounds]):
        yield earlier[first:last], later[first:last]


def _hidden(clock: PrefixTimes, model: Model) -> NDArray[np.bool_]:
    """Whether the model hides each of the log's activities, and last the end."""
    hidden = set(model.hidden if isinstance(model, TolerantMap) else ())
    return np.array([*(name in hidden for name in clock.activities), False])
