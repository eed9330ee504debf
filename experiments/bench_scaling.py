"""How scoring and searching grow with the log.

Larger logs are simulated from graphs of BPIC 2012, so nearly every long trace is a new variant.
Writes results/scoring_speed.csv and search_scaling.csv.
"""

import time
import timeit

import discovery
import erel
from erel.log import with_counts
from experiments.graphs import full_graph
from experiments.measuring import write_results
from experiments.public_logs import log_files

EVENTS = (10**4, 10**5, 10**6, 10**7)


def scoring(name: str, log: erel.EventLog, model: erel.Model) -> dict[str, object]:
    """`erel.relevance`, best of five, against a Python loop over the variants.

    The first call on a log also lays it out for replay, and is given apart.
    """
    fresh = with_counts(log, log.counts)
    first, *later = timeit.repeat(lambda: erel.relevance(fresh, model), number=1, repeat=6)
    seconds = min(later)
    traces = [trace for trace, _ in log]
    looping = timeit.timeit(lambda: list(map(model.trace_bits, traces)), number=1)
    return {
        "log": name,
        "events": log.events,
        "variants": log.variants,
        "first_milliseconds": round(1000 * first, 2),
        "milliseconds": round(1000 * seconds, 2),
        "million_events_a_second": round(log.events / seconds / 1e6),
        "times_a_python_loop": round(looping / seconds, 1),
    }


def searching(logs: dict[str, erel.EventLog]) -> list[dict[str, object]]:
    """A default `discover` of each log, against that of the first."""
    rows, first = [], 0.0
    for name, log in logs.items():
        start = time.perf_counter()
        discovery.discover(log)
        seconds = time.perf_counter() - start
        first = first or seconds
        rows.append(
            {"log": name, "events": log.events, "variants": log.variants}
            | {"seconds": round(seconds, 2), "ratio": round(seconds / first, 1)}
        )
    return rows


def main() -> None:
    """Run both benchmarks."""
    real = erel.read_log(log_files(__doc__)["bpic2012"])
    model = full_graph(real)
    rows = [scoring("bpic2012", real, model)]
    for events in EVENTS:
        cases = events * real.traces // real.events
        rows.append(scoring("simulated", erel.simulate(model, cases), model))
    print(write_results("scoring_speed", rows).read_text())

    split = discovery.discover(real).best().model
    cases, wanted = 10 * real.traces, 10 * real.variants
    while (large := erel.simulate(split, cases)).variants < wanted:
        cases = cases * wanted // large.variants + real.traces
    counts = large.counts.copy()
    counts[wanted:] = 0
    logs = {"bpic2012": real, "ten times its variants": with_counts(large, counts)}
    print(write_results("search_scaling", searching(logs)).read_text())


if __name__ == "__main__":
    main()
