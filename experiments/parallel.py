"""The frontier with blocks, beside the tolerant frontier and the Inductive Miner's retuned nets.

Run after `frontiers` and `inductive_miner`, whose figures it reads. Writes results/parallel.csv,
parallel_overviews.csv and parallel.png. A log in which no block pays has the tolerant frontier.
"""

import csv
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import discovery
import erel
from discovery.search.blocks.overview import parallel_overview
from discovery.search.holdout import split_log
from discovery.search.overview import overviews
from discovery.settings import Settings
from experiments.curves import Curve, plot_panels
from experiments.frontiers import HOLDOUT, row
from experiments.inductive_miner import mine
from experiments.measuring import RESULTS, write_results
from experiments.public_logs import log_files

Row = dict[str, object]

# A log's best net is mined again without the held-out cases, of those that were retuned this soon.
RETUNING_SECONDS = 60


def earlier(table: str, log: str) -> list[dict[str, str]]:
    """One log's rows in the results of another experiment."""
    with (RESULTS / f"{table}.csv").open(encoding="utf-8", newline="") as file:
        return [each for each in csv.DictReader(file) if each["log"] == log]


def arcs(model: erel.Model) -> int:
    """The drawn arcs of a map with one node an activity."""
    return model.size - len(model.shown) - 2 - 2 * len(model.block_activities)


def overview_rows(log: erel.EventLog) -> Iterator[Row]:
    """The overview and, if blocks pay, the one with them; on all cases, and with some held out."""
    for holdout in (None, HOLDOUT):
        searched, unseen = split_log(log, settings := Settings(holdout=holdout))
        plain = overviews(searched, settings, unseen).overview
        run: Row = {"holdout": holdout or 0}
        yield run | {"kind": "plain", "arcs": arcs(plain.model)} | row(plain)
        if found := parallel_overview(searched, plain):
            model = found.point.model
            blocks = "; ".join(" | ".join(map(", ".join, each)) for each in model.block_activities)
            held = {"holdout_bits": round(erel.relevance(unseen, model).bits, 4)} if unseen else {}
            run |= {"kind": "blocks", "arcs": arcs(model)} | row(found.point)
            yield run | held | {"blocks": blocks}


def frontier_rows(name: str, log: erel.EventLog) -> Iterator[Row]:
    """The three kinds of model, on all cases and with some held out."""
    for holdout in (None, HOLDOUT):
        for point in discovery.discover(log, parallel=True, holdout=holdout):
            blocks = len(point.model.block_activities)
            yield {"kind": "parallel", "holdout": holdout or 0, "blocks": blocks} | row(point)
    for each in earlier("frontiers", name):
        if each["kind"] == "tolerant":
            yield {key: value for key, value in each.items() if key not in ("log", "picks")}
    nets = [net for net in earlier("peers_inductive", name) if net["bits"]]
    for net in nets:
        yield {"kind": "net", "holdout": 0} | {k: net[k] for k in ("noise", "size", "bits")}
    if quick := [net for net in nets if float(net["retuning_seconds"]) <= RETUNING_SECONDS]:
        yield held_out_net(log, float(min(quick, key=lambda net: float(net["bits"]))["noise"]))


def held_out_net(log: erel.EventLog, noise: float) -> Row:
    """The net that is mined from the searched cases and retuned to them."""
    searched, unseen = split_log(log, Settings(holdout=HOLDOUT))
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        mine(searched, noise, path := Path(folder) / "net.pnml")
        net = erel.retune(searched, erel.read_model(path, as_net=True))
    bits, held = (round(erel.relevance(part, net).bits, 4) for part in (searched, unseen))
    figures = {"noise": noise, "size": net.size, "bits": bits, "holdout_bits": held}
    return {"kind": "net", "holdout": HOLDOUT} | figures


def curve(rows: list[Row], kind: str, column: str) -> Curve:
    """One kind's held-out run, by size."""
    own = (r for r in rows if r["kind"] == kind and float(str(r["holdout"])) == HOLDOUT)
    return [(int(str(each["size"])), float(str(each[column]))) for each in own]


def main() -> None:
    """Look for blocks in every log, and trace the frontier of those that have some."""
    maps, rows, panels = list[Row](), list[Row](), dict[str, dict[str, Curve]]()
    for name, path in log_files(__doc__).items():
        log = erel.read_log(path)
        own = list(overview_rows(log))
        maps += [{"log": name} | each for each in own]
        if any(each["kind"] == "blocks" for each in own):
            own = list(frontier_rows(name, log))
            rows += [{"log": name} | each for each in own]
            panels[name] = {
                f"{kind}{words}": curve(own, kind, column)
                for kind in ("parallel", "tolerant")
                for words, column in (("", "bits"), (", held out", "holdout_bits"))
            }
        print(name, flush=True)
    write_results("parallel_overviews", maps)
    write_results("parallel", rows)
    plot_panels("parallel", panels)


if __name__ == "__main__":
    main()
