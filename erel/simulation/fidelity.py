"""Whether a model's cases have the main activities as often as a log's cases do."""

import math
from typing import NamedTuple

import numpy as np

from erel.log import EventLog
from erel.measure.log_statistics import cases_with
from erel.models.model import Model
from erel.models.sampler import Sampler
from erel.simulation.differences import Difference, is_large
from erel.simulation.traces import draw_traces, joined, mean_steps
from erel.wording import counted, quoted, share

# The main activities are in this share of the cases, or are the so many in most cases.
MAIN_SHARE, MOST_MAIN = 0.1, 25
# A sample has at most so many cases, and about so many steps.
_CASES, _STEPS = 4000, 100_000
# A gap of fewer standard errors may be chance.
_ERRORS = 3
_MOST_NAMED = 3

_ADVICE = "run `discover` on this log and take its rules.json, which remembers what a case has done"


class ShareCheck(NamedTuple):
    """The share of cases that have each main activity, by a model and in a log.

    shares: for every main activity, the widest gap first.
    gaps: those of them that are too far apart to rely on the model.
    """

    shares: tuple[Difference, ...]
    gaps: tuple[Difference, ...]

    def warning(self, advice: str = _ADVICE, subject: str = "The model") -> str | None:
        """Sentences that name the gaps and end in the advice; None if there are no gaps."""
        if not self.gaps:
            return None
        named = "; ".join(
            f"{share(gap.model)} of its cases have {quoted(gap.activity)}, against {share(gap.log)}"
            for gap in self.gaps[:_MOST_NAMED]
        )
        main = counted(len(self.shares), "main activity", "main activities")
        return (
            f"{subject} is far from the log on {len(self.gaps)} of the log's {main}: {named}. "
            f"{advice[:1].upper()}{advice[1:]}."
        )


def check_shares(model: Model, log: EventLog, *, detours: bool = False) -> ShareCheck:
    """Hold the cases that the model simulates against the log's. Its result is always the same.

    A case that is marked as running may yet get any activity. Raises `ModelError` if the model
    can run forever.
    """
    seen = cases_with(log, log.counts) / log.traces
    most = seen
    if log.cases is not None and log.cases.running is not None:
        finished = np.bincount(log.cases.variants[~log.cases.running], minlength=log.variants)
        most = 1 - (finished.sum() - cases_with(log, finished)) / log.traces
    main = [a for a in np.argsort(-seen, kind="stable")[:MOST_MAIN] if seen[a] >= MAIN_SHARE]
    reach, drawn = _reach(model.sampler(detours), [log.activities[a] for a in main])
    shares, gaps = [], []
    for a in sorted(main, key=lambda a: -abs(reach[log.activities[a]] - seen[a])):
        name, ours = log.activities[a], reach[log.activities[a]]
        shares.append(Difference("reach", name, ours, float(seen[a])))
        nearest = float(np.clip(ours, seen[a], max(most[a], seen[a])))
        between = (ours + nearest) / 2
        error = math.sqrt(between * (1 - between) * (1 / log.traces + 1 / drawn))
        if is_large(shares[-1]._replace(log=nearest)) and abs(ours - nearest) > _ERRORS * error:
            gaps.append(shares[-1])
    return ShareCheck(tuple(shares), tuple(gaps))


def _reach(sampler: Sampler, names: list[str]) -> tuple[dict[str, float], int]:
    """The share of a sample's cases that have each activity, and the sample's size."""
    cases = max(_CASES // 4, min(_CASES, int(_STEPS / mean_steps(sampler))))
    traces = joined(draw_traces(sampler, cases, np.random.default_rng(0)))
    case_of = np.repeat(np.arange(cases), traces.lengths)
    found = dict.fromkeys(names, 0.0)
    for symbol, name in enumerate(sampler.activities):
        if name in found:
            having = case_of[traces.symbols == symbol]
            found[name] = int(np.count_nonzero(np.diff(having, prepend=-1))) / cases
    return found, cases
