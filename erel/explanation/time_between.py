"""The time from one activity to another, directly or not."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass
from datetime import timedelta
from typing import TYPE_CHECKING, Any

import numpy as np

from erel.explanation.answer import Answer, frame
from erel.explanation.traces import read, require_times, traces_of
from erel.running.cases import running_cases
from erel.running.durations import seconds_of
from erel.wording import Table, counted, duration, quoted, share

if TYPE_CHECKING:
    import pandas as pd

_PERCENTILES = (10, 25, 50, 75, 90, 95)


@dataclass(frozen=True, repr=False)
class TimeBetween(Answer):
    """The time from each case's first `source` to its first `target` after that.

    cases: how many cases get there, with both times known.
    median_seconds, mean_seconds, percentiles: over those cases; None or empty if there are none.
    within_seconds, within: the target time, and the share of those cases that take no longer.
    untimed: the cases that get there, but lack one of the two times.
    never: the finished cases that have the source, and no target after it.
    only_before: those of them that have the target before the source.
    running: the cases that have the source, no target after it yet, and are still running.
    without_source: the other cases of the log.
    """

    source: str
    target: str
    cases: int
    median_seconds: float | None
    mean_seconds: float | None
    percentiles: Mapping[int, float]
    within_seconds: float | None
    within: float | None
    untimed: int
    never: int
    only_before: int
    running: int
    without_source: int
    notes: tuple[str, ...]

    def parts(self, top: int = 10) -> Iterator[str | Table]:
        source, target = quoted(self.source), quoted(self.target)
        started = self.cases + self.untimed + self.never + self.running
        if self.median_seconds is None or self.mean_seconds is None:
            lines = [f"No case has a time from {source} to {target}."]
        else:
            lines = [
                f"From {source} to {target}, the median is {duration(self.median_seconds)} and the "
                f"mean {duration(self.mean_seconds)}, in {counted(self.cases, 'case')}."
            ]
        if self.within is not None and self.within_seconds is not None:
            of_all = share(self.within * (self.cases + self.untimed) / started)
            of_all = f", which is {of_all} of all with {source}{' so far' * bool(self.running)}"
            lines.append(
                f"{share(self.within)} of them get there within {duration(self.within_seconds)}"
                f"{of_all * bool(self.never or self.running)}."
            )
        if self.never:
            before = f" In {self.only_before:,}, it comes only before." * bool(self.only_before)
            lines.append(
                f"In {self.never:,} of the {counted(started, 'case')} with {source} "
                f"({share(self.never / started)}), {target} never follows.{before}"
            )
        if self.running:
            waiting = counted(self.running, "case is", "cases are")
            lines.append(f"{waiting} still running after {source}, and may yet get there.")
        if self.without_source:
            lines.append(f"{source} is missing from {counted(self.without_source, 'case')}.")
        yield "\n".join(lines)
        if self.percentiles:
            rows = [(f"{part}%", duration(time)) for part, time in self.percentiles.items()]
            yield Table(("of those that get there", "take at most"), rows)

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)

    def to_frame(self) -> "pd.DataFrame":
        """A pandas frame of one row, with the percentiles as `p10_seconds` and so on."""
        row = asdict(self) | {f"p{part}_seconds": time for part, time in self.percentiles.items()}
        return frame([row], [name for name in row if name not in ("percentiles", "notes")])


def between(
    log: object, source: str, target: str, *, within: str | timedelta | None = None
) -> TimeBetween:
    """The time from a case's first `source` to its first `target` after that, directly or not.

    log: an `EventLog` with its timestamps, or whatever `read_log` takes.
    within: a target time, such as "1h" or "14d".
    Raises `LogError` for an unknown activity or a log without timestamps, and `ErelError` if
    `within` is no length of time.

    >>> erel.between("claims.csv.gz", "Register claim", "Pay claim", within="14d").within
    """
    limit = None if within is None else seconds_of(within, "--within")
    events = read(log)
    require_times(events)
    traces = traces_of(events)
    firsts = traces.first(traces.symbols == traces.symbol(source))
    is_target, started = traces.symbols == traces.symbol(target), firsts >= 0
    from_here = np.where(started, firsts, len(is_target))[traces.case_of]
    reached = traces.first(is_target & (np.arange(len(is_target)) > from_here))
    running = running_cases(events).likely
    if events.preparation.get("running") in ("keep", "drop"):
        running = np.zeros_like(running)
    waiting = started & (reached < 0) & running
    never = started & (reached < 0) & ~running
    every = (traces.times[reached] - traces.times[firsts])[reached >= 0]
    times = every[~np.isnan(every)]
    untimed = len(every) - len(times)
    note = f"Left out for a missing time: {counted(untimed, 'case')} that got there."
    return TimeBetween(
        source=source,
        target=target,
        cases=len(times),
        median_seconds=float(np.median(times)) if len(times) else None,
        mean_seconds=float(times.mean()) if len(times) else None,
        percentiles={at: float(np.percentile(times, at)) for at in _PERCENTILES if len(times)},
        within_seconds=limit,
        within=float(np.mean(times <= limit)) if limit and len(times) else None,
        untimed=untimed,
        never=int(never.sum()),
        only_before=int(np.sum(never & (traces.first(is_target) >= 0))) * (source != target),
        running=int(waiting.sum()),
        without_source=int(np.sum(~started)),
        notes=(note,) if untimed else (),
    )
