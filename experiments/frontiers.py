"""The strict and the tolerant frontier of every log, on all its cases and with a fifth held out.

Writes results/frontiers.csv, frontiers.png and overviews.csv.
"""

import discovery
import erel
from discovery.outcome.points import figures
from experiments.curves import Curve, plot_panels
from experiments.measuring import write_results
from experiments.public_logs import log_files

HOLDOUT = 0.2
COLUMNS = ("size", "bits", "coverage", "on_map", "mdl_bits", "holdout_bits")


def row(point: discovery.Point) -> dict[str, object]:
    """A point's figures, rounded."""
    return {name: round(value, 4) for name, value in figures(point).items() if name in COLUMNS}


def main() -> None:
    """Search each log four times."""
    rows, overviews, panels = [], [], dict[str, dict[str, Curve]]()
    for name, path in log_files(__doc__).items():
        log, panels[name] = erel.read_log(path), {}
        for kind in ("strict", "tolerant"):
            for holdout in (None, HOLDOUT):
                frontier = discovery.discover(log, tolerant=kind == "tolerant", holdout=holdout)
                run = {"log": name, "kind": kind, "holdout": holdout or 0}
                picks = frontier.picks.items()
                rows += [
                    run | {"picks": " ".join(r for r, p in picks if p is point)} | row(point)
                    for point in frontier
                ]
                if kind == "strict" and (overview := frontier.overview):
                    shown = {"activities": len(overview.model.shown)}
                    overviews.append({"log": name, "holdout": holdout or 0} | shown | row(overview))
            panels[name][kind] = [(p.size, p.bits) for p in frontier]
            panels[name][f"{kind}, held out"] = [(p.size, p.holdout_bits or 0) for p in frontier]
    write_results("frontiers", rows)
    write_results("overviews", overviews)
    plot_panels("frontiers", panels)


if __name__ == "__main__":
    main()
