"""Where a log's cases spend their time, by the arcs of a process map.

Every case counts, whether or not it fits: the slow cases are the ones that a small map leaves out.
So an arc between two activities that have one node each has the waits of that pair in the whole
log, however much else the map shows.
"""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

import numpy as np

from erel.measure.moves import Moves, moves
from erel.measure.overlap import require_overlap
from erel.measure.prefix_times import Gaps, PrefixTimes, prefix_times_of, read_timed
from erel.measure.visit_times import VisitTimes
from erel.measure.walks import log_for
from erel.models.model import Model
from erel.wording import Table, counted, duration, share

# Less than this share of the cycle time is what rounding leaves of a difference.
_ROUNDING = 1e-12


class ArcWait(NamedTuple):
    """The waits on one arc, in seconds: the time between its two events in which no work is done.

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


class Part(NamedTuple):
    """A row of the table of times: waits on an arc, work on an arc, or waits on no arc."""

    kind: Literal["wait", "work", "undrawn"]
    times: ArcWait | UndrawnWait


@dataclass(frozen=True)
class Waits:
    """A log's cycle time, in seconds, divided among the arcs of a map.

    arcs: those on which a wait was measured, by falling total.
    cases: how many have a timestamp.
    cycle_time: from first to last timestamp, summed over those cases.
    working: the part of it spent within activities; 0 unless the log tells when they start.
    off_map: the rest, which is waiting on no drawn arc.
    undrawn: the steps that take most of that rest, by falling total.
    work: as `arcs`, for the part of `working` that lies between each arc's two events.
    overlapping: the waits on arcs inside parallel blocks. They overlap, so they are no parts of the
        cycle time. Among `arcs` and `work`, a block as a whole is an arc from itself to itself.
    visits: how long a visit to each block takes, and which branch ends last.
    """

    arcs: tuple[ArcWait, ...]
    cases: int
    cycle_time: float
    working: float
    off_map: float
    undrawn: tuple[UndrawnWait, ...]
    work: tuple[ArcWait, ...] = ()
    overlapping: tuple[ArcWait, ...] = ()
    visits: Mapping[str, VisitTimes] = field(default_factory=dict, hash=False)

    def share(self, seconds: float) -> float:
        """That much time as a share of all cycle time."""
        return seconds / self.cycle_time if self.cycle_time else 0.0

    @property
    def by_arc(self) -> Mapping[tuple[int, int], ArcWait]:
        """The `arcs` and the `overlapping` ones by their source and target."""
        return {(arc.source, arc.target): arc for arc in (*self.arcs, *self.overlapping)}

    def ranked(self, top: int) -> tuple[list[Part], dict[str, float]]:
        """The parts of the cycle time that take most, in order, and the rest's seconds by name."""
        parts = [Part("wait", arc) for arc in self.arcs] + [Part("work", arc) for arc in self.work]
        parts += [Part("undrawn", step) for step in self.undrawn]
        parts = sorted(parts, key=lambda part: -part.times.total)[:top]
        listed = Counter(part.kind for part in parts)
        others = self.arcs[listed["wait"] :]
        work = self.working - sum(arc.total for arc in self.work[: listed["work"]])
        off_map = self.off_map - sum(step.total for step in self.undrawn[: listed["undrawn"]])
        rest = {
            f"waits on {counted(len(others), 'other arc')}": sum(arc.total for arc in others),
            f"{'other ' * ('undrawn' in listed)}waits on no drawn arc": off_map,
            f"{'other ' * ('work' in listed)}work within activities": work,
        }
        return parts, {name: t for name, t in rest.items() if t > _ROUNDING * self.cycle_time}

    def table(self, top: int = 10) -> Table:
        """The costliest waits and work, and the rest of the cycle time, in words."""
        nodes = {(arc.source, arc.source_activity) for arc in (*self.arcs, *self.work)}
        nodes |= {(arc.target, arc.target_activity) for arc in (*self.arcs, *self.work)}
        copies = Counter(activity for _, activity in nodes if activity is not None)
        kinds = {"wait": "", "work": " (work)", "undrawn": " (no arc)"}

        def row(kind: str, wait: ArcWait | UndrawnWait) -> tuple[str, ...]:
            ends = [wait.source_activity or "(start)", wait.target_activity or "(end)"]
            if isinstance(wait, ArcWait):
                pairs = zip(ends, (wait.source, wait.target), strict=True)
                ends = [f"{name} [{node}]" if copies[name] > 1 else name for name, node in pairs]
            is_visit = ends[0] == ends[1] and ends[0] in self.visits
            name = f"within {ends[0]}" if is_visit else " → ".join(ends)
            times = map(duration, (wait.median, wait.mean, wait.total))
            return name + kinds[kind], f"{wait.steps:,}", *times, share(wait.share)

        parts, rest = self.ranked(top)
        rows = [row(*part) for part in parts]
        rows += [(k, "", "", "", duration(t), share(self.share(t))) for k, t in rest.items()]
        header = ("where the log's time goes", "times", "median", "mean", "total", "of cycle time")
        return Table(header, rows)

    def _repr_html_(self) -> str:
        return self.table().html()


def waits(log: object, model: Model, *, undrawn: int = 3) -> Waits:
    """How long the log's cases wait on each of the model's drawn arcs, in seconds.

    Time in which some activity of the case is in progress is work, and is counted apart.
    A case that leaves a strict map is on it again from its next activity that has a single node.
    On a tolerant map a wait runs from one shown event to the next, so it includes the waits for
    hidden activities between them; the time of a detour to a shown activity is on no arc.
    `undrawn` is how many of the costliest steps that are on no arc to name.
    Raises `LogError` if the log has no timestamps, or none of the model's activities.
    """
    timed = read_timed(log_for(model, log, timestamps=True))
    require_overlap(timed, model)
    return waits_of(moves(timed, model), undrawn)


def waits_of(found: Moves, undrawn: int) -> Waits:
    """The waits of these moves, whose log has timestamps."""
    clock, labels = prefix_times_of(found.log), found.labels

    def on_arc(source: int, target: int, gaps: Gaps) -> ArcWait:
        return ArcWait(source, target, labels[source], labels[target], *_figures(gaps, clock))

    waiting, work, overlapping = [], [], []
    for (source, target), rows in zip(found.ends, found.rows_by_arc, strict=False):
        gaps, worked = clock.waits_and_work(found.spans(rows))
        if found.overlaps[rows[:1]].any():
            overlapping += [on_arc(source, target, gaps)] if gaps.total else []
            continue
        # The arcs of the start and the end take time only where they pass hidden activities.
        if gaps.total or (gaps.steps and None not in (labels[source], labels[target])):
            waiting.append(on_arc(source, target, gaps))
        if worked.total:
            work.append(on_arc(source, target, worked))
    rest = clock.cycle_time - clock.working - sum(arc.total for arc in waiting)
    return Waits(
        tuple(sorted(waiting, key=lambda arc: -arc.total)),
        clock.cases,
        clock.cycle_time,
        clock.working,
        off_map=rest if rest > _ROUNDING * clock.cycle_time else 0.0,
        undrawn=tuple(_undrawn(clock, found, undrawn)) if undrawn > 0 else (),
        work=tuple(sorted(work, key=lambda arc: -arc.total)),
        overlapping=tuple(sorted(overlapping, key=lambda arc: -arc.total)),
        visits=found.visit_times(),
    )


def _figures(gaps: Gaps, clock: PrefixTimes) -> tuple[int, float, float, float, float]:
    steps, median, total = gaps
    return steps, median, total / steps, total, total / clock.cycle_time if total else 0.0


def _undrawn(clock: PrefixTimes, found: Moves, top: int) -> Iterator[UndrawnWait]:
    (rows, keys), names = found.undrawn, found.names
    pairs, which = np.unique(keys, return_inverse=True)
    totals = np.bincount(which, clock.totals(found.spans(rows)))
    for pair in np.argsort(-totals, kind="stable")[:top]:
        if totals[pair]:
            source, target = (names[symbol] for symbol in divmod(pairs[pair], len(names)))
            gaps, _ = clock.waits_and_work(found.spans(rows[which == pair]))
            yield UndrawnWait(source, target, *_figures(gaps, clock))
