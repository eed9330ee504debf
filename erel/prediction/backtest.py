"""How good the forecasts would have been on an earlier day."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Any

import numpy as np

from erel.errors import LogError
from erel.log import event_symbols
from erel.prediction.forecast import Forecast, iso_time
from erel.running.cases import censoring_weights
from erel.running.durations import DAY
from erel.running.timeline import Floats, Indices, Mask, Timeline
from erel.wording import Table, counted, duration, share

_FEW, _POOR_RANGE = 30, 0.6


@dataclass(frozen=True)
class Backtest:
    """The forecasts that an export at an earlier time would have got, against what came.

    at: that time, in ISO 8601.
    running, listed, found: how many cases were running then, were said to be, and both. The
        scores are for the last.
    unfinished: how many of those are still running. Their remaining time and its forecasts count
        only up to the export, and a score leaves them out if it is not known for them.
    in_range: the share that ended from `remaining_days_low` to `_high`; 80% is right.
    scores: for columns of `erel.predict`, the figure of the rules and that of a naive guess: the
        share that was right for "next", the mean absolute error for "remaining_days", and the
        Brier score for "late" and each outcome that had yet to come.
    verdicts: for the same columns, "better", "worse" or "no better". The first two need a
        difference of 5% that chance would rarely give.
    """

    at: str
    running: int
    listed: int
    found: int
    unfinished: int
    in_range: float | None
    scores: Mapping[str, tuple[float, float]]
    verdicts: Mapping[str, str]

    def __str__(self) -> str:
        table = self.table()
        rows = (
            f"  {name}: {ours}, naive {naive} ({word})" for name, ours, naive, word in table.rows
        )
        return "\n".join([self.opening(), *rows, self.closing()])

    def opening(self) -> str:
        """A sentence on the cut, and on the cases that were found."""
        running = counted(self.running, "case was", "cases were")
        return (
            f"Backtest: on {spoken_time(self.at)}, {running} running. "
            f"The forecast listed {self.found:,} of them, and "
            f"{self.listed - self.found:,} that had finished."
        )

    def table(self) -> Table:
        """The scores as text."""
        rows = []
        for name, (ours, naive) in self.scores.items():
            shown = f"{ours:.3f}", f"{naive:.3f}"
            title = f"{name.replace('reaches:', 'reaches ', 1)}, Brier score"
            if name == "next":
                title, shown = "next step right", (share(ours), share(naive))
            elif name == "remaining_days":
                title = "remaining time, mean error"
                shown = duration(ours * DAY), duration(naive * DAY)
            rows.append((title, *shown, self.verdicts[name]))
        return Table(("forecast", "rules", "naive", "the rules are"), rows)

    def closing(self) -> str:
        """Sentences on the range, and on how to read the scores."""
        sentences = []
        if self.in_range is not None:
            sentences.append(
                f"The range held for {share(self.in_range)} of the cases; it aims at 80%."
            )
            if self.in_range < _POOR_RANGE and self.found >= _FEW:
                sentences.append("Do not rely on the remaining times.")
        if self.scores:
            sentences.append(
                "The naive guess is the usual step after the last activity, and one remaining time "
                "and one chance for all cases. A Brier score of 0 is perfect."
            )
        if self.unfinished:
            still = counted(self.unfinished, "case is", "cases are")
            sentences.append(f"{still} still running, so times count only up to the export.")
        if self.found < _FEW:
            sentences.append("So few cases say little; try other dates with --backtest-at.")
        return " ".join(sentences)

    def as_json(self) -> dict[str, Any]:
        """The fields as JSON values."""
        scores = {name: {"rules": a, "naive": b} for name, (a, b) in self.scores.items()}
        return asdict(self) | {"scores": scores}


def spoken_time(iso: str) -> str:
    """A time in ISO 8601 as a sentence has it."""
    return f"{iso[:10]} {iso[11:16]} UTC".removesuffix(" 00:00 UTC")


def default_cut(timeline: Timeline, running: Floats) -> float:
    """A time by which most cases had begun, and whose running cases have mostly ended since."""
    lengths = np.nan_to_num(timeline.latest - timeline.began)
    order = lengths.argsort()
    # A cut catches a case in proportion to its length.
    caught = np.cumsum((lengths * censoring_weights(timeline, running))[order])
    long = lengths[order][caught.searchsorted(0.8 * caught[-1])]
    earliest, latest = np.nanquantile(timeline.began, [0.5, 0.9])
    cut = float(np.clip(timeline.as_of - long, earliest, latest))
    return cut // DAY * DAY if long > 3 * DAY else cut // 60 * 60


def scored(then: Forecast, cases: Indices, now: Timeline, running: Mask) -> Backtest:
    """Hold a forecast for these of a log's cases against that log, and its running cases.

    Raises `LogError` if no case was running then, or none of them has ended since.
    """
    at = then.timeline.as_of
    went_on = now.lengths[cases] > then.timeline.lengths
    # There is no telling whether a case with no time had begun.
    timed = ~np.isnan(now.began[cases])
    was_running, listed = timed & (went_on | running[cases]), timed & (then.running > 0.5)
    if not was_running.any():
        raise LogError(
            f"no case was running on {spoken_time(iso_time(at))}; give --backtest-at another time"
        )
    if running[cases][was_running].all():
        raise LogError(
            f"none of the cases that were running on {spoken_time(iso_time(at))} has ended since; "
            "run the backtest on a log with finished cases, or give --backtest-at an earlier time"
        )
    rows = (was_running & listed)[then.cases]
    own, naive = cases[then.cases], replace(then, naive=True)
    scores: dict[str, tuple[float, float]] = {}
    verdicts: dict[str, str] = {}

    def score(column: str, known: Mask, loss: Callable[[Any], Any]) -> None:
        if column in then.columns and (known := rows & known).any():
            losses = np.array([loss(f.columns[column])[known] for f in (then, naive)], float)
            ours, guess = (1 - losses if column == "next" else losses).mean(1).tolist()
            scores[column], verdicts[column] = (ours, guess), _verdict(*losses)

    events = np.minimum(now.firsts[own] + then.timeline.lengths[then.cases], now.log.events - 1)
    following = np.array(now.log.activities, object)[event_symbols(now.log)[events]]
    score("next", went_on[then.cases], lambda names: names != following)

    horizon, ends = (now.as_of - at) / DAY, np.where(running, now.as_of, now.latest)[own]
    left, in_range = (ends - at) / DAY, None
    if then.is_timed and rows.any():
        score("remaining_days", rows, lambda days: np.abs(np.minimum(days, horizon) - left))
        low, high = (then.columns[f"remaining_days_{side}"] for side in ("low", "high"))
        in_range = float(((np.minimum(low, horizon) <= left) & (left <= high))[rows].mean())
    if then.deadline is not None:
        late = ends - now.began[own] > then.deadline
        known = (then.ages <= then.deadline) & (late | ~running[own])
        score("late", known, lambda chances: (chances - late) ** 2)
    today = replace(then, timeline=now)
    for name in then.learned.outcomes:
        has = today.reached(name)[own]
        known = ~then.reached(name)[then.cases] & (has | ~running[own])
        score(f"reaches:{name}", known, lambda chances: (chances - has) ** 2)  # noqa: B023
    return Backtest(
        at=iso_time(at),
        running=int(was_running.sum()),
        listed=int(listed.sum()),
        found=int(rows.sum()),
        unfinished=int((rows & running[own]).sum()),
        in_range=in_range,
        scores=scores,
        verdicts=verdicts,
    )


def _verdict(ours: Floats, naive: Floats) -> str:
    """A paired test of the cases' losses, one-sided at 5%."""
    gain = (naive - ours).mean()
    chance = 1.645 * np.sqrt(((naive - ours) ** 2).sum()) / len(ours)
    if abs(gain) <= max(chance, 0.05 * naive.mean()):
        return "no better"
    return "better" if gain > 0 else "worse"
