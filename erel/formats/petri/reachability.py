"""The action graph of a bounded, deterministic stochastic Petri net."""

from collections import Counter, defaultdict
from fractions import Fraction

from erel.errors import ModelError
from erel.formats.petri.net import Net, NetTransition
from erel.formats.values import Number, arcs_of, exact
from erel.models.graph import ActionGraph

MAX_MARKINGS = 50_000
_MAX_SILENT_PATHS = 1_000_000

Marking = frozenset[tuple[str, int]]
# What can happen next: an activity (None if silent) and the marking after it, or (None, None),
# which is stopping.
Outcome = tuple[str | None, Marking | None]
Firings = dict[Marking, list[tuple[NetTransition, Marking]]]

_STOP: Outcome = (None, None)


def graph_of_net(net: Net) -> ActionGraph:
    """The graph that gives every trace the probability that the net does.

    A trace ends where no transition is enabled. Raises `ModelError` with the reason if the net
    is unbounded, or if an activity can lead from one marking to several.
    """
    for transition in net.transitions:
        if transition.weight < 0:
            raise ModelError(
                f"transition {transition.name} has weight {transition.weight}; "
                "it cannot be negative"
            )
    if net.initial.total() > MAX_MARKINGS:
        raise ModelError(f"the net starts with over {MAX_MARKINGS:,} tokens; a case needs only one")
    firings = _explore(net)
    outcomes = _visible_outcomes(firings)
    nodes: dict[Outcome, int] = {}
    markings, labels = [_marking(net.initial)], []
    arcs: list[tuple[int, int, Number]] = []
    for source, marking in enumerate(markings):
        _check_deterministic(marking, outcomes[marking])
        for (label, after), weight in outcomes[marking].items():
            if label is not None and after is not None and (label, after) not in nodes:
                nodes[label, after] = len(markings)
                markings.append(after)
                labels.append(label)
            arcs.append((source, nodes.get((label, after), -1), weight))
    _check_unambiguous(net, firings)
    return ActionGraph(
        tuple(labels),
        arcs_of((s, t if t > 0 else len(markings), weight) for s, t, weight in arcs),
        ids=(*map(_describe, markings), "end"),
    )


def _marking(tokens: Counter[str]) -> Marking:
    return frozenset((+tokens).items())


def _describe(marking: Marking) -> str:
    places = [place if n == 1 else f"{n}×{place}" for place, n in sorted(marking)]
    return f"[{', '.join(places)}]"


def _explore(net: Net) -> Firings:
    """Every reachable marking, with the transitions that it enables and where they lead."""
    needing: dict[str | None, list[NetTransition]] = defaultdict(list)
    for transition in net.transitions:
        if transition.weight > 0:
            needing[next(iter(+transition.consumes), None)].append(transition)
    queue = [_marking(net.initial)]
    parents: dict[Marking, Marking | None] = {queue[0]: None}
    # Looking back only when the tokens have doubled on the way still finds endless growth.
    last_checked = {queue[0]: net.initial.total()}
    firings: Firings = {}
    for marking in queue:
        tokens = Counter(dict(marking))
        firings[marking] = []
        for transition in (t for place in (None, *sorted(tokens)) for t in needing[place]):
            if not transition.consumes <= tokens:
                continue
            left = tokens - transition.consumes + transition.produces
            after = _marking(left)
            firings[marking].append((transition, after))
            if after not in parents:
                parents[after] = marking
                last_checked[after] = last_checked[marking]
                if left.total() >= 2 * last_checked[marking]:
                    last_checked[after] = max(1, left.total())
                    _check_bounded(after, parents)
                queue.append(after)
        if len(queue) > MAX_MARKINGS:
            raise ModelError(
                f"the net has more than {MAX_MARKINGS:,} reachable markings; reduce its concurrency"
            )
    return firings


def _check_bounded(marking: Marking, parents: dict[Marking, Marking | None]) -> None:
    """A marking that exceeds one on the way to it can be exceeded again, without end."""
    tokens, earlier = Counter(dict(marking)), parents[marking]
    while earlier is not None:
        if all(tokens[place] >= n for place, n in earlier):
            growing = ", ".join(sorted(tokens - Counter(dict(earlier))))
            raise ModelError(
                f"the net is unbounded: from marking {_describe(earlier)}, tokens can pile up in "
                f"{growing}; only a bounded net has a finite graph"
            )
        earlier = parents[earlier]


def _visible_outcomes(firings: Firings) -> dict[Marking, dict[Outcome, Fraction]]:
    """Each marking's weights of next activities and of stopping, silent firings summed out."""
    rows: dict[Marking, dict[Outcome, Fraction]] = {}
    silently_from: dict[Marking, dict[Marking, None]] = defaultdict(dict)

    def add(marking: Marking, outcome: Outcome, weight: Fraction) -> None:
        rows[marking][outcome] = rows[marking].get(outcome, 0) + weight
        if outcome[0] is None and outcome[1] is not None:
            silently_from[outcome[1]][marking] = None

    for marking, enabled in firings.items():
        rows[marking] = {} if enabled else {_STOP: Fraction(1)}
        for transition, after in enabled:
            add(marking, (transition.label, after), exact(transition.weight))
    paths = 0
    for marking in reversed(firings):
        row = rows[marking]
        row.pop((None, marking), None)
        if not row:
            raise ModelError(
                f"from marking {_describe(marking)} the net fires silent transitions forever; "
                "give it a way out"
            )
        total = sum(row.values())
        for earlier in silently_from.pop(marking, {}):
            if weight := rows[earlier].pop((None, marking), None):
                paths += len(row)
                for outcome, share in row.items():
                    add(earlier, outcome, weight * share / total)
        if paths > _MAX_SILENT_PATHS:
            raise ModelError("the net has too many silent paths to follow; reduce it first")
    return rows


def _check_deterministic(marking: Marking, outcomes: dict[Outcome, Fraction]) -> None:
    reached: dict[str | None, Marking] = {}
    for label, after in outcomes:
        if after is not None and reached.setdefault(label, after) != after:
            raise ModelError(
                f"the net is not deterministic: from marking {_describe(marking)}, {label!r} can "
                f"lead to {_describe(reached[label])} or to {_describe(after)}; "
                "only a net in which a trace settles the marking can be read"
            )


def _check_unambiguous(net: Net, firings: Firings) -> None:
    """Refuse what the tools that run such nets disagree on."""
    for marking, enabled in firings.items():
        by_priority = {transition.priority: transition.name for transition, _ in enabled}
        if len(by_priority) > 1:
            raise ModelError(
                f"transitions {' and '.join(by_priority.values())} compete in marking "
                f"{_describe(marking)} with different priorities, which ProM obeys and pm4py "
                "ignores; give them one priority"
            )
    if net.final and firings.get(final := _marking(net.final)):
        raise ModelError(
            f"the final marking {_describe(final)} enables transitions, and stopping there has no "
            "weight; add a silent transition to a new final place"
        )
