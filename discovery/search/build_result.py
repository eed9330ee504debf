"""From a finished search to its result."""

from dataclasses import asdict

from discovery.outcome.points import Comparison, LogFacts, Point, RulePoint
from discovery.outcome.result import Result
from discovery.progress import Progress
from discovery.search.archive import Archive
from discovery.search.overview import overviews
from discovery.search.run import Search
from discovery.search.scoring import Scorer
from erel import EventLog
from erel.log import full_size, has_times
from erel.measure.relevance import non_dominated


def build_result(
    search: Search,
    *,
    name: str,
    whole: EventLog,
    held_out: EventLog | None,
    comparisons: tuple[Comparison, ...],
    rules: RulePoint,
    notes: tuple[str, ...],
) -> Result:
    """The frontiers of a search that has run, with the user's models beside them."""
    log, settings = search.log, search.settings
    by_stage = frontiers(search, held_out)
    maps = overviews(log, settings, held_out)
    baselines = {}
    for method, curve in search.baselines.items():
        within = sorted({(s, bits / log.traces) for s, bits in curve if s <= settings.budget})
        baselines[method] = tuple(within[i] for i in non_dominated(within))
    return Result(
        points=by_stage[-1],
        plain=by_stage[0],
        facts=LogFacts(
            name=name,
            traces=log.traces,
            events=log.events,
            variants=log.variants,
            activities=len(log.activities),
            entropy=log.entropy,
            no_model_bits=search.space.no_model_bits / log.traces,
            fingerprint=log.fingerprint,
            notes=(*whole.notes, *notes),
            full_size=full_size(log),
            holdout_traces=held_out.traces if held_out else 0,
            saw_holdout=search.saw_holdout,
            main_activities=maps.main_activities,
            preparation=dict(log.preparation),
        ),
        settings=asdict(settings),
        baselines=baselines,
        comparisons=comparisons,
        log=log,
        stopped=search.stop.reason,
        storage_error=search.storage_error,
        overview=maps.overview,
        overviews=maps.by_detail,
        timed_log=whole if has_times(whole) else None,
        rules=rules,
        whole_log=whole,
    )


def frontiers(search: Search, held_out: EventLog | None) -> list[tuple[Point, ...]]:
    """Each stage's points. A graph that is on several frontiers is scored once."""
    candidates = {id(each): each for archive in search.archives for each in archive.frontier()}
    scorer = Scorer(search.log, held_out, search.settings.background)
    scored: dict[int, Point] = {}
    for key, model in zip(candidates, search.models(candidates.values()), strict=True):
        search.report(Progress("scoring", len(scored), len(candidates)))
        scored[key] = scorer.point(model.as_map())

    def points(archive: Archive) -> tuple[Point, ...]:
        found = [scored[id(each)] for each in archive.frontier()]
        return tuple(found[i] for i in non_dominated([(p.size, p.bits) for p in found]))

    return [points(archive) for archive in search.archives]
