"""What the choice of background changes. Writes results/backgrounds.csv and backgrounds.png."""

import discovery
import erel
from erel.measure.background_names import BACKGROUNDS
from experiments.curves import CHECKPOINTS, curve_of, plot_panels
from experiments.measuring import write_results
from experiments.public_logs import log_files


def main() -> None:
    """Search each log under each background, and score the uniform one's models there too."""
    rows, panels = [], {}
    for name, path in log_files(__doc__).items():
        log = erel.read_log(path)
        frontiers = {b: discovery.discover(log, background=b) for b in BACKGROUNDS}
        panels[name] = {str(b): curve_of(frontier) for b, frontier in frontiers.items()}
        for background, frontier in frontiers.items():
            for size in CHECKPOINTS:
                point, default = frontier.best(size), frontiers["uniform"].best(size).model
                rows.append(
                    {"log": name, "background": background, "size": size}
                    | {"bits": round(point.bits, 4), "coverage": round(point.coverage, 4)}
                    | {
                        "bits_of_uniform_model": round(
                            erel.relevance(log, default, background).bits, 4
                        )
                    }
                )
    write_results("backgrounds", rows)
    plot_panels("backgrounds", panels)


if __name__ == "__main__":
    main()
