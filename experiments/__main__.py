"""Run every experiment in turn, and rewrite results/. Keep the machine idle meanwhile."""

import datetime
import json
import os
import platform
import re
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

from experiments.measuring import RESULTS
from experiments.public_logs import log_files

EXPERIMENTS = (
    "bench_discover",
    "bench_parallel",
    "bench_storage",
    "bench_scaling",
    "bench_reading",
    "bench_cases",
    "bench_nets",
    "bench_simulation",
    "bench_rules",
    "bench_explanations",
    "bench_prediction",
    "paper",
    "peer_tools",
    "inductive_miner",
    "peers",
    "frontiers",
    "parallel",
    "backgrounds",
    "rules",
    "simulation_realism",
    "explanations",
    "forecasts",
    "ablation",
)
PACKAGES = ("erel", "numpy", "numba", "optuna", "polars", "pandas", "pm4py", "ebi-pm", "aalpy")


def environment() -> dict[str, object]:
    """The command, the versions and the hardware."""
    details = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.*)", details.read_text() if details.exists() else "")
    return {
        "command": "python -m experiments --logs FOLDER",
        "date": datetime.date.today().isoformat(),
        "processor": named[1] if named else platform.processor(),
        "cores": os.cpu_count(),
        "memory_gib": round(os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES") / 2**30),
        "system": f"{platform.system()} {platform.machine()}",
        "versions": {"python": platform.python_version()} | {p: version(p) for p in PACKAGES},
    }


def main() -> None:
    """Each experiment gets a process of its own, so that none inherits another's memory."""
    log_files(__doc__)
    for name in EXPERIMENTS:
        print(f"== {name}", flush=True)
        subprocess.run([sys.executable, "-m", f"experiments.{name}", *sys.argv[1:]], check=True)
    (RESULTS / "environment.json").write_text(json.dumps(environment(), indent=1) + "\n")


if __name__ == "__main__":
    main()
