"""How close simulated logs come to real ones, for plain and split models of one budget.

Models and times are learnt from a random half of a log's cases, and the simulated log is compared
with the other half. The row `other half` compares the two real halves: sampling noise alone.

Run as `python -m experiments.simulation_realism --logs FOLDER`; writes
results/simulation_realism.csv.
"""

from collections import Counter
from pathlib import Path

import numpy as np
from numpy.typing import NDArray
from scipy.stats import wasserstein_distance

import discovery
import erel
from erel.log import Trace, log_of_arrays
from experiments.measuring import write_results
from experiments.public_logs import log_files

LOGS = ("helpdesk", "bpic2012", "bpic2020_permit")
BUDGET = 200
SEED = 0


def subset(log: erel.EventLog, chosen: NDArray[np.bool_]) -> erel.EventLog:
    """The chosen cases, with their times."""
    assert log.cases is not None
    variants = log.cases.variants
    symbols = [log.symbols[log.offsets[v] : log.offsets[v + 1]] for v in variants[chosen]]
    return log_of_arrays(
        log.activities,
        np.concatenate(symbols),
        np.cumsum([0, *map(len, symbols)]),
        times=log.cases.times[np.repeat(chosen, log.lengths[variants])],
    )


def cycle_days(log: erel.EventLog) -> NDArray[np.float64]:
    """The days from first to last event of each case that has events."""
    assert log.cases is not None
    lengths = log.lengths[log.cases.variants]
    lengths = lengths[lengths > 0]
    ends = np.cumsum(lengths)
    spans = log.cases.times[ends - 1] - log.cases.times[ends - lengths]
    return np.asarray(spans / np.timedelta64(1, "D"))


def trigrams(log: erel.EventLog) -> Counter[Trace]:
    """Runs of three activities, with each trace padded at both ends."""
    counts: Counter[Trace] = Counter()
    for trace, count in log:
        padded = ("", "", *trace, "", "")
        for start in range(len(padded) - 2):
            counts[padded[start : start + 3]] += count
    return counts


def total_variation(first: Counter[Trace], second: Counter[Trace]) -> float:
    """The share of one distribution that must move to give the other: 0 if equal, 1 if disjoint."""
    n, m = first.total(), second.total()
    return sum(abs(first[key] / n - second[key] / m) for key in first | second) / 2


def compare(real: erel.EventLog, other: erel.EventLog) -> dict[str, float]:
    """Distances between two logs. Those of lengths and times are earth mover's distances."""
    real_days, days = cycle_days(real), cycle_days(other)
    figures = {
        "variant_distance": total_variation(Counter(dict(real)), Counter(dict(other))),
        "trigram_distance": total_variation(trigrams(real), trigrams(other)),
        "mean_length": other.events / other.traces,
        "real_mean_length": real.events / real.traces,
        "length_distance": wasserstein_distance(
            real.lengths, other.lengths, real.counts, other.counts
        ),
        "mean_cycle_days": days.mean(),
        "real_mean_cycle_days": real_days.mean(),
        "median_cycle_days": np.median(days),
        "real_median_cycle_days": np.median(real_days),
        "cycle_days_distance": wasserstein_distance(real_days, days),
    }
    return {name: round(float(value), 3) for name, value in figures.items()}


def rows_for(path: Path) -> list[dict[str, object]]:
    """A row for the plain model, the split model and the half that they learnt from."""
    log = erel.read_log(path, timestamps=True)
    chosen = np.random.default_rng(SEED).permutation(log.traces) % 2 == 0
    learning, held_out = subset(log, chosen), subset(log, ~chosen)
    rows: list[dict[str, object]] = []
    for kind, split in (("plain", False), ("split", True)):
        model = discovery.discover(learning, budget=BUDGET, split=split, seed=SEED).best().model
        simulated = erel.simulate(model, learning.traces, seed=SEED, timing_from=learning)
        facts = {
            "log": path.name,
            "source": kind,
            "budget": BUDGET,
            "size": model.size,
            "coverage": round(erel.relevance(held_out, model).coverage, 3),
        }
        rows.append({**facts, **compare(held_out, simulated)})
    rows.append({"log": path.name, "source": "other half", **compare(held_out, learning)})
    return rows


def main() -> None:
    """Compare on every log."""
    logs = log_files(__doc__)
    rows = [row for name in LOGS for row in rows_for(logs[name])]
    print(write_results("simulation_realism", rows).read_text())


if __name__ == "__main__":
    main()
