"""Between Petri nets and the other kinds of model, for `.slpn`, `.pnml` and pm4py's objects."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from erel.errors import ModelError
from erel.models.model import Model
from erel.models.petri.markings import NetTransition
from erel.models.petri.net import PetriNet


class Net(NamedTuple):
    """What is written of a net. Unlike a `PetriNet`, it may have any number of markings."""

    places: tuple[str, ...]
    transitions: tuple[NetTransition, ...]
    initial: Counter[str]
    finals: tuple[Counter[str], ...]
    coverage: float | None
    preparation: Mapping[str, Any] | None


def net_of(model: Model) -> Net:
    """A net as it is; otherwise a place for each node and a transition for each arc.

    Arcs to the end are silent, so every trace ends in one final marking.
    """
    if isinstance(model, PetriNet):
        return Net._make(getattr(model, field) for field in Net._fields)
    graph = model.drawn()
    places = ("source", *(f"p{node}" for node in range(1, graph.end)), "sink")
    transitions = tuple(
        NetTransition(
            f"t{s}_{t}", graph.label(t), frequency, Counter([places[s]]), Counter([places[t]])
        )
        for s, t, frequency in graph.arcs
        if frequency > 0
    )
    ends = (Counter(["sink"]),)
    return Net(places, transitions, Counter(["source"]), ends, graph.coverage, graph.preparation)


def simplest(net: PetriNet) -> Model:
    """The net's graph if it is deterministic, not wide, and no run gets stuck; else the net."""
    if net.markings.stuck.any() or net.markings.is_wide:
        return net
    try:
        return net.to_graph()
    except ModelError:
        return net


def checked_net(given: Net, unweighted: int, notes: Sequence[str] = ()) -> PetriNet:
    """The net that a reader found, with a note for each thing that it has to assume."""
    assumed, initial = list(notes), +given.initial or _only_source(given)
    if not +given.initial:
        assumed.append(
            f"the net has no initial marking, so a case starts in its only source, {min(initial)}"
        )
    if unweighted:
        assumed.append(
            f"{unweighted} of the net's {len(given.transitions)} transitions have no weight and "
            "count as 1; `erel retune` learns probabilities from a log"
        )
    finals = tuple(final for final in given.finals if +final)
    return PetriNet(*given._replace(initial=initial, finals=finals), notes=tuple(assumed))


def _only_source(net: Net) -> Counter[str]:
    consumed = {place for transition in net.transitions for place in +transition.consumes}
    produced = {place for transition in net.transitions for place in +transition.produces}
    sources = sorted(consumed - produced)
    if len(sources) != 1:
        why = f"{', '.join(sources[:10])} all lack" if sources else "no place lacks"
        raise ModelError(
            f"the net has no start: no place has a token, and {why} an incoming arc; "
            "give it an initial marking"
        )
    return Counter(sources)
