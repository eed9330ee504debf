"""Scoring and retuning the Inductive Miner's nets, beside Ebi's time for the same probabilities.

Run as `python -m experiments.bench_nets --logs FOLDER`; writes results/nets.csv.
"""

import json
import resource
import signal
import subprocess
import sys
import tempfile
import time
import warnings
from pathlib import Path

import erel
from experiments.inductive_miner import mine
from experiments.measuring import measure, write_results
from experiments.public_logs import log_files

NOISE = {"sepsis": 0.2, "helpdesk": 0.2, "road_fines": 0.0, "receipt": 0.0}
# Ebi follows runs one by one, which can take for ever in a net with much silent concurrency.
EBI_SECONDS, EBI_BYTES = 60, 4 << 30


def ours(log_path: str, net_path: str, out: str) -> dict[str, object]:
    """Seconds on a loaded log. Scoring includes reading the net, exploring it and loading SciPy."""
    log, start = erel.read_log(log_path), time.perf_counter()
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        net = erel.read_model(net_path, as_net=True)
    equal, scored = erel.relevance(log, net), time.perf_counter()
    tuned, retuned = erel.retune(log, net), time.perf_counter()
    erel.write_model(net, out)
    return {
        "size": net.size,
        "coverage": round(equal.coverage, 6),
        "bits_equal": round(equal.bits, 4),
        "bits_retuned": round(erel.relevance(log, tuned).bits, 4),
        "score_seconds": round(scored - start, 2),
        "retune_seconds": round(retuned - scored, 2),
    }


def ebis(log_path: str, net_path: str) -> dict[str, object]:
    """Ebi's seconds for the log's variants with equal weights, and how far our figures are off."""
    import ebi

    log, net = erel.read_log(log_path), erel.read_model(net_path, as_net=True)
    text, seconds, worst = Path(net_path).read_text("utf-8"), 0.0, 0.0
    resource.setrlimit(resource.RLIMIT_DATA, (EBI_BYTES, EBI_BYTES))
    for done, (trace, _) in enumerate(log):
        print(json.dumps(_progress(done, log.variants, seconds, worst)), flush=True)
        # The signal ends the process, whose last line then tells how far it came.
        signal.setitimer(signal.ITIMER_REAL, max(EBI_SECONDS - seconds, 0.01))
        language = "\n".join(["finite stochastic language", "1", "1", str(len(trace)), *trace, ""])
        start = time.perf_counter()
        theirs = float(ebi.probability_log(text, language)[0])
        seconds += time.perf_counter() - start
        own = net.probability(trace)
        worst = max(worst, abs(theirs - own) / (max(theirs, own) or 1))
    return _progress(log.variants, log.variants, seconds, worst)


def _progress(done: int, variants: int, seconds: float, worst: float) -> dict[str, object]:
    return {
        "variants": variants,
        "ebi_variants": done,
        "ebi_seconds": round(seconds, 2)
        if done == variants
        else f"unfinished in {EBI_SECONDS} s and {EBI_BYTES >> 30} GB",
        "largest_relative_difference": f"{worst:.1e}" if done else "",
    }


def _command(function: str, *arguments: Path) -> list[str]:
    call = f"{function}(*sys.argv[1:])"
    script = f"import sys; from experiments.bench_nets import *; print(json.dumps({call}))"
    return [sys.executable, "-c", script, *map(str, arguments)]


def row_of(log: Path, net: Path, folder: Path) -> dict[str, object]:
    """Both tools' figures, each from a process of its own."""
    run = measure(_command("ours", log, net, folder / "net.slpn"))
    theirs = subprocess.run(_command("ebis", log, folder / "net.slpn"), capture_output=True)
    if theirs.returncode > 0:
        theirs.check_returncode()
    ebi_figures = json.loads(theirs.stdout.splitlines()[-1])
    return {**json.loads(run.output), "peak_mb": round(run.peak_mb), **ebi_figures}


def main() -> None:
    """Mine each net, and measure both tools on it."""
    files, rows = log_files(__doc__), list[dict[str, object]]()
    with tempfile.TemporaryDirectory() as name:
        for log, noise in NOISE.items():
            mine(files[log], noise, net := Path(name) / "net.pnml")
            rows.append({"log": log, "noise": noise} | row_of(files[log], net, Path(name)))
            print(rows[-1], flush=True)
    write_results("nets", rows)


if __name__ == "__main__":
    main()
