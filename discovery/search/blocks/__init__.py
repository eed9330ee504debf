"""Parallel blocks: the overview with them, and with `parallel` the frontier."""

from dataclasses import replace
from typing import TYPE_CHECKING

from discovery.outcome.points import Point
from discovery.outcome.result import Result
from discovery.progress import Progress
from discovery.search.blocks.drafts import Division
from discovery.search.blocks.frontier import Levels
from discovery.search.blocks.overview import parallel_overview
from discovery.search.build_result import frontiers
from discovery.search.run import Search
from erel import ErelError, EventLog, relevance
from erel.log import with_counts
from erel.measure.relevance import non_dominated

if TYPE_CHECKING:
    from optuna.storages import RDBStorage


def with_blocks(
    result: Result,
    search: Search,
    held_out: EventLog | None,
    *,
    jobs: int,
    storage: "RDBStorage | None",
) -> Result:
    """The search's result with the blocks that pay, if any do.

    With `parallel`, a second tolerant search finds the maps around them, and each size takes the
    better of its two maps. That search has its own log, and so its own stored studies.
    It has what the first left of a time limit; even with none, its sweeps give maps.
    """
    settings, stop = search.settings, search.stop

    def tested(point: Point) -> Point:
        if held_out is None or point.holdout_bits is not None:
            return point
        unseen = relevance(held_out, point.model, settings.background)
        return replace(point, holdout_bits=unseen.bits, holdout_coverage=unseen.coverage)

    if not (plain := result.overview) or not (blocks := parallel_overview(search.log, plain)):
        return result
    result = replace(result, parallel=tested(blocks.point))
    if not settings.parallel or stop.reason not in (None, "time limit"):
        return result

    division = Division(search.log, [each.cheapest for each in blocks.found], plain.model.hidden)
    levels = Levels(division, settings.budget)
    around = _search_around(division, settings.budget - levels.least_size, search, jobs)
    if around is None:
        return result
    around.run(None, storage)
    by_stage = frontiers(around, None)

    def merged(tolerant: tuple[Point, ...], outers: tuple[Point, ...]) -> tuple[Point, ...]:
        both = [*tolerant, *levels.points(outers, plain.background)]
        best = {
            both[i].size: both[i] for i in reversed(non_dominated([(p.size, p.bits) for p in both]))
        }
        return tuple(tested(best[size]) for size in sorted(best))

    points = merged(result.points, by_stage[-1])
    return replace(
        result,
        points=points,
        plain=merged(result.plain, by_stage[0]) if settings.split else points,
        stopped=stop.reason or result.stopped,
        storage_error=around.storage_error,
    )


def _search_around(division: Division, budget: int, first: Search, jobs: int) -> Search | None:
    """The search for outer maps, which show each block once; None if the budget is too small."""
    from discovery.search.kept import kept_symbols
    from discovery.search.tolerant.space import TolerantSpace

    def report(progress: Progress) -> None:
        """An outer map's bits are only part of a model's."""
        first.report(replace(progress, bits=None))

    log, given = with_counts(division.outer, division.outer.counts), first.settings
    kept = (first.log.activities[symbol] for symbol in kept_symbols(first.log, given.keep))
    keep = (*division.names, *(name for name in kept if name in log.activities))
    try:
        settings = replace(given, budget=budget, keep=keep, background="uniform")
        space = TolerantSpace(log, settings, [log.activities.index(n) for n in division.names])
    except ErelError:
        return None
    return Search(log, settings, jobs=jobs, stop=first.stop, report=report, space=space)
