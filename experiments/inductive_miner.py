"""The nets of pm4py's Inductive Miner, with equal and with retuned weights.

Run as `python -m experiments.inductive_miner --logs FOLDER`; writes results/peers_inductive.csv.
"""

import multiprocessing
import os
import signal
import tempfile
import time
import warnings
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from concurrent.futures.process import BrokenProcessPool
from pathlib import Path

import erel
from erel.models.petri.net import PetriNet
from experiments.measuring import write_results
from experiments.public_logs import log_files

NOISE_THRESHOLDS = (0.0, 0.2, 0.4, 0.6, 0.8)
# Processor seconds for one net. The miner's fall-throughs are slow on a log of many activities.
MINING_SECONDS = 60


def mine(log: Path | erel.EventLog, noise: float, out: Path) -> float | None:
    """Write the net as PNML. Returns the processor seconds, or None if the cap was reached."""
    # The miner breaks ties in the order of sets.
    os.environ["PYTHONHASHSEED"] = "0"
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as process:
        try:
            return process.submit(_mine_here, log, noise, out).result()
        except BrokenProcessPool:
            return None


def _mine_here(log: Path | erel.EventLog, noise: float, out: Path) -> float:
    import pm4py
    from pm4py.algo.discovery.inductive import algorithm
    from pm4py.objects.process_tree.utils.generic import fold, tree_sort

    # These are the steps of `pm4py.discover_petri_net_inductive`, which takes no variants.
    variants = algorithm.IMDataStructureUVCL(Counter(dict(erel.read_log(log))))
    settings = {"noise_threshold": noise}
    miner = (algorithm.IMFUVCL if noise else algorithm.IMUVCL)(settings)
    # The signal ends the process.
    signal.setitimer(signal.ITIMER_PROF, MINING_SECONDS)
    start = time.process_time()
    tree = fold(miner.apply(variants, settings))
    tree_sort(tree)
    net = pm4py.convert_to_petri_net(tree)
    seconds = time.process_time() - start
    signal.setitimer(signal.ITIMER_PROF, 0)
    pm4py.write_pnml(*net, str(out))
    return seconds


def measure_net(log: erel.EventLog, path: Path) -> dict[str, object]:
    """The columns for a mined net. It is kept a net even if it is deterministic."""
    try:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            net = erel.read_model(path, as_net=True)
    except erel.ModelError as error:
        return {"left_out": str(error).removeprefix(f"{path}: ").partition(", since")[0]}
    assert isinstance(net, PetriNet)
    equal, start = erel.relevance(log, net), time.process_time()
    tuned = erel.retune(log, net) if equal.coverage else net
    return {
        "size": net.size,
        "markings": len(net.markings),
        "retuning_seconds": round(time.process_time() - start, 1),
        "coverage": round(equal.coverage, 6),
        "bits_equal": round(equal.bits, 4),
        "bits": round(erel.relevance(log, tuned).bits, 4),
    }


def main() -> None:
    """Mine, score and retune a net for each log and threshold."""
    rows: list[dict[str, object]] = []
    with tempfile.TemporaryDirectory() as folder:
        net = Path(folder) / "net.pnml"
        for name, path in log_files(__doc__).items():
            log = erel.read_log(path)
            for noise in NOISE_THRESHOLDS:
                row: dict[str, object] = {"log": name, "noise": noise}
                if (seconds := mine(path, noise, net)) is None:
                    row["left_out"] = f"not mined within {MINING_SECONDS} s of processor time"
                else:
                    row |= {"mining_seconds": round(seconds, 1)} | measure_net(log, net)
                rows.append(row)
                print(row, flush=True)
    write_results("peers_inductive", rows)


if __name__ == "__main__":
    main()
