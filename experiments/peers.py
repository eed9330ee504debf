"""Our frontiers beside those of Ebi, pm4py and AALpy. Writes results/peers.csv and peers.png.

Only our own search is run. The peers' figures are those that `experiments.peer_tools` and
`experiments.inductive_miner` left in results/.
"""

import csv
import time
from typing import NamedTuple

import discovery
import erel
from experiments.curves import (
    BUDGET,
    SMALLEST,
    Curve,
    at_checkpoints,
    bits_within,
    curve_of,
    plot_panels,
)
from experiments.measuring import RESULTS, write_results
from experiments.public_logs import log_files


class Run(NamedTuple):
    """A method's curve on a log, its seconds, and whether a time limit cut it short."""

    curve: Curve
    seconds: float
    cut_short: bool


def run_ours(log: erel.EventLog, *, split: bool) -> Run:
    """A default search."""
    start = time.perf_counter()
    curve = curve_of(discovery.discover(log, BUDGET, split=split))
    return Run(curve, time.perf_counter() - start, False)


def stored_peers(log: str) -> dict[str, Run]:
    """The other tools' runs on the log of this name."""
    runs = {}
    for row in _stored("peers_curves", log):
        pairs = (pair.split(":") for pair in row["frontier"].split())
        curve = [(int(size), float(bits)) for size, bits in pairs]
        runs[row["method"]] = Run(curve, float(row["seconds"]), row["cut_short"] == "True")
    nets = _stored("peers_inductive", log)
    runs["Inductive Miner, retuned"] = Run(
        [(int(net["size"]), float(net["bits"])) for net in nets if net["size"]],
        sum(float(net[f"{step}_seconds"] or 0) for net in nets for step in ("mining", "retuning")),
        any(not net["mining_seconds"] for net in nets),
    )
    return runs


def _stored(name: str, log: str) -> list[dict[str, str]]:
    with (RESULTS / f"{name}.csv").open(encoding="utf-8", newline="") as file:
        return [row for row in csv.DictReader(file) if row["log"] == log]


def main() -> None:
    """Search every log, and set the result beside the peers'."""
    rows: list[dict[str, object]] = []
    panels: dict[str, dict[str, Curve]] = {}
    for name, path in log_files(__doc__).items():
        log = erel.read_log(path)
        no_model = discovery.discover(log, split=False, trials=0).facts.no_model_bits
        panels[name], best = {}, {}
        ours = {"erel": run_ours(log, split=True), "erel --no-split": run_ours(log, split=False)}
        for method, (curve, seconds, cut_short) in (ours | stored_peers(name)).items():
            best[method] = bits = bits_within(curve, no_model)
            panels[name][method] = list(enumerate(bits.tolist()))[SMALLEST:]
            saved = (no_model - bits[SMALLEST:]).mean() / (no_model - log.entropy)
            rows.append(
                {"log": name, "method": method, **at_checkpoints(bits)}
                | {"hypervolume": round(saved, 4), "seconds": round(seconds, 1)}
                | {"cut_short": cut_short}
                | {"sizes_ahead_of_erel": int((bits < best["erel"] * (1 - 1e-9)).sum())}
            )
            print(rows[-1], flush=True)
    write_results("peers", rows)
    plot_panels("peers", panels)


if __name__ == "__main__":
    main()
