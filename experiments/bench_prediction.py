"""How long a forecast takes, beside a default `discover` and scikit-learn's gradient boosting.

Writes results/prediction_speed.csv. The large log is four copies of BPIC 2012, with its attributes.
"""

import sys
import tempfile
from pathlib import Path

from experiments.measuring import measure, write_results
from experiments.public_logs import log_files

OUTCOME, DEADLINE, ROUNDS, COPIES = "A_APPROVED", "14d", 3, 4
# Both learn a remaining time and an outcome from the same moments. Only the rules also learn the
# next step and find the running cases, and boosting needs a model for the deadline.
_LEARN = """
import sys, time
import erel, sklearn.ensemble
from erel.prediction.learning import Request
from erel.prediction.planning import Prediction
from erel.running.cases import running_notes
from erel.running.durations import seconds_of
from experiments.forecasts import boosted

path, outcome, deadline = sys.argv[1:]
log = erel.read_log(path, timestamps=True, ids=True, attributes=True)
prediction = Prediction(log, None, Request([outcome]), seconds_of(deadline, ""))
predictor = erel.learn_predictor(log, outcomes=outcome)
case = log.trace(log.cases.variants[0]), log.cases.times[: log.case_offsets[1]].tolist()
for work in (
    prediction.rows,
    lambda: boosted(prediction.forecast, prediction.forecast.running > 0.5, outcome),
    lambda: running_notes(log),
    lambda: [predictor.predict_case(*case, deadline=deadline) for _ in range(1000)],
):
    start = time.perf_counter()
    work()
    print(time.perf_counter() - start)
"""
_COPY = """
import sys
import numpy as np, polars as pl
import erel
from erel.log import event_symbols

log = erel.read_log(sys.argv[1], timestamps=True, attributes=True)
cases = np.repeat(np.arange(log.traces), np.diff(log.case_offsets))
columns = {"activity": pl.Series(log.activities).gather(event_symbols(log))}
columns["timestamp"] = log.cases.times
for name, each in log.cases.attributes.items():
    values = each.values[cases] if each.level == "case" else each.values
    columns[name] = pl.Series([*each.labels, None]).gather(values) if each.labels else values
copies = (pl.DataFrame({"case": cases + i * log.traces} | columns) for i in range(int(sys.argv[3])))
pl.concat(copies).write_csv(sys.argv[2])
print(log.events * int(sys.argv[3]))
"""


def main() -> None:
    """Run the commands in turn, and keep each one's best round."""
    path, programs = log_files(__doc__)["bpic2012"], Path(sys.executable).parent
    with tempfile.TemporaryDirectory() as folder:
        predict = [programs / "erel", "predict", "--outcome", OUTCOME, "--deadline", DEADLINE]
        predict += ["--out", Path(folder, "running.csv"), "--log"]
        discover = [programs / "discover", "--out", Path(folder, "out"), "--log"]
        rounds = [[measure([*way, path]) for way in (predict, discover)] for _ in range(ROUNDS)]
        ours, theirs = (min(runs) for runs in zip(*rounds, strict=True))
        large = Path(folder, "large.csv")
        events = int(measure([sys.executable, "-c", _COPY, path, large, COPIES]).output)
        at_scale = measure([*predict, large])
    inside = measure([sys.executable, "-c", _LEARN, path, OUTCOME, DEADLINE]).output
    rules, boosting, noticing, thousand = map(float, inside.split())
    row = {
        "predict_seconds": ours.seconds,
        "discover_seconds": theirs.seconds,
        "ratio_to_discover": ours.seconds / theirs.seconds,
        "cpu_ratio_to_discover": ours.cpu_seconds / theirs.cpu_seconds,
        "rules_seconds": rules,
        "boosting_seconds": boosting,
        "ratio_to_boosting": rules / boosting,
        "noticing_seconds": noticing,
        "one_case_ms": thousand,
        "large_events": events,
        "large_seconds": at_scale.seconds,
        "large_peak_mb": at_scale.peak_mb,
    }
    print(row)
    write_results("prediction_speed", [{name: round(x, 2) for name, x in row.items()}])


if __name__ == "__main__":
    main()
