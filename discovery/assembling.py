"""From a finished search to a frontier. Every figure is measured anew by `erel`."""

from collections.abc import Callable, Mapping
from dataclasses import asdict

from discovery.archive import Archive, Find
from discovery.description import description_bits
from discovery.frontier import Frontier
from discovery.points import Comparison, LogFacts, Point
from discovery.progress import Progress, StopReason
from discovery.search import Search
from discovery.settings import Settings
from discovery.structures import graph_of
from erel import EventLog, Model, relevance
from erel.measure import non_dominated, relevance_of
from erel.replay import replay
from erel.retuning import retuned


def assemble(
    search: Search,
    settings: Settings,
    *,
    name: str,
    notes: tuple[str, ...],
    log: EventLog,
    held_out: EventLog | None,
    compare: Mapping[str, Model],
    stopped: StopReason | None,
    report: Callable[[Progress], None],
) -> Frontier:
    """The frontier of a search of `log`."""
    finds = {id(find): find for find in (*search.overall.frontier(), *search.plain.frontier())}
    scored: dict[int, Point] = {}
    for key, find in finds.items():
        report(Progress("scoring", len(scored), len(finds)))
        scored[key] = _point(find, log, held_out, settings)

    def points(archive: Archive) -> tuple[Point, ...]:
        found = [scored[id(find)] for find in archive.frontier()]
        return tuple(found[i] for i in non_dominated([(p.size, p.bits) for p in found]))

    baselines = {}
    for method, curve in search.baselines.items():
        within = sorted({(s, bits / log.traces) for s, bits in curve if s <= settings.budget})
        baselines[method] = tuple(within[i] for i in non_dominated(within))
    scores = {label: relevance(log, model, settings.background) for label, model in compare.items()}
    return Frontier(
        points=points(search.overall),
        plain=points(search.plain),
        facts=LogFacts(
            name=name,
            traces=log.traces,
            events=log.events,
            variants=log.variants,
            activities=len(log.activities),
            entropy=log.entropy,
            no_model_bits=search.no_model_bits,
            fingerprint=log.fingerprint,
            notes=notes,
            full_size=search.full_size,
            holdout_traces=held_out.traces if held_out else 0,
            saw_holdout=search.saw_holdout,
        ),
        settings=asdict(settings),
        baselines=baselines,
        comparisons=tuple(
            Comparison(label, compare[label].to_graph().size, score.bits, score.coverage)
            for label, score in scores.items()
        ),
        log=log,
        stopped=stopped,
    )


def _point(find: Find, log: EventLog, held_out: EventLog | None, settings: Settings) -> Point:
    untuned = graph_of(log, find.structure)
    paths = replay(log, untuned)
    model = retuned(log, untuned, paths).to_graph()
    if model.size != untuned.size:
        paths = replay(log, model)
    score = relevance_of(log, model, paths, settings.background)
    unseen = relevance(held_out, model, settings.background) if held_out else None
    return Point(
        model=model,
        size=model.size,
        bits=score.bits,
        mdl_bits=score.bits + description_bits(model, len(log.activities)) / log.traces,
        holdout_bits=unseen.bits if unseen else None,
        holdout_coverage=unseen.coverage if unseen else None,
        **asdict(score),
    )
