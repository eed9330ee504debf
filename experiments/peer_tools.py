"""Other tools, run over their settings. Each yields a graph for each setting that gives one.

Run as `python -m experiments.peer_tools --logs FOLDER`; writes results/peers_curves.csv.
"""

import contextlib
import io
import json
import time
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import pairwise, takewhile

import ebi
import numpy as np
from aalpy.learning_algs import run_Alergia

import erel
from discovery.search.strict.sweeps.contexts import context_graph
from discovery.search.strict.sweeps.filters import dfm_peel
from erel.log import with_counts
from erel.measure.relevance import non_dominated
from experiments.curves import BUDGET
from experiments.graphs import full_graph
from experiments.measuring import write_results
from experiments.public_logs import log_files

with contextlib.redirect_stdout(io.StringIO()), contextlib.redirect_stderr(io.StringIO()):
    from pm4py.algo.filtering.dfg import dfg_filtering

# A peer is given no further settings once it has had this much processor time on a log.
PEER_SECONDS = 45

_START, _END = "\0start", "\0end"


def _coarse_first(count: int) -> list[int]:
    """1 ... count in an order that spreads out early, for a run that its time limit cuts short."""
    return sorted(range(1, count + 1), key=lambda number: (-(number & -number), number))


def ebi_dfm(log: erel.EventLog) -> Iterator[erel.ActionGraph]:
    """Ebi's directly-follows miner at thresholds 0.01 ... 1.

    It gives no start and end frequencies, so its graphs are retuned, which can only help them.
    """
    lines: list[object] = ["finite stochastic language", log.variants]
    for trace, count in log:
        lines += [f"{count}/{log.traces}", len(trace), *trace]
    language = "".join(f"{line}\n" for line in lines)
    for percent in _coarse_first(100):
        found = json.loads(ebi.discover_directly_follows_graph(language, percent / 100))
        with contextlib.suppress(erel.ModelError):
            graph = erel.from_dfg(
                {(a, b): 1 for (a, b), _ in found["directly_follows_relations"]},
                dict.fromkeys(found["start_activities"], 1),
                dict.fromkeys(found["end_activities"], 1),
            )
            yield erel.retune(log, graph)


def published_dfm(log: erel.EventLog) -> Iterator[erel.ActionGraph]:
    """Every step of Leemans' miner, in our implementation, whose graphs are better than Ebi's."""
    ranks = dfm_peel(context_graph(log))
    graphs = (full_graph(with_counts(log, log.counts * (ranks <= r))) for r in np.unique(ranks))
    return takewhile(lambda graph: graph.size <= BUDGET, graphs)


def pm4py_sliders(log: erel.EventLog) -> Iterator[erel.ActionGraph]:
    """pm4py's activity and path filters on a 10 × 21 grid, with the frequencies that they keep."""
    traces = [trace for trace, count in log for _ in range(count)]
    whole = (
        Counter(arc for trace in traces for arc in pairwise(trace)),
        Counter(trace[0] for trace in traces if trace),
        Counter(trace[-1] for trace in traces if trace),
        Counter(activity for trace in traces for activity in trace),
    )
    for tenths in range(1, 11):
        fewer = dfg_filtering.filter_dfg_on_activities_percentage(*whole, tenths / 10)
        for twentieths in range(21):
            filtered = dfg_filtering.filter_dfg_on_paths_percentage(*fewer, twentieths / 20)
            with contextlib.suppress(erel.ModelError):
                yield erel.from_dfg(*filtered[:3])


def aalpy_alergia(log: erel.EventLog) -> Iterator[erel.ActionGraph]:
    """AALpy's ALERGIA on 10 variant filters × 9 thresholds, each until far over budget."""
    variants, thresholds = list(log), [1e-128, 1e-64, 1e-32, 1e-16, 1e-8, 1e-4, 0.05, 0.5, 1.5]
    for top in np.unique(np.geomspace(1, log.variants, 10).round().astype(int)).tolist():
        for threshold in list(thresholds):
            data = [[_START, *t, _END] for t, count in variants[:top] for _ in range(count)]
            chain = run_Alergia(data, "mc", eps=threshold)
            inner = [state for state in chain.states if state.output not in (_START, _END)]
            node = {state: index for index, state in enumerate([chain.initial_state, *inner])}
            arcs = (
                erel.Arc(node[state], node.get(target, len(node)), probability)
                for state in node
                for target, probability in state.transitions
            )
            graph = erel.ActionGraph(tuple(state.output for state in inner), tuple(arcs))
            if graph.size > 2 * BUDGET:
                thresholds.remove(threshold)
            yield graph


Tool = Callable[[erel.EventLog], Iterator[erel.ActionGraph]]
TOOLS: dict[str, Tool] = {
    "Ebi DFM": ebi_dfm,
    "DFM, reimplemented": published_dfm,
    "pm4py sliders": pm4py_sliders,
    "AALpy ALERGIA": aalpy_alergia,
}


def run(tool: Tool, log: erel.EventLog) -> dict[str, object]:
    """The tool's frontier as "size:bits" pairs, and its time, in which scoring is not counted."""
    start, seconds, graphs = time.process_time(), 0.0, []
    for graph in tool(log):
        graphs.append(graph)
        if (seconds := time.process_time() - start) > PEER_SECONDS:
            break
    with warnings.catch_warnings(action="ignore", category=erel.LivelockWarning):
        curve = list({(g.size, erel.relevance(log, g).bits) for g in graphs if g.size <= BUDGET})
    return {
        "seconds": round(seconds, 1),
        "cut_short": seconds > PEER_SECONDS,
        "frontier": " ".join("{}:{:.12g}".format(*curve[at]) for at in non_dominated(curve)),
    }


def main() -> None:
    """Run every tool on every log."""
    rows: list[dict[str, object]] = []
    for name, path in log_files(__doc__).items():
        log = erel.read_log(path)
        for method, tool in TOOLS.items():
            rows.append({"log": name, "method": method} | run(tool, log))
            print(name, method, rows[-1]["seconds"], flush=True)
    write_results("peers_curves", rows)


if __name__ == "__main__":
    main()
