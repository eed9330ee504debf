"""Our frontiers beside those of Ebi, pm4py and AALpy. Writes results/peers.csv and peers.png."""

import time
import warnings
from collections.abc import Callable, Iterator
from functools import partial

import discovery
import erel
from experiments import peer_tools
from experiments.curves import (
    BUDGET,
    SMALLEST,
    Curve,
    at_checkpoints,
    bits_within,
    curve_of,
    plot_panels,
)
from experiments.measuring import write_results
from experiments.public_logs import log_files

# A peer is given no further settings once it has run this long on a log.
PEER_SECONDS = 45


def run_ours(log: erel.EventLog, *, split: bool) -> tuple[Curve, float, bool]:
    """The curve, the seconds taken, and whether a time limit cut it short."""
    start = time.perf_counter()
    return (
        curve_of(discovery.discover(log, BUDGET, split=split)),
        time.perf_counter() - start,
        False,
    )


def run_peer(
    tool: Callable[[erel.EventLog], Iterator[erel.ActionGraph]], log: erel.EventLog
) -> tuple[Curve, float, bool]:
    """The same for a peer. Scoring its graphs is not counted in its time."""
    start, seconds, graphs = time.perf_counter(), 0.0, []
    for graph in tool(log):
        graphs.append(graph)
        if (seconds := time.perf_counter() - start) > PEER_SECONDS:
            break
    with warnings.catch_warnings(action="ignore", category=erel.LivelockWarning):
        curve = [(g.size, erel.relevance(log, g).bits) for g in graphs if g.size <= BUDGET]
    return curve, seconds, seconds > PEER_SECONDS


METHODS: dict[str, Callable[[erel.EventLog], tuple[Curve, float, bool]]] = {
    "erel": partial(run_ours, split=True),
    "erel --no-split": partial(run_ours, split=False),
    "Ebi DFM": partial(run_peer, peer_tools.ebi_dfm),
    "DFM, reimplemented": partial(run_peer, peer_tools.published_dfm),
    "pm4py sliders": partial(run_peer, peer_tools.pm4py_sliders),
    "AALpy ALERGIA": partial(run_peer, peer_tools.aalpy_alergia),
}


def main() -> None:
    """Run every method on every log."""
    rows: list[dict[str, object]] = []
    panels: dict[str, dict[str, Curve]] = {}
    for name, path in log_files(__doc__).items():
        log = erel.read_log(path)
        no_model = discovery.discover(log, split=False, trials=0).facts.no_model_bits
        panels[name], best = {}, {}
        for method, run in METHODS.items():
            curve, seconds, cut_short = run(log)
            best[method] = bits = bits_within(curve, no_model)
            panels[name][method] = list(enumerate(bits.tolist()))[SMALLEST:]
            saved = (no_model - bits[SMALLEST:]).mean() / (no_model - log.entropy)
            rows.append(
                {"log": name, "method": method, **at_checkpoints(bits)}
                | {"hypervolume": round(saved, 4), "seconds": round(seconds, 1)}
                | {"cut_short": cut_short}
                | {"sizes_ahead_of_erel": int((bits < best["erel"] * (1 - 1e-9)).sum())}
            )
            print(rows[-1], flush=True)
    write_results("peers", rows)
    plot_panels("peers", panels)


if __name__ == "__main__":
    main()
