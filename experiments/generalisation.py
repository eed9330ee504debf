"""Training, held-out and MDL curves. Writes results/generalisation.csv and generalisation.png."""

import discovery
from experiments.curves import plot_panels
from experiments.measuring import write_results
from experiments.public_logs import log_files

COLUMNS = {"training": "bits", "held out": "holdout_bits", "training + model (MDL)": "mdl_bits"}


def main() -> None:
    """Search four fifths of each log, and score on the rest."""
    files, rows, panels = log_files(__doc__), [], {}
    for name in ("helpdesk", "sepsis", "bpic2012"):
        frontier = discovery.discover(files[name], holdout=0.2)
        picks = frontier.picks
        rows += [
            {"log": name, "size": point.size}
            | {column: round(getattr(point, column), 4) for column in COLUMNS.values()}
            | {"picks": " ".join(rule for rule, picked in picks.items() if picked is point)}
            for point in frontier
        ]
        # The curves part only after the knee.
        panels[name] = {
            label: [(p.size, getattr(p, column)) for p in frontier if p.size >= picks["knee"].size]
            for label, column in COLUMNS.items()
        }
    write_results("generalisation", rows)
    plot_panels("generalisation", panels)


if __name__ == "__main__":
    main()
