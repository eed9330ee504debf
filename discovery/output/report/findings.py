"""What a log shows on a map, as the page's data: arcs, detours, times and variants.

Every count of cases is one that `erel cases` selects again.
"""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from erel import EventLog
from erel.drawing.timing import brief
from erel.measure.deviations import added_up, strays_between_nodes
from erel.measure.moves import NONE, Moves, Via
from erel.measure.visit_times import VisitTimes
from erel.measure.waits import ArcWait, Part, UndrawnWait, Waits

# As many rows as a reader takes in.
LISTED_DETOURS, LISTED_TIMES, LISTED_VARIANTS = 6, 10, 15
_DETOURS_OF_A_NODE = 4
_NAMED_HIDDEN = 3
_LISTED_EVENTS = 200

Record = dict[str, Any]


def arcs(found: Moves) -> list[Record]:
    """For each arc its cases and steps, and the hidden activities that those pass."""
    drawn, size, tree = found.arcs != NONE, len(found.ends), found.tree
    later, groups = found.owners[drawn], found.arcs[drawn].astype(np.intp)
    steps = np.bincount(groups, tree.sizes[later], size).astype(np.intp)
    # `erel cases` knows an arc by its two nodes, which the skips of a block's branches share.
    first = {ends: arc for arc, ends in reversed(list(enumerate(found.ends)))}
    shared = np.array([first[ends] for ends in found.ends])
    cases = tree.cases(later, shared[groups], size)[shared]
    rows = zip(
        cases.tolist(), steps.tolist(), found.via(found.arcs.astype(np.intp), size), strict=True
    )
    return [{"cases": cases, "steps": steps} | _via(via) for cases, steps, via in rows]


def detours(found: Moves) -> Record:
    """The commonest detours of the map and of each node, and each node's number of them."""
    listed, ranks = [], Counter[int | None]()
    steps = [0] * len(found.labels)
    for rank, each in enumerate(added_up(found.log, strays_between_nodes(found))):
        ranks[each.node] += 1
        steps[each.node or 0] += each.steps
        if rank < LISTED_DETOURS or ranks[each.node] <= _DETOURS_OF_A_NODE:
            listed.append(each)
    code = {name: symbol for symbol, name in enumerate(found.names)}
    group_of = np.full((len(found.labels), len(code)), NONE)
    for group, each in enumerate(listed):
        group_of[each.node, code[each.instead]] = group
    groups = np.where(found.deviates, group_of[found.sources, found.goals], NONE)
    return {
        "listed": [
            {"node": each.node, "to": each.instead, "cases": each.cases, "steps": each.steps}
            | _via(via)
            for each, via in zip(listed, found.via(groups, len(listed)), strict=True)
        ],
        "top": LISTED_DETOURS,
        "steps": steps,
        "visits": _visits(found),
    }


def _visits(found: Moves) -> list[int]:
    """How often cases go on from each node. From a fork they go on once in every branch."""
    counted = found.sources != NONE
    if found.overlaps.any():
        counted &= ~found.overlaps | ~np.isin(found.sources, found.sources[~found.overlaps])
    steps = found.tree.sizes[found.owners[counted]]
    return [int(n) for n in np.bincount(found.sources[counted], steps, len(found.labels))]


def _via(via: Via) -> Record:
    if not via.steps:
        return {}
    named = via.activities[:_NAMED_HIDDEN]
    return {"via": {"steps": via.steps, "names": named, "more": len(via.activities) - len(named)}}


def times(found: Moves, waits: Waits) -> Record:
    """Where the cycle time goes: its table, each arc's waits and work, and each block's visits."""

    def row(part: Part) -> Record:
        wait, figures = part.times, _figures(part.times) | {"share": part.times.share}
        if isinstance(wait, ArcWait):
            return figures | {"kind": part.kind, "arc": found.ends.index(wait[:2])}
        return figures | {"kind": part.kind, "names": wait[:2], "cases": _cases(found, *wait[:2])}

    def by_arc(measured: Mapping[tuple[int, int], ArcWait]) -> list[Record | None]:
        return [
            (wait := measured.get(ends)) and _figures(wait) | {"steps": wait.steps}
            for ends in found.ends
        ]

    parts, rest = waits.ranked(LISTED_TIMES)
    return {
        "waits": by_arc(waits.by_arc),
        "work": by_arc({(arc.source, arc.target): arc for arc in waits.work}),
        "visits": [
            _figures(visit) | {"last": visit.last} if visit.visits else None
            for visit in waits.visits.values()
        ],
        "rows": [row(part) for part in parts if part.times.total],
        "rest": [(name, waits.share(seconds)) for name, seconds in rest.items()],
        "working": waits.share(waits.working),
        "cycleTime": brief(waits.cycle_time / waits.cases),
    }


def _figures(times: ArcWait | UndrawnWait | VisitTimes) -> Record:
    return {"median": brief(times.median), "mean": brief(times.mean)}


def _cases(found: Moves, source: str | None, target: str | None) -> int:
    """How many cases go from one activity to the other on no arc."""
    later = found.owners_of_undrawn(source, target)
    return int(found.tree.cases(later, np.zeros_like(later), 1)[0])


def variants(log: EventLog) -> list[Record]:
    """The most frequent variants. Of a very long one the page gets the beginning."""
    return [
        {
            "cases": int(log.counts[variant]),
            "length": int(log.lengths[variant]),
            "events": log.trace(variant)[:_LISTED_EVENTS],
        }
        for variant in range(min(log.variants, LISTED_VARIANTS))
    ]


def paths(found: Moves, drawn: int) -> Record:
    """The moves of each of `variants` as (step, source, target, arc), and which stay on the map.

    drawn: how many of the arcs the picture has.
    """
    listed = []
    for rows, steps in found.of_variants(LISTED_VARIANTS):
        rows, steps = (each[found.arcs[rows] < drawn] for each in (rows, steps))
        strays, shown = steps[found.arcs[rows] == NONE], steps <= _LISTED_EVENTS
        columns = (steps, found.sources[rows], found.targets[rows], found.arcs[rows])
        listed.append(
            {
                "moves": np.column_stack(columns)[shown].tolist(),
                "offMap": len(strays),
                "leavesAt": int(strays[0]) if len(strays) else None,
            }
        )
    astray = found.owners[found.deviates]
    leaving = int(found.tree.cases(astray, np.zeros_like(astray), 1)[0])
    return {"listed": listed, "staying": found.log.traces - leaving}
