"""Maps and rules side by side: their bits on held-out cases, and their simulated cases.

Each log is searched with a fifth of its cases held out. Simulated cases are compared with the
searched ones, and so are the held-out cases, which shows the sampling noise. Two logs are also cut
at a date, to hold the rules of an export against what became of its cases.

Run as `python -m experiments.rules --logs FOLDER`; writes results/rules.csv, rules_shares.csv and
rules_running.csv.
"""

from pathlib import Path

import numpy as np
from numpy.typing import NDArray

import discovery
import erel
from discovery.search.holdout import split_log
from discovery.settings import Settings
from experiments.loan_log import Rows
from experiments.measuring import write_results
from experiments.public_logs import log_files
from experiments.simulation_realism import DAY, Times

HOLDOUT, CASES = 0.2, 20_000
# Activities in fewer of the cases than this are not compared.
COMMON = 0.05
# Each export's date, and an outcome that comes late.
EXPORTS = {"bpic2012": ("2011-12-15", "A_CANCELLED"), "helpdesk": ("2012-06-01", "Closed")}


class Shares:
    """The shares of a log's cases by what they have of some activities, and by their length."""

    def __init__(self, log: erel.EventLog, activities: list[str]) -> None:
        columns = {name: column for column, name in enumerate(activities)}
        column_of = np.array([columns.get(name, -1) for name in log.activities])
        times = np.zeros((log.variants, len(activities) + 1))
        np.add.at(times, (np.arange(log.variants).repeat(log.lengths), column_of[log.symbols]), 1)
        times, weights = times[:, :-1], log.counts / log.traces
        self.once, self.twice = weights @ (times > 0), weights @ (times > 1)
        self.one_without_another = ((times > 0).T * weights) @ (times == 0)
        self.up_to_length = np.bincount(np.minimum(log.lengths, 999), weights, 1000).cumsum()

    def gaps(self, other: "Shares") -> dict[str, float]:
        """The widest gap in a share by activities, and that in a share up to a length."""

        def widest(*figures: str) -> float:
            gaps: list[NDArray[np.float64]] = [
                getattr(self, f) - getattr(other, f) for f in figures
            ]
            return round(max(float(np.abs(gap).max()) for gap in gaps), 3)

        return {
            "activity_gap": widest("once", "twice", "one_without_another"),
            "length_gap": widest("up_to_length"),
        }


def rows_for(name: str, whole: erel.EventLog) -> tuple[Rows, Rows]:
    """A row for each kind of model and one for the held-out cases; and a row for each activity."""
    searched, held_out = split_log(whole, Settings(holdout=HOLDOUT))
    strict, tolerant = (
        discovery.discover(whole, holdout=HOLDOUT, pick="holdout", tolerant=is_tolerant)
        for is_tolerant in (False, True)
    )
    assert held_out and strict.rules
    everything = Shares(searched, list(searched.activities)).once
    common = [
        a for a, share in zip(searched.activities, everything, strict=True) if share >= COMMON
    ]
    shares, rows = {"log": Shares(searched, common)}, Rows()
    points = {"strict map": strict.picked, "tolerant map": tolerant.picked, "rules": strict.rules}
    for kind, point in points.items():
        shares[kind] = Shares(erel.simulate(point.model, CASES), common)
        size = {"rules": len(strict.rules.model.rules)} if kind == "rules" else {"size": point.size}
        bits = {"bits": round(point.bits, 2), "holdout_bits": round(point.holdout_bits or 0, 2)}
        rows.append(
            {"log": name, "model": kind, **bits, **shares["log"].gaps(shares[kind]), **size}
        )
    noise = shares["log"].gaps(Shares(held_out, common))
    by_activity: Rows = [
        {"log": name, "activity": activity}
        | {
            f"{figure}_{kind.replace(' ', '_')}": round(getattr(found, figure)[place], 3)
            for figure in ("once", "twice")
            for kind, found in shares.items()
        }
        for place, activity in enumerate(common)
    ]
    return [*rows, {"log": name, "model": "held-out cases", **noise}], by_activity


def running_rows(name: str, path: Path, date: str, outcome: str) -> Rows:
    """The mean cycle time and the outcome's share for the cases that had begun by that date."""
    whole = erel.read_log(path, lifecycle="complete", timestamps=True)

    def of_log(log: erel.EventLog) -> tuple[float, float]:
        return Times(log).days.mean(), Shares(log, [outcome]).once[0]

    found = {"the cases in the end": of_log(erel.read_log(whole, before=date, timestamps=True))}
    for running in ("keep", "censor"):
        export = erel.read_log(whole, as_of=date, running=running, timestamps=True)
        model = erel.learn_rules(export)
        analysis = erel.analyse(model, 0, timing_from=export)
        days = (analysis.expected_cycle_time or 0) / DAY
        found["the export"] = of_log(export)
        found[f"analyse, {running}"] = days, analysis.reach[outcome]
        found[f"simulate, {running}"] = of_log(erel.simulate(model, CASES, timing_from=export))
    known = {"log": name, "as_of": date, "outcome": outcome}
    return [
        known | {"source": source, "cycle_days": round(days, 2), "share": round(share, 3)}
        for source, (days, share) in found.items()
    ]


def main() -> None:
    """Compare on every log."""
    logs = log_files(__doc__)
    found = [rows_for(name, erel.read_log(path)) for name, path in logs.items()]
    print(write_results("rules", [row for rows, _ in found for row in rows]).read_text())
    write_results("rules_shares", [row for _, rows in found for row in rows])
    cut = [row for name in EXPORTS for row in running_rows(name, logs[name], *EXPORTS[name])]
    print(write_results("rules_running", cut).read_text())


if __name__ == "__main__":
    main()
