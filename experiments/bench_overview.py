"""What the overview adds to a default run. Writes results/overview_speed.csv.

The search takes the same steps with and without it, and its noise would hide the difference. So
only the rest is compared: from where the overview is sought until the folder is written.
"""

import sys
import tempfile
from statistics import median

from experiments.measuring import measure, write_results
from experiments.public_logs import log_files

ROUNDS = 5
_RUN = """
import sys, time
from discovery.cli import main, running
from discovery.search import build_result, overview

has_overview, save, clock = sys.argv.pop() == "True", running.save, []

def overviews(*arguments):
    clock.append(time.perf_counter())
    return overview.overviews(*arguments) if has_overview else overview.Overviews(None, (), ())

def timed_save(*arguments, **keywords):
    save(*arguments, **keywords)
    print(time.perf_counter() - clock[0])

build_result.overviews, running.save = overviews, timed_save
main()
"""


def main() -> None:
    """Run every log with and without the overview, in turn."""
    rows = []
    for name, log in log_files(__doc__).items():
        with tempfile.TemporaryDirectory() as out:
            command = [sys.executable, "-c", _RUN, "--log", log, "--out", out]
            # The first round only warms the caches.
            _, *rounds = (
                [measure([*command, side]) for side in (True, False)] for _ in range(1 + ROUNDS)
            )
        rests = [[float(run.output.split()[0]) for run in pair] for pair in rounds]
        added = median(having - lacking for having, lacking in rests)
        without = median(lacking.seconds for _, lacking in rounds)
        rows.append(
            {"log": name, "seconds_without": round(without, 2), "added_seconds": round(added, 3)}
            | {"added_percent": round(100 * added / without, 1)}
        )
        print(rows[-1], flush=True)
    write_results("overview_speed", rows)


if __name__ == "__main__":
    main()
