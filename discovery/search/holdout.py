"""Setting cases aside, to learn how a model does on cases that the search never saw."""

import numpy as np
from numpy.typing import NDArray

from discovery.settings import Settings
from erel import ErelError, EventLog
from erel.log import runs, single_cases, with_counts

# NumPy draws without replacement from fewer items than this.
_LARGEST_URN = 10**9


def split_log(log: EventLog, settings: Settings) -> tuple[EventLog, EventLog | None]:
    """The cases to search on, and those held out. Both keep the whole log's alphabet."""
    if settings.holdout is None:
        return log, None
    cases = round(settings.holdout * log.traces)
    if not 0 < cases < log.traces:
        raise ErelError(
            f"--holdout {settings.holdout} of {log.traces} cases leaves one side with none; "
            "choose another share"
        )
    random = np.random.default_rng(settings.seed)
    if settings.holdout_by == "time":
        order = _by_start(log)
        held = np.bincount(single_cases(log).variants[order[-cases:]], minlength=log.variants)
    elif log.traces < _LARGEST_URN:
        held = random.multivariate_hypergeometric(log.counts, cases)
    else:
        held = random.binomial(log.counts, settings.holdout)
    if log.cases is None or log.cases.running is None:
        return with_counts(log, log.counts - held), with_counts(log, held)
    # The rules must know which of the searched cases are running, so single cases are chosen.
    order = order if settings.holdout_by == "time" else random.permutation(log.traces)
    order = order[log.cases.variants[order].argsort(kind="stable")]
    is_held = np.zeros(log.traces, bool)
    is_held[order[runs(log.counts.cumsum() - held, held)]] = True
    return log.select(~is_held), log.select(is_held)


def _by_start(log: EventLog) -> NDArray[np.intp]:
    """The cases in the order in which they start. Those with no time count as early."""
    if log.cases is None or np.isnat(log.cases.times).all():
        raise ErelError(
            "--holdout-by time needs timestamps, and the log has none; hold out at random "
            "(from Python, read a log that has them with timestamps=True)"
        )
    variants = log.cases.variants
    starts = np.full(len(variants), np.datetime64("NaT", "us"), log.cases.times.dtype)
    np.fmin.at(starts, np.repeat(np.arange(len(variants)), log.lengths[variants]), log.cases.times)
    # Ties go by variant, so that the order of the file does not matter.
    return np.lexsort((variants, starts.view(np.int64)))
