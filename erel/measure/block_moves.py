"""A log's moves on a map with blocks, where a case is at a node of each branch at once."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from erel.log import EventLog
from erel.measure.blocks import Walked, cut_by, walked_parts
from erel.measure.moves import JOIN, NONE, Moves, hidden_symbols
from erel.measure.prefixes import Indices, prefixes_of
from erel.measure.replay import replay
from erel.measure.visit_times import visit_times
from erel.models.parallel.map import ParallelMap, Part


class _Rows(NamedTuple):
    """Moves of single variants. The first two columns are places among the `closed_symbols`."""

    earlier: Indices
    later: Indices
    sources: Indices
    targets: Indices
    arcs: Indices


def block_moves(model: ParallelMap, log: EventLog) -> Moves:
    """The moves of the outer map, of every branch, and across each whole visit."""
    diagram, tree = model.diagram, prefixes_of(log)
    labels = list(diagram.labels)
    for _, join in diagram.gates:
        labels[join] = f"{JOIN}{labels[join]}"
    gates = (labels[node] for pair in diagram.gates for node in pair)
    names = (*log.activities, None, *gates)
    code = {name: symbol for symbol, name in enumerate(names)}
    name_of = np.array([*(code.get(label, NONE) for label in labels), NONE])

    # Whether a visit has ended is known only at the next event that it cannot pass over.
    is_firm = np.array([name not in model.passing for name in names])
    firm = np.flatnonzero(is_firm[tree.symbols[tree.of_symbol]])
    parts = []
    for rows, ends_visit, overlaps in _rows_among_blocks(model, log):
        owners = tree.of_symbol[firm[firm.searchsorted(rows.later + ends_visit)]]
        # Variants with the same owner have the same moves up to it.
        later = tree.of_symbol[rows.later]
        keys = (owners.astype(np.intp) * len(tree.parents) + later) * 2 + ends_visit
        kept = np.unique(keys, return_index=True)[1]
        earlier = np.where(rows.earlier < 0, 0, tree.of_symbol[rows.earlier])
        parts.append(
            [c[kept] for c in (earlier, later, owners, *rows[2:])] + [np.full(len(kept), overlaps)]
        )
    earlier, later, owners, sources, targets, arcs, overlapping = map(
        np.concatenate, zip(*parts, strict=True)
    )
    return Moves(
        log,
        labels=tuple(labels),
        ends=(*((a, b) for a, b, _ in diagram.arcs), *((fork, fork) for fork, _ in diagram.gates)),
        names=names,
        hidden=hidden_symbols(log, model),
        earlier=earlier.astype(np.intp),
        later=later.astype(np.intp),
        owners=owners.astype(np.intp),
        origins=np.where(sources == NONE, tree.symbols[earlier], name_of[sources]),
        goals=np.where(targets == NONE, tree.symbols[later], name_of[targets]),
        sources=sources.astype(np.int32),
        targets=targets.astype(np.int32),
        arcs=arcs.astype(np.int32),
        deviates=(arcs == NONE) & (sources != NONE),
        overlaps=overlapping,
        visit_times=lambda: dict(
            zip((b.name for b in model.blocks), visit_times(log, model), strict=True)
        ),
    )


def _rows_among_blocks(
    model: ParallelMap, log: EventLog
) -> Iterator[tuple[_Rows, NDArray[np.bool_], bool]]:
    """The rows of each part; which of them need the visit to be over; and whether they overlap."""
    diagram, by_block = model.diagram, cut_by(model, log).visits
    parts = zip(diagram.parts, walked_parts(model, log), strict=True)
    outer, is_first = _rows_of(*next(parts))
    # The move out of a block starts at the visit's last event.
    last_of = np.arange(len(log.symbols) + log.variants)
    for visits in by_block:
        last_of[visits.firsts] = visits.lasts
    earlier = np.where(is_first, NONE, last_of[outer.earlier])
    yield outer._replace(earlier=earlier), np.zeros(len(earlier), np.bool_), False
    for number, (block, visits) in enumerate(zip(model.blocks, by_block, strict=True)):
        (fork, join), firsts, lasts = diagram.gates[number], visits.firsts, visits.lasts
        for _ in block.branches:
            rows, is_first = _rows_of(*next(parts))
            visit, ends = is_first.cumsum() - 1, rows.targets == join
            earlier = np.where(ends, lasts[visit], np.where(is_first, firsts[visit], rows.earlier))
            yield rows._replace(earlier=earlier, later=rows.later - ends), ends, True
        forks, arcs = (np.full(len(firsts), n) for n in (fork, len(diagram.arcs) + number))
        yield _Rows(firsts, lasts, forks, forks, arcs), np.ones(len(firsts), np.bool_), False


def _rows_of(part: Part, walked: Walked) -> tuple[_Rows, NDArray[np.bool_]]:
    """A part's moves in order, and whether each is the first of its trace."""
    # Unlike the map itself, this one lets a case make a detour that its own log never made.
    anywhere, paths = part.map.for_counting(part.map.activities), walked.paths
    if walked.log.variants:
        paths = replay(walked.log, anywhere)
    names, sources, symbols, targets, *_ = anywhere.step_arrays
    is_hidden = np.isin(symbols, [names.index(name) for name in part.map.hidden])
    shown = np.flatnonzero(~np.append(is_hidden, False)[paths.steps])
    steps, later = paths.steps[shown], walked.places[shown]
    is_first = np.diff(paths.offsets.searchsorted(shown, "right"), prepend=0) > 0
    drawn = np.flatnonzero([arc.frequency > 0 for arc in part.map.arcs])
    arc_of = np.full(len(sources) + 1, NONE)
    arc_of[drawn] = part.first_arc + np.arange(len(drawn))
    reaching = np.append(np.take(part.targets, targets), NONE)[steps]
    # An activity that the map does not know takes a case off it for good.
    leaving = np.where(
        is_first,
        part.sources[0],
        np.roll(np.append(np.take(part.sources, targets), NONE)[steps], 1),
    )
    return _Rows(np.roll(later, 1), later, leaving, reaching, arc_of[steps]), is_first
