"""The action graph of a Petri net in which a trace settles the marking."""

from collections import defaultdict
from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING

from erel.errors import ModelError
from erel.models.graph import ActionGraph, Number, arcs_of, exact

if TYPE_CHECKING:
    from erel.models.petri.net import PetriNet

_MAX_SILENT_PATHS = 1_000_000

# What can happen next: an activity (None if silent) and the marking after it, or _STOP.
Outcome = tuple[str | None, int]
_STOP: Outcome = (None, -1)


def graph_of_net(net: "PetriNet") -> ActionGraph:
    """The graph that gives every trace the probability that the net does.

    Raises `ModelError` with the reason if there is none with a node for each marking and activity.
    """
    _check_deterministic(net)
    outcomes = _visible_outcomes(net)
    nodes: dict[Outcome, int] = {}
    markings, labels = [0], []
    arcs: list[tuple[int, int, Number]] = []
    for source, marking in enumerate(markings):
        for (label, after), weight in outcomes[marking].items():
            if label is not None and (label, after) not in nodes:
                nodes[label, after] = len(markings)
                markings.append(after)
                labels.append(label)
            arcs.append((source, nodes.get((label, after), -1), weight))
    return ActionGraph(
        tuple(labels),
        arcs_of((s, t if t > 0 else len(markings), weight) for s, t, weight in arcs),
        net.coverage,
        (*map(net.markings.describe, markings), "end"),
        net.preparation,
    )


def _firings(net: "PetriNet") -> Iterator[tuple[int, int, int]]:
    """The source, transition and target of each firing after which a run need not get stuck."""
    graph = net.markings
    useful = ~graph.doomed[graph.targets]
    columns = (graph.sources, graph.transitions, graph.targets)
    return zip(*(column[useful].data for column in columns), strict=True)


def _check_deterministic(net: "PetriNet") -> None:
    """Hand each visible firing back along the silent ones, until two of one label meet."""
    silently_from = defaultdict(list)
    by_label: dict[str, list[tuple[int, int]]] = defaultdict(list)
    for source, transition, target in _firings(net):
        if (label := net.transitions[transition].label) is None:
            silently_from[target].append(source)
        else:
            by_label[label].append((source, target))
    for label, stack in by_label.items():
        leads_to: dict[int, int] = {}
        while stack:
            marking, after = stack.pop()
            if marking not in leads_to:
                leads_to[marking] = after
                stack += [(earlier, after) for earlier in silently_from[marking]]
            elif leads_to[marking] != after:
                here, one, other = map(net.markings.describe, (marking, leads_to[marking], after))
                raise ModelError(
                    f"it is not deterministic: from marking {here}, {label!r} can lead to {one} "
                    f"or to {other}"
                )


def _visible_outcomes(net: "PetriNet") -> list[dict[Outcome, Fraction]]:
    """Each marking's weights of next activities and of stopping, silent firings summed out."""
    graph = net.markings
    if graph.mute.any():
        raise ModelError(
            f"from marking {graph.describe(int(graph.mute.argmax()))} it fires silent transitions "
            "forever"
        )
    rows = [{_STOP: Fraction(1)} if stops else {} for stops in graph.stops.tolist()]
    silently_from: dict[int, dict[int, None]] = defaultdict(dict)

    def add(marking: int, outcome: Outcome, weight: Fraction) -> None:
        rows[marking][outcome] = rows[marking].get(outcome, 0) + weight
        if outcome[0] is None and outcome != _STOP:
            silently_from[outcome[1]][marking] = None

    weights = [exact(transition.weight) for transition in net.transitions]
    for source, transition, target in _firings(net):
        weight = weights[transition]
        if graph.can_stick[target]:
            weight *= Fraction(net.chances.unstuck[target])
        add(source, (net.transitions[transition].label, target), weight)
    paths = 0
    for marking, row in reversed(list(enumerate(rows))):
        row.pop((None, marking), None)
        total = sum(row.values())
        for earlier in silently_from.pop(marking, {}):
            if passed_on := rows[earlier].pop((None, marking), None):
                paths += len(row)
                for outcome, share in row.items():
                    add(earlier, outcome, passed_on * share / total)
        if paths > _MAX_SILENT_PATHS:
            raise ModelError("it has too many silent paths")
    return rows
