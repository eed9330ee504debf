"""Running Graphviz's `dot` layout on many graphs.

Graphviz keeps global state and holds the interpreter's lock, so more cores take more processes.
Each runs this file as a script, which is why it imports nothing of erel's.
"""

import json
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

# Characters of DOT that take about as long to lay out as a process takes to start.
_WORTH_A_PROCESS = 25_000


def run_dot(sources: Sequence[str], jobs: int = 1) -> list[str]:
    """Each DOT text laid out, in Graphviz's `json0` format. The same for any `jobs`."""
    jobs = min(jobs, len(sources), sum(map(len, sources)) // _WORTH_A_PROCESS)
    if jobs <= 1:
        return _here(sources)
    results = [""] * len(sources)
    with ThreadPoolExecutor(jobs - 1) as pool:
        others = {job: pool.submit(_elsewhere, sources[job::jobs]) for job in range(1, jobs)}
        results[::jobs] = _here(sources[::jobs])
        for job, future in others.items():
            results[job::jobs] = future.result() or _here(sources[job::jobs])
    return results


def _here(sources: Sequence[str]) -> list[str]:
    from pygraphviz import AGraph

    return [AGraph(string=text).draw(format="json0", prog="dot").decode() for text in sources]


def _elsewhere(sources: Sequence[str]) -> list[str] | None:
    """The layouts from another process; None if this Python cannot start one that works."""
    try:
        done = subprocess.run(
            [sys.executable, "-P", __file__],
            input=json.dumps(sources).encode(),
            capture_output=True,
            check=True,
        )
        layouts: list[str] = json.loads(done.stdout)
    except (OSError, ValueError, subprocess.CalledProcessError):
        return None
    return layouts


if __name__ == "__main__":
    json.dump(_here(json.load(sys.stdin)), sys.stdout)
