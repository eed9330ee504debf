"""`discover`: from a log to its frontier."""

import os
from collections.abc import Callable, Iterable
from pathlib import Path

from discovery.frontier import Frontier
from discovery.output.progress_bar import reporting
from discovery.progress import Progress, Stop
from discovery.search.holdout import split_log
from discovery.settings import HoldoutBy, Pick, Settings, kept_names, seconds, threads
from discovery.user_models import Others, Starts, named_models, starting_models
from erel import EventLog, read_log
from erel.measure.background_names import Background


def discover(
    log: object,
    budget: int = 200,
    *,
    split: bool = True,
    tolerant: bool = False,
    parallel: bool = False,
    trials: int = 200,
    seed: int = 0,
    background: Background = "uniform",
    keep: str | Iterable[str] | None = None,
    holdout: float | None = None,
    holdout_by: HoldoutBy = "random",
    pick: Pick = "best",
    warm_start: Starts | None = None,
    compare: Others | None = None,
    jobs: int | None = None,
    time_limit: float | None = None,
    storage: str | None = None,
    name: str | None = None,
    progress: Callable[[Progress], None] | bool | None = None,
) -> Frontier:
    """The Pareto frontier of model size against bits per trace.

    log: an `EventLog`, or anything that `erel.read_log` takes.
    budget: the largest model size, in nodes + arcs.
    split: whether an activity may have several nodes.
    tolerant: search tolerant maps, whose cases may leave the drawn arcs, instead of strict graphs.
    parallel: as `tolerant`, and with parallel blocks at the sizes where they save bits.
    trials: the search effort, in local searches.
    seed: one seed gives one result, unless the search stops early or shares a storage.
    background: the code for traces that do not fit.
    keep: activities that every model must contain.
    holdout, holdout_by: the share of cases to keep from the search and to test on, and whether
        they are drawn at random or are the latest.
    pick: the rule for `Frontier.picked`.
    warm_start: frontiers, output folders, models or model files to start from.
    compare: models or model files to place against the frontier.
    jobs: the number of threads; by default one for each core.
    time_limit: seconds of search after which the best so far is returned, as it is on Ctrl-C.
    storage: the URL of a SQLite or PostgreSQL database in which to keep and share the trials.
    name: what the summary and the report call the log.
    progress: whether to show a bar, as by default in a notebook; or a function that is called
        now and then, in the calling thread.

    Raises `ErelError` for bad input, or a budget too small for any model.
    """
    kept = kept_names(keep)
    settings = Settings(
        budget, split, trials, seed, background, kept, holdout, holdout_by, pick, tolerant, parallel
    )
    jobs, time_limit, stop = threads(jobs), seconds(time_limit), Stop()

    with reporting(progress) as report:
        # Numba and Optuna take a second to load.
        from discovery.search.blocks import with_blocks
        from discovery.search.build_result import build_result
        from discovery.search.pool import meanwhile
        from discovery.search.rules import checked, rule_point
        from discovery.search.run import Search
        from discovery.search.scoring import compared
        from discovery.search.studies.storage import opened_storage
        from erel.running.cases import running_notes

        whole = log if isinstance(log, EventLog) else read_log(log, timestamps=True)
        searched, held_out = split_log(whole, settings)
        starts = starting_models(searched, warm_start, settings)
        others = compared(named_models(compare), searched, settings)
        search = Search(searched, settings, jobs=jobs, stop=stop, report=report)
        with opened_storage(storage) as database, stop.on_interrupt(report):
            # These need no map, and Python is free for them while the kernels search.
            learnt = meanwhile(
                lambda: (rule_point(searched, held_out, settings.background), running_notes(whole)),
                jobs,
            )
            search.run(starts, database, time_limit)
            rules, notes = learnt()
            result = build_result(
                search,
                name=_name(log, name),
                whole=whole,
                held_out=held_out,
                comparisons=others,
                rules=rules,
                notes=notes,
            )
            result = with_blocks(result, search, held_out, jobs=jobs, storage=database)
            result = checked(result, whole)
    return Frontier.of(result)


def _name(log: object, name: str | None) -> str:
    if name:
        return str(name)
    return Path(log).name if isinstance(log, str | os.PathLike) else "log"
