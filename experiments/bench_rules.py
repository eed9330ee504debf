"""The time and memory of learning rules, beside scikit-learn's decision tree on the same steps.

The tree is given each step's last activity and how often each activity has happened; making that
table is not timed. Two made-up logs show the bounds: one has very many variants, and one has
thousands of activities in no order. The tree's table of those would not fit in memory.

Run as `python -m experiments.bench_rules --logs FOLDER`; writes results/rules_speed.csv.
"""

import time
import tracemalloc
from collections.abc import Callable

import numpy as np
from sklearn.tree import DecisionTreeClassifier

import erel
from erel.log import log_of_arrays
from erel.rules.steps import prefix_steps
from experiments.measuring import write_results
from experiments.public_logs import log_files

LARGE_EVENTS, WIDE_EVENTS, WIDE_ACTIVITIES = 10_000_000, 200_000, 5000


def seconds_of(work: Callable[[], object]) -> float:
    """The wall time of one call."""
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def ours(name: str, log: erel.EventLog) -> dict[str, object]:
    """`learn_rules` on a loaded log. Its memory is traced in a run of its own."""
    seconds = seconds_of(lambda: erel.learn_rules(log))
    tracemalloc.start()
    model = erel.learn_rules(log)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    facts = {"events": log.events, "variants": log.variants, "activities": len(log.activities)}
    found = {"rules": len(model.rules), "seconds": round(seconds, 2), "peak_mb": round(peak / 1e6)}
    return {"log": name, **facts, **found}


def tree_seconds(log: erel.EventLog) -> float:
    """The time to fit the peer on the arcs of the log's prefix tree."""
    steps, _ = prefix_steps(log)
    table = np.column_stack([steps.last, steps.history().times]).astype(np.float32)
    tree = DecisionTreeClassifier(criterion="entropy", min_samples_leaf=5, random_state=0)
    return seconds_of(lambda: tree.fit(table, steps.next, steps.weights))


def main() -> None:
    """Measure on the public logs and the two made-up ones."""
    logs = {name: erel.read_log(path) for name, path in log_files(__doc__).items()}
    rows = [
        ours(name, log) | {"tree_seconds": round(tree_seconds(log), 2)}
        for name, log in logs.items()
    ]
    real = logs["bpic2012"]
    large = erel.simulate(erel.learn_rules(real), LARGE_EVENTS * real.traces // real.events)
    symbols = np.random.default_rng(0).zipf(1.2, WIDE_EVENTS) % WIDE_ACTIVITIES
    names = [f"{number:04}" for number in range(WIDE_ACTIVITIES)]
    wide = log_of_arrays(names, symbols, np.arange(0, WIDE_EVENTS + 1, 20))
    rows += [ours("bpic2012, simulated", large), ours("random", wide)]
    print(write_results("rules_speed", rows).read_text())


if __name__ == "__main__":
    main()
