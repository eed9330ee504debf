"""`discover`: from a log to its frontier."""

import os
from collections.abc import Callable, Iterable
from contextlib import ExitStack
from pathlib import Path

from discovery.frontier import Frontier
from discovery.given import Others, Starts, named_models, starting_graphs
from discovery.holdout import split_log
from discovery.progress import Progress, Stop
from discovery.settings import HoldoutBy, Pick, Settings, whole_number
from erel import ErelError, read_log
from erel.background_names import Background


def discover(
    log: object,
    budget: int = 200,
    *,
    split: bool = True,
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
    progress: Callable[[Progress], None] | None = None,
) -> Frontier:
    """The Pareto frontier of model size against bits per trace.

    log: an `EventLog`, or anything that `erel.read_log` takes.
    budget: the largest model size, in nodes + arcs.
    split: whether an activity may have several nodes.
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
    progress: called now and then, in the calling thread.

    Raises `ErelError` for bad input, or a budget too small for any model.
    """
    # Numba and Optuna take a second to load.
    from discovery.assembling import assemble
    from discovery.search import Search
    from discovery.storage import close_storage, open_storage

    kept = (keep,) if isinstance(keep, str) else tuple(map(str, () if keep is None else keep))
    settings = Settings(budget, split, trials, seed, background, kept, holdout, holdout_by, pick)
    jobs = _cores() if jobs is None else whole_number("jobs", jobs, 1)
    if time_limit is not None and not time_limit >= 0:
        raise ErelError(f"the time limit is {time_limit}; give a number of seconds from 0 on")
    report, stop = progress or (lambda _: None), Stop()

    whole = read_log(log, timestamps=holdout_by == "time")
    searched, held_out = split_log(whole, settings)
    starts = starting_graphs(searched, () if warm_start is None else warm_start, settings)
    others = named_models(() if compare is None else compare)
    search = Search(searched, settings, jobs=jobs, stop=stop, report=report)
    with ExitStack() as stack:
        database = None if storage is None else open_storage(storage)
        if database is not None:
            stack.callback(close_storage, database)
        stack.enter_context(stop.on_interrupt(lambda: report(Progress("stopping", 0, 0))))
        search.run(starts, database, time_limit)
        return assemble(
            search,
            settings,
            name=str(name)
            if name
            else (Path(log).name if isinstance(log, str | os.PathLike) else "log"),
            notes=whole.notes,
            log=searched,
            held_out=held_out,
            compare=others,
            stopped=stop.reason,
            report=report,
        )


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
