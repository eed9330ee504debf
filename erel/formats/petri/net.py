"""The stochastic Petri net behind `.slpn`, `.pnml` and pm4py's nets."""

from collections import Counter
from typing import NamedTuple

from erel.formats.values import Number
from erel.models.model import Model


class NetTransition(NamedTuple):
    """A transition. It is silent if it has no label; its arcs count tokens by place."""

    name: str
    label: str | None
    weight: Number
    consumes: Counter[str]
    produces: Counter[str]
    priority: int = 1


class Net(NamedTuple):
    """A net in which an enabled transition fires with its share of the enabled weight."""

    places: list[str]
    transitions: list[NetTransition]
    initial: Counter[str]
    final: Counter[str] | None = None


def net_of(model: Model) -> Net:
    """The state machine with a place for each node and a transition for each arc.

    Arcs to the end are silent, so every trace ends in one final marking.
    """
    graph = model.drawn()
    places = ["source", *(f"p{node}" for node in range(1, graph.end)), "sink"]
    transitions = [
        NetTransition(
            f"t{s}_{t}", graph.label(t), frequency, Counter([places[s]]), Counter([places[t]])
        )
        for s, t, frequency in graph.arcs
        if frequency > 0
    ]
    return Net(places, transitions, Counter(["source"]), Counter(["sink"]))
