"""Between Petri nets and the other kinds of model, for `.slpn`, `.pnml` and pm4py's objects."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from functools import singledispatch
from typing import Any, NamedTuple

from erel.errors import ModelError
from erel.models.model import Model
from erel.models.parallel.block import Block
from erel.models.parallel.map import ParallelMap
from erel.models.petri.markings import NetTransition
from erel.models.petri.net import PetriNet

# The weight of a branch's first choice, which has to be made before the race begins.
_AT_ONCE = 10**6


class Net(NamedTuple):
    """What is written of a net. Unlike a `PetriNet`, it may have any number of markings."""

    places: tuple[str, ...]
    transitions: tuple[NetTransition, ...]
    initial: Counter[str]
    finals: tuple[Counter[str], ...]
    coverage: float | None
    preparation: Mapping[str, Any] | None


@singledispatch
def net_of(model: Model) -> Net:
    """The model's map as a net: a place for each node and a transition for each arc.

    Arcs to the end are silent, so every trace ends in one final marking.
    """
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


@net_of.register
def _as_it_is(model: PetriNet) -> Net:
    return Net._make(getattr(model, field) for field in Net._fields)


@net_of.register
def _with_blocks(model: ParallelMap) -> Net:
    """The outer map's net, in which the arcs to a block are silent and lead to its fork."""
    net, transitions = net_of(model.outer), list[NetTransition]()
    forks = {block.name: f"fork{number}" for number, block in enumerate(model.blocks, 1)}
    for each in net.transitions:
        if each.label in forks:
            each = each._replace(label=None, produces=Counter([forks[each.label]]))
        transitions.append(each)
    for block, (node, _) in zip(model.blocks, model.diagram.gates, strict=True):
        transitions += _block(block, forks[block.name], f"p{node}")
    places = dict.fromkeys([*net.places, *(place for t in transitions for place in t.produces)])
    return net._replace(places=tuple(places), transitions=tuple(transitions))


def _block(block: Block, fork: str, after: str) -> Iterator[NetTransition]:
    """The transitions from one place to another. A branch's place says what it does next.

    An activity has a transition for each arc that leaves it. Their weights add up to its own, so
    the net holds both the race and the branch's choices.
    """
    weight, firsts, lasts = dict(zip(block.activities, block.weights, strict=True)), [], []
    for number, branch in enumerate(block.branches, 1):
        place, steps = f"{fork}_{number}_", branch.drawn().steps
        opening = [step.target for step in steps if step.source == 0]
        firsts.append(f"{place}{0 if opening[1:] else opening[0]}")
        lasts.append(f"{place}{branch.end}")
        for source, _, target, probability in steps:
            if source or opening[1:]:
                label = branch.label(source)
                yield NetTransition(
                    f"t_{place}{source}_{target}",
                    label,
                    probability * (_AT_ONCE if label is None else weight[label]),
                    Counter([f"{place}{source}"]),
                    Counter([f"{place}{target}"]),
                )
    yield NetTransition(f"t_{fork}", None, 1, Counter([fork]), Counter(firsts))
    yield NetTransition(f"t_{fork}_join", None, 1, Counter(lasts), Counter([after]))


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
