"""How close simulated logs come to real ones.

On five public logs, a map, rules and times are learnt from every second case, and simulated logs
are compared with the others.
The row `other half` compares the two real halves: sampling noise alone. On the whole logs, the
time that removing a step saves is held against the wait before it.
On the loan log, our simulator and Prosimos are held against the later part, by the distances that
AgentSimulator was published with.

Run as `python -m experiments.simulation_realism --logs FOLDER`, with PROSIMOS_PYTHON set; writes
results/simulation_realism.csv, simulation_what_if.csv, simulation_loan.csv and
simulation_prosimos.csv.
"""

from collections import Counter

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.stats import wasserstein_distance

import erel
from erel.log import Trace, runs
from experiments import loan_log
from experiments.loan_log import Rows
from experiments.measuring import write_results
from experiments.public_logs import log_files

LOGS = ("helpdesk", "sepsis", "bpic2020_permit", "bpic2013_incidents", "bpic2012")
SEEDS = range(5)
# So many times the held-out cases are simulated, so that the noise is mostly theirs.
OVERSAMPLING = 4
REMOVED, WHAT_IF_CASES = 2, 20_000
DAY = 86_400


def events_of(log: erel.EventLog) -> pd.DataFrame:
    """A row for each event: its case, activity and time in UTC."""
    assert log.cases is not None
    lengths = log.lengths[log.cases.variants]
    symbols = log.symbols[runs(log.offsets[log.cases.variants], lengths)]
    return pd.DataFrame(
        {
            "case": np.arange(log.traces).repeat(lengths),
            "activity": pd.Categorical.from_codes(symbols, log.activities),
            "time": log.cases.times,
        }
    )


class Times:
    """What is compared of a log's times."""

    def __init__(self, log: erel.EventLog) -> None:
        events = events_of(log)
        cases, clock = events.groupby("case"), events["time"].dt
        self.days = (cases["time"].max() - cases["time"].min()) / pd.Timedelta(days=1)
        self.week = (clock.day_of_week * 8 + clock.hour // 3).value_counts(normalize=True)
        self.weekend = (clock.day_of_week >= 5).mean()
        minutes = cases["time"].diff() // pd.Timedelta(minutes=1)
        pairs = minutes.groupby([cases["activity"].shift(), events["activity"]], observed=True)
        self.delays = {pair: np.sort(delays) for pair, delays in pairs}


def largest_gap(first: NDArray[np.float64], second: NDArray[np.float64]) -> float:
    """The Kolmogorov-Smirnov distance between two sorted samples."""
    points = np.union1d(first, second)
    below = [sample.searchsorted(points, "right") / len(sample) for sample in (first, second)]
    return float(np.abs(below[0] - below[1]).max())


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


def compare(real: erel.EventLog, theirs: Times, other: erel.EventLog) -> dict[str, float]:
    """Distances between two logs. Those of lengths and cycle times are earth mover's distances."""
    ours = Times(other)
    shared = [
        (delays, ours.delays[pair]) for pair, delays in theirs.delays.items() if pair in ours.delays
    ]
    gaps = sum(len(delays) * largest_gap(delays, others) for delays, others in shared)
    return {
        "cycle_distance": wasserstein_distance(theirs.days, ours.days) / theirs.days.mean(),
        "week_distance": theirs.week.sub(ours.week, fill_value=0).abs().sum() / 2,
        "delay_distance": gaps / sum(len(delays) for delays, _ in shared),
        "weekend_share": ours.weekend,
        "mean_cycle_days": ours.days.mean(),
        "variant_distance": total_variation(Counter(dict(real)), Counter(dict(other))),
        "trigram_distance": total_variation(trigrams(real), trigrams(other)),
        "length_distance": wasserstein_distance(
            real.lengths, other.lengths, real.counts, other.counts
        ),
    }


def rows_for(name: str, log: erel.EventLog) -> Rows:
    """A row for each kind of model, a mean over seeds, and one for the half that taught them."""
    chosen = np.arange(log.traces) % 2 == 0
    learning, held_out = log.select(chosen), log.select(~chosen)
    times, cases, rows = Times(held_out), OVERSAMPLING * held_out.traces, {}
    for kind, model in loan_log.models_of(learning).items():
        logs = (erel.simulate(model, cases, seed=seed, timing_from=learning) for seed in SEEDS)
        figures = pd.DataFrame([compare(held_out, times, simulated) for simulated in logs])
        expected = erel.analyse(model, timing_from=learning).expected_cycle_time or 0
        rows[kind] = {
            **figures.mean(),
            "worst_cycle_distance": figures["cycle_distance"].max(),
            "analysed_cycle_days": expected / DAY,
        }
    rows["other half"] = compare(held_out, times, learning)
    return [
        {"log": name, "source": source, **{key: round(value, 3) for key, value in row.items()}}
        for source, row in rows.items()
    ]


def what_if_rows(name: str, log: erel.EventLog) -> Rows:
    """The days a case that removing a step saves, for the steps whose waits cost the log most.

    Steps that begin cases are left out, since a simulated log cannot show a wait before the first
    event.
    """
    events = events_of(log)
    days = events.groupby("case")["time"].diff() / pd.Timedelta(days=1)
    costs = days.groupby(events["activity"], observed=True).sum() / log.traces
    costliest = costs.drop(events["activity"][days.isna()].unique()).nlargest(REMOVED)
    rows: Rows = [
        {"log": name, "removed": a, "wait_in_log": round(n, 2)} for a, n in costliest.items()
    ]
    for kind, model in loan_log.models_of(log).items():
        before = Times(erel.simulate(model, WHAT_IF_CASES, timing_from=log)).days.mean()
        for row, activity in zip(rows, costliest.index, strict=True):
            what_if = erel.WhatIf(remove=[activity])
            found = erel.analyse(model, 0, timing_from=log, what_if=what_if).what_if
            after = erel.simulate(model, WHAT_IF_CASES, timing_from=log, what_if=what_if)
            assert found and found.change
            row[f"{kind}_analysed"] = round(-found.change.seconds / DAY, 2)
            row[f"{kind}_simulated"] = round(before - Times(after).days.mean(), 2)
    return rows


def main() -> None:
    """Compare on every log."""
    logs = log_files(__doc__)
    for name, rows in loan_log.tables(logs[LOGS[0]].parent).items():
        print(write_results(name, rows).read_text())
    read = {name: erel.read_log(logs[name], timestamps=True) for name in LOGS}
    for table, rows_of in (("simulation_realism", rows_for), ("simulation_what_if", what_if_rows)):
        rows = [row for name, log in read.items() for row in rows_of(name, log)]
        print(write_results(table, rows).read_text())


if __name__ == "__main__":
    main()
