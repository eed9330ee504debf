"""The evaluation of Polyvyanyy, Moffat and García-Bañuelos (ICPM 2020), done again.

Writes results/paper_table.csv, paper_dfm.csv, paper_dfm.png and paper_stopping.csv.
"""

import math
from collections.abc import Iterator
from dataclasses import asdict

import numpy as np

import erel
from discovery.search.strict.sweeps.contexts import context_graph
from discovery.search.strict.sweeps.filters import dfm_peel
from erel.log import with_counts
from experiments.curves import plot_panels
from experiments.graphs import full_graph
from experiments.measuring import write_results
from experiments.public_logs import log_files

LOGS = {
    "E1": {"": 32, "a": 16, "ab": 8, "abc": 4, "abcd": 2, "abcdd": 1, "abcde": 1},
    "E2": dict.fromkeys(["", "ab", "abc"], 250)
    | dict.fromkeys(["abcd", "abce", "abcde", "abced", "abcdde"], 50),
}
AUTOMATA = {
    "A1": "0a1 .5, 1b2 .5, 2c3 .5, 3d4 .5, 4d5 .25, 4e6 .25",
    "A2": "0a1 .75, 1b2 .5, 2c3 .5, 3d4 .25, 3e5 .25, 4d4 .2, 4e5 .4",
}


def figures(log: erel.EventLog, model: erel.Model) -> dict[str, float]:
    """The relevance and its parts, rounded."""
    score = erel.relevance(log, model)
    return {name: round(x, 4) for name, x in (asdict(score) | {"bits": score.bits}).items()}


def table() -> Iterator[dict[str, object]]:
    """The four pairs of a model and a log."""
    for log_name, words in LOGS.items():
        log = erel.read_log({tuple(word): count for word, count in words.items()})
        for name, text in AUTOMATA.items():
            moves = (
                erel.Transition(int(m[0]), m[1], int(m[2]), float(m[3:])) for m in text.split(", ")
            )
            yield {"model": name, "log": log_name, **figures(log, erel.SDFA(0, tuple(moves)))}


def dfms(log: erel.EventLog) -> Iterator[tuple[float, erel.ActionGraph]]:
    """For each threshold, the last step of the DFM peel that keeps that share of the traces."""
    ranks = dfm_peel(context_graph(log))
    order = np.argsort(ranks)
    kept = np.cumsum(log.counts[order])
    for percent in range(1, 101):
        last = ranks[order[np.searchsorted(100 * kept, percent * log.traces)]]
        yield percent / 100, full_graph(with_counts(log, log.counts * (ranks <= last)))


def bits_without_stopping(log: erel.EventLog, graph: erel.ActionGraph) -> float:
    """The relevance of a graph tuned to the log, were stopping free."""
    steps = zip(graph.arcs, graph.steps, strict=True)
    stops = sum(arc.frequency * -math.log2(s.probability) for arc, s in steps if s.label is None)
    return erel.relevance(log, graph).bits - stops / log.traces


def main() -> None:
    """Write the tables and the plot."""
    files = log_files(__doc__)
    write_results("paper_table", list(table()))
    rows: list[dict[str, object]] = []
    stopping, panels = [], {}
    for name in ("road_fines", "sepsis", "bpic2012"):
        log = erel.read_log(files[name])
        scored = [(threshold, graph.size, figures(log, graph)) for threshold, graph in dfms(log)]
        rows += [{"log": name, "threshold": t, "size": size, **f} for t, size, f in scored]
        panels[name] = {
            part: [(size, score[part]) for _, size, score in scored]
            for part in ("bits", "background", "model_cost", "selector")
        }
        free = round(bits_without_stopping(log, full_graph(log)), 4)
        stopping.append({"log": name, "bits": scored[-1][2]["bits"], "without_stopping": free})
    write_results("paper_dfm", rows)
    write_results("paper_stopping", stopping)
    plot_panels("paper_dfm", panels)


if __name__ == "__main__":
    main()
