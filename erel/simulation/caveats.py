"""What a user must know to read the answer to a what-if."""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain

import numpy as np

from erel.errors import ModelError
from erel.log import EventLog, event_symbols
from erel.models.chain import chain_of
from erel.models.graph import ActionGraph
from erel.models.model import Model
from erel.simulation.concurrency import running_beside
from erel.simulation.what_if import Scenario, renumbered
from erel.wording import listed, quoted, share

# If all of an activity's events are starts and completes, half of them lead to itself, or fewer
# where other work comes between.
_MANY_REPEATS = 0.3
_ONE_EVENT = "run `discover` and this what-if with --lifecycle complete"


def branch_notes(scenario: Scenario) -> Iterator[str]:
    """For each changed branch, what its probability was and what it is."""
    model = scenario.original
    places = [model.branch_place(*branch[:2]) for branch in scenario.what_if.branch]
    for index, (typed, aim, now) in enumerate(scenario.what_if.branch):
        part, source, target = places[index]
        graph = part.without_detours().drawn()
        was, nodes = _probability(graph, source, target), _nodes(graph, source)
        # A split node may have no choice, and a later change rescales this one.
        later = (other for its, other, _ in places[index + 1 :] if its is part)
        if len(nodes) > 1 or any(set(nodes) & set(_nodes(graph, other)) for other in later):
            now = _probability_in(scenario.branched, model, typed, aim)
        before = "the start" if part is model or typed is None else "the start of its branch"
        if source is not None:
            before = quoted(source) if isinstance(source, str) else graph.describe_state(source)
        after = "the end" if target is None else quoted(target)
        if target is None and any(source in branch for branch in chain(*model.block_activities)):
            after = "the end of its branch"
        said = f"The probability that {after} follows {before} was {share(was)}, now {share(now)}."
        again = _probability(graph, source, source) if isinstance(source, str) else 0
        is_filtered = "lifecycle" in (model.preparation or {})
        if again >= _MANY_REPEATS and target != source and not is_filtered:
            said += (
                f" That counts the steps from {before} to itself, which were {share(again)}. If "
                f"those lead from its start to its completion, {_ONE_EVENT}."
            )
        yield said


def _nodes(graph: ActionGraph, source: str | int | None) -> list[int]:
    return [node for node in range(graph.end) if source in (node, graph.label(node))]


def _probability(graph: ActionGraph, source: str | int | None, target: str | None) -> float:
    """The share of the steps from `source` that go to `target`; 0 if there are none."""
    nodes, arcs = _nodes(graph, source), [arc for arc in graph.arcs if arc.frequency > 0]
    uses = np.array([arc.frequency for arc in arcs], float)
    # Only a graph that stops has expected visits by which to weigh its nodes.
    with suppress(ModelError):
        if len(nodes) > 1:
            steps = chain_of(graph)
            uses = np.bincount(steps.origins, steps.flow(), len(arcs))
    uses *= np.isin([arc.source for arc in arcs], nodes)
    return float(uses @ [graph.label(arc.target) == target for arc in arcs] / (uses.sum() or 1))


def _probability_in(
    changed: Model, original: Model, source: str | int | None, target: str | None
) -> float:
    try:
        part, source, target = changed.branch_place(renumbered(source, original, changed), target)
    except ModelError:
        return 0
    return _probability(part.without_detours().drawn(), source, target)


def warn_of_lifecycles(scenario: Scenario, log: EventLog) -> None:
    """Warn if a changed branch leaves an activity whose starts are events of the traces too."""
    sources = dict.fromkeys(source for source, _, _ in scenario.what_if.branch)
    if not sources or log.cases is None or log.cases.completes is None:
        return
    symbols, completes = event_symbols(log), log.cases.completes
    mixed = {log.activities[a] for a in np.intersect1d(symbols[completes], symbols[~completes])}
    if any(isinstance(source, int) for source in sources):
        graph = scenario.original.branch_place(None, None)[0].drawn()
        sources = dict.fromkeys(graph.label(s) if isinstance(s, int) else s for s in sources)
    if names := [name for name in sources if name in mixed]:
        warnings.warn(
            f"The traces have several events for each {listed(names, 3)}, such as its start and "
            "its completion. The branch's probability counts the steps after all of them, so it is "
            f"not the share of cases that go that way. For that share, {_ONE_EVENT}.",
            stacklevel=4,
        )


def time_notes(scenario: Scenario, log: EventLog) -> Iterator[str]:
    """What a user must know of the what-if, if its times come from this log."""
    what_if, model = scenario.what_if, scenario.original
    firsts = np.unique(log.symbols[log.offsets[:-1][log.lengths > 0]]).tolist()
    if gone := [log.activities[a] for a in firsts if log.activities[a] in what_if.remove]:
        yield (
            f"Cases can begin with {listed(gone, 3)}. They still arrive when they did, and the "
            "next step keeps its wait. The expected cycle time counts that wait, but a "
            "simulated log cannot show it, as it comes before the case's first event."
        )
    places = [model.branch_place(*branch[:2]) for branch in what_if.branch]
    targets = {target for _, _, target in places if target is not None}
    changed = {*what_if.remove, *what_if.wait, *what_if.work, *targets}
    # A block's arcs pass over the events of its other branches.
    sources = {source for _, source, _ in places if isinstance(source, str)}
    sources -= set(chain.from_iterable(chain(*model.block_activities)))
    beside = running_beside(log, changed | sources)
    for name in sorted(sources.intersection(beside)):
        yield (
            f"In the log, {quoted(name)} runs beside {listed(beside[name], 3)}. The branch's "
            "probability counts the steps to those too. To change what comes after them all, take "
            "a map with blocks, such as the parallel.json that `discover` writes."
        )
    if names := sorted(changed.intersection(beside)):
        pairs = "; ".join(f"{quoted(a)} runs beside {listed(beside[a], 3)}" for a in names[:3])
        pairs += f"; and {len(names) - 3:,} more run beside others" if len(names) > 3 else ""
        only_removes = not (what_if.wait or what_if.work or what_if.branch)
        effect = "the saving may be too high" if only_removes else "the change may be too large"
        yield (
            f"In the log, {pairs}. The what-if takes a step to wait for all that ended before it "
            f"began, though such steps may not wait for each other. So {effect}"
            f"{'' if only_removes else ' or too small'}."
        )
