"""Forecasts for logs that are cut at a date, beside gradient boosting and a naive guess.

Writes `results/forecasts.csv` and, if the folder `prediction` lies beside the folder of logs,
`results/next_activity.csv`. That folder has `published.csv`, with two LSTMs' accuracies, and each
log as `LOG.csv.xz`, whose column `part` is `train` or `test`.
"""

import warnings
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import erel
from erel.prediction.backtest import scored
from erel.prediction.columns import chosen_attributes, steps_at
from erel.prediction.forecast import Columns, Forecast
from erel.prediction.learning import Request
from erel.prediction.moments import moments_of
from erel.prediction.planning import Prediction
from erel.rules.steps import Steps
from erel.running.durations import DAY
from erel.running.marking import cut_at
from erel.running.timeline import Floats, Mask, Timeline, as_time
from experiments.large_logs import ACTIVITY, CASE
from experiments.measuring import write_results
from experiments.public_logs import log_files

OUTCOMES = {
    "sepsis": "Release A",
    "bpic2012": "A_APPROVED",
    "bpic2013_incidents": "Queued",
    "bpic2015_1": "01_HOOFD_510_2",
    "bpic2020_permit": "Payment Handled",
    "helpdesk": "Wait",
    "receipt": "T10 Determine necessity to stop indication",
}
# A log is cut when these shares of its cases have begun. The slowest quarter of them are late.
CUTS, IN_TIME = (0.5, 0.65, 0.8), 0.75
_MOST_CATEGORIES = 255


def boosted(forecast: Forecast, running: Mask, outcome: str) -> Columns:
    """Gradient boosting's forecast, from the moments and columns that the rules learn from.

    It learns from the cases that are not among the `running` ones.
    """
    from sklearn.ensemble import HistGradientBoostingRegressor

    timeline, cases = forecast.timeline, forecast.cases
    kinds, _ = chosen_attributes(timeline, running, (), ())
    moments = moments_of(timeline, running, kinds)
    today = steps_at(timeline, cases, timeline.lengths[cases], kinds, timeline.silences[cases])
    (known, categories), (asked, _) = _features(moments.steps), _features(today)

    def predicted(targets: Any, rows: Mask, loss: str = "squared_error") -> Floats:
        rows = rows & ~running[moments.cases]
        useful = ~np.isnan(known[rows]).all(0)
        model = HistGradientBoostingRegressor(
            loss=loss, categorical_features=categories[useful], early_stopping=False, random_state=0
        )
        model.fit(known[rows][:, useful], targets[rows])
        return np.asarray(model.predict(asked[:, useful]))

    timed, position = ~np.isnan(moments.elapsed), timeline.first_position(outcome)[moments.cases]
    reached, is_open = forecast.reached(outcome), moments.steps.positions <= position
    columns = {
        "remaining_days": predicted(moments.elapsed / DAY, timed, "absolute_error").clip(0),
        f"reaches:{outcome}": predicted(reached[moments.cases], is_open).clip(0, 1),
    }
    if forecast.deadline is not None:
        late = timeline.latest - timeline.began > forecast.deadline
        columns["late"] = predicted(late[moments.cases], timed).clip(0, 1)
    return columns


def _features(steps: Steps) -> tuple[Floats, Mask]:
    """The last activity, the context and each activity's count; and which of them are labels."""
    sizes = [len(steps.log.activities) + 1, *(len(c.labels or ()) for c in steps.context)]
    table = np.column_stack([steps.last, *(c.values for c in steps.context), steps.history().times])
    categories = np.zeros(table.shape[1], bool)
    categories[: len(sizes)] = [0 < size <= _MOST_CATEGORIES for size in sizes]
    return np.where(categories & (table < 0), np.nan, table), categories


@dataclass(frozen=True, eq=False)
class _Boosted(Forecast):
    """A forecast with other figures, for the backtest to score."""

    figures: Columns | None = None

    @cached_property
    def columns(self) -> Columns:
        own = Forecast(self.learned, self.timeline, self.running, self.deadline)
        return own.columns | (self.figures or {})


def at_cut(log: erel.EventLog, outcome: str, begun: float) -> dict[str, object]:
    """The figures of one cut. Errors are those of `erel.backtest`."""
    now, unfinished = Timeline(log), erel.running_cases(log).likely
    at, lengths = np.nanquantile(now.began, begun) // 3600 * 3600, now.latest - now.began
    cut, cases = cut_at(log, as_time(at))
    deadline, running = float(np.nanquantile(lengths, IN_TIME)), (now.latest > at)[cases]
    then = Prediction(cut, None, Request([outcome]), deadline).forecast
    figures = boosted(then, running, outcome) if len(then.cases) else {}
    peer = _Boosted(then.learned, then.timeline, then.running, deadline, figures=figures)
    ours, theirs = (scored(each, cases, now, unfinished) for each in (then, peer))
    cycle = then.summary()["cycle_days"] | {"true": np.nanmean(lengths[cases]) / DAY}
    row: dict[str, Any] = {"at": ours.at[:16], "running": ours.running}
    row |= {"listed": ours.listed, "found": ours.found, "expected": round(then.running.sum())}
    finished = log.select((now.latest <= at) & ~unfinished)
    row["expected_among_finished"] = round(erel.running_cases(finished).probability.sum())
    row |= {f"cycle_{name}": days for name, days in cycle.items()} | {"in_range": ours.in_range}
    for column, (rules, naive) in ours.scores.items():
        name = column.partition(":")[0]
        row |= {f"{name}_rules": rules, f"{name}_naive": naive}
        row |= {f"{name}_boosting": theirs.scores[column][0]} if column in figures else {}
    return {key: round(float(x), 3) if isinstance(x, float) else x for key, x in row.items()}


def next_activity(folder: Path) -> list[dict[str, object]]:
    """The share of right next steps on each test part, with the published ones."""
    rows: list[dict[str, object]] = []
    for known in pd.read_csv(folder / "published.csv").to_dict("records"):
        log = pd.read_csv(folder / f"{known['log']}.csv.xz", dtype=str, keep_default_na=False)
        train, test = (log[log["part"] == part].drop(columns="part") for part in ("train", "test"))
        guessed = erel.predict(test, learn_from=train, every_step=True).set_index(["case", "step"])
        keys = zip(test[CASE], test.groupby(CASE).cumcount() + 1, strict=True)
        truth = test.groupby(CASE)[ACTIVITY].shift(-1).fillna("(end)").to_numpy()
        right = guessed["next"].loc[list(keys)].to_numpy() == truth
        rows.append(
            {"log": known["log"], "steps": len(right), "rules": round(right.mean(), 4)}
            | {"tax": known["tax_accuracy"], "evermann": known["evermann_accuracy"]}
        )
        print(rows[-1], flush=True)
    return rows


def main() -> None:
    """Run both experiments."""
    files, rows = log_files(__doc__), []
    warnings.simplefilter("ignore", UserWarning)
    for name, outcome in OUTCOMES.items():
        log = erel.read_log(files[name], timestamps=True, ids=True, attributes=True)
        for begun in CUTS:
            rows.append({"log": name, "outcome": outcome, **at_cut(log, outcome, begun)})
            print(rows[-1], flush=True)
    write_results("forecasts", rows)
    if (folder := files["sepsis"].resolve().parents[1] / "prediction").is_dir():
        write_results("next_activity", next_activity(folder))


if __name__ == "__main__":
    main()
