"""pm4py's Inductive Miner on one log at one noise threshold, in a process that can be cut short."""

import os
import signal
import subprocess
import sys
import time
from collections import Counter
from pathlib import Path

import erel

# Processor seconds for one net. The miner's fall-throughs can take hours on a tangled log.
MINING_SECONDS = 60


def mine(log: Path, noise: float, out: Path) -> float | None:
    """Write the net as PNML. Returns the processor seconds, or None if the cap was reached."""
    done = subprocess.run(
        [sys.executable, "-m", "experiments.inductive_miner", str(log), str(noise), str(out)],
        # The miner breaks ties in the order of sets.
        env=os.environ | {"PYTHONHASHSEED": "0"},
        capture_output=True,
        text=True,
    )
    if done.returncode == -signal.SIGPROF:
        return None
    done.check_returncode()
    return float(done.stdout.split()[-1])


def _mine_here(log: Path, noise: float, out: Path) -> float:
    import pm4py
    from pm4py.algo.discovery.inductive import algorithm
    from pm4py.objects.process_tree.utils.generic import fold, tree_sort

    # These are the steps of `pm4py.discover_petri_net_inductive`, which takes no variants.
    variants = algorithm.IMDataStructureUVCL(Counter(dict(erel.read_log(log))))
    settings = {"noise_threshold": noise}
    miner = (algorithm.IMFUVCL if noise else algorithm.IMUVCL)(settings)
    signal.setitimer(signal.ITIMER_PROF, MINING_SECONDS)
    start = time.process_time()
    tree = fold(miner.apply(variants, settings))
    tree_sort(tree)
    net = pm4py.convert_to_petri_net(tree)
    seconds = time.process_time() - start
    signal.setitimer(signal.ITIMER_PROF, 0)
    pm4py.write_pnml(*net, str(out))
    return seconds


if __name__ == "__main__":
    print(_mine_here(Path(sys.argv[1]), float(sys.argv[2]), Path(sys.argv[3])))
