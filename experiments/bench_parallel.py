"""What blocks add to a default run, and `--parallel` to a tolerant one.

Writes results/parallel_speed.csv. A default run is compared only from where blocks are sought
until the folder is written, since the search's noise would hide the difference.
"""

import sys
import tempfile
from statistics import median

from experiments.measuring import measure, write_results
from experiments.public_logs import log_files

LOGS = ("helpdesk", "receipt", "sepsis", "bpic2012")
ROUNDS = 2
_RUN = """
import sys, time
from discovery.cli import main, running
from discovery.search import blocks

has_blocks, find, save, clock = sys.argv.pop() == "True", blocks.parallel_overview, running.save, []

def timed_find(*arguments):
    clock.append(time.perf_counter())
    return find(*arguments) if has_blocks else None

def timed_save(*arguments, **keywords):
    save(*arguments, **keywords)
    print(time.perf_counter() - clock[0])

blocks.parallel_overview, running.save = timed_find, timed_save
main()
"""


def main() -> None:
    """Run each log in the four ways, in turn."""
    rows, files = [], log_files(__doc__)
    for name in LOGS:
        with tempfile.TemporaryDirectory() as out:
            command = [sys.executable, "-c", _RUN, "--log", files[name], "--out", out]
            ways = (["True"], ["False"], ["--parallel", "True"], ["--tolerant", "True"])
            rounds = [[measure([*command, *way]) for way in ways] for _ in range(ROUNDS)]
        rests = [[float(run.output.split()[0]) for run in runs[:2]] for runs in rounds]
        added = median(having - lacking for having, lacking in rests)
        _, without, parallel, tolerant = (
            min(run.seconds for run in runs) for runs in zip(*rounds, strict=True)
        )
        rows.append(
            {"log": name, "seconds_without": round(without, 2), "added_seconds": round(added, 3)}
            | {"added_percent": round(100 * added / without, 1)}
            | {"tolerant_seconds": round(tolerant, 2), "parallel_seconds": round(parallel, 2)}
            | {"parallel_ratio": round(parallel / tolerant, 2)}
        )
        print(rows[-1], flush=True)
    write_results("parallel_speed", rows)


if __name__ == "__main__":
    main()
