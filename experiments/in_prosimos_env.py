"""Run by PROSIMOS_PYTHON, whose environment has Prosimos and `log-distance-measures` but not erel.

    distances TEST SIMULATED...          measures simulated logs
    prosimos TEST BPMN PARAMETERS RUNS   simulates as many cases as TEST has, and measures those

The last line printed is a JSON list, with each log's distances from TEST and its mean cycle time.
"""

import json
import random
import sys
import tempfile
from collections.abc import Iterator
from importlib import import_module
from pathlib import Path

import numpy as np
import pandas as pd

HOUR = pd.Timedelta(hours=1)
# Each measure's module in the library, and its settings.
MEASURES = {
    "NGD": ("n_gram_distribution", {"n": 3}),
    "AED": ("absolute_event_distribution", {}),
    "CED": ("circadian_event_distribution", {}),
    "RED": ("relative_event_distribution", {}),
    "CTD": ("cycle_time_distribution", {"bin_size": HOUR}),
}


def events(path: str | Path) -> pd.DataFrame:
    """A log with the columns case_id, activity, start_time and end_time."""
    frame = pd.read_csv(path)
    times = ["start_time", "end_time"]
    frame[times] = frame[times].apply(pd.to_datetime, utc=True, format="ISO8601")
    return frame


def figures(test: pd.DataFrame, simulated: pd.DataFrame) -> dict[str, float]:
    """The distances, and the simulated mean cycle time in hours."""
    ids = import_module("log_distance_measures.config").EventLogIDs(
        case="case_id", activity="activity", start_time="start_time", end_time="end_time"
    )
    found = {}
    for name, (module, settings) in MEASURES.items():
        measure = getattr(import_module(f"log_distance_measures.{module}"), f"{module}_distance")
        found[name] = float(measure(test, ids, simulated, ids, **settings))
    cases = simulated.groupby("case_id")
    cycle_times = cases["end_time"].max() - cases["start_time"].min()
    return found | {"mean_cycle_hours": cycle_times.mean() / HOUR}


def prosimos(test: pd.DataFrame, bpmn: str, parameters: str, runs: str) -> Iterator[pd.DataFrame]:
    """A log for each seed, beginning when the test does."""
    run = import_module("prosimos.simulation_engine").run_simulation
    cases, start = test["case_id"].nunique(), test["start_time"].min().isoformat()
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(int(runs)):
            # Prosimos draws from the global generators.
            random.seed(seed)
            np.random.seed(seed)  # noqa: NPY002
            run(bpmn, parameters, cases, None, path := Path(folder, "log.csv"), start)
            yield events(path)


if __name__ == "__main__":
    task, test_file, *rest = sys.argv[1:]
    real = events(test_file)
    logs = prosimos(real, *rest) if task == "prosimos" else map(events, rest)
    print(json.dumps([figures(real, log) for log in logs]))
