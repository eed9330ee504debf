"""pm4py's Petri net objects."""

import io
import warnings
from collections import Counter
from collections.abc import Mapping
from contextlib import redirect_stderr, redirect_stdout
from typing import Any

from erel.errors import ErelError, ModelError
from erel.formats.drawn_arcs import without_detours
from erel.formats.petri.net import Net, checked_net, net_of
from erel.formats.values import activity, number, whole
from erel.models.model import Model
from erel.models.petri.markings import NetTransition
from erel.models.petri.net import PetriNet

# The property of a transition under which pm4py keeps its weight.
_DISTRIBUTION = "stochastic_distribution"


def to_petri_net(model: Model) -> tuple[Any, Any, Any, dict[Any, Any]]:
    """pm4py's net, initial marking, final marking and stochastic map, ready for its playout.

    Raises `ErelError` if pm4py is not installed, or the model is a net with several final markings.
    """
    ours = net_of(without_detours(model, "a Petri net"))
    try:
        # pm4py prints a banner when it is first imported.
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            from pm4py.objects.petri_net import obj
            from pm4py.objects.petri_net.utils.petri_utils import add_arc_from_to
            from pm4py.objects.random_variables.random_variable import RandomVariable
    except ImportError as error:
        raise ErelError("this needs pm4py; install it with `pip install pm4py`") from error

    net, stochastic_map = obj.PetriNet("erel"), {}
    if len(ours.finals) > 1:
        raise ModelError(f"pm4py's nets have one final marking, not {len(ours.finals)}; use .pnml")
    places = {name: obj.PetriNet.Place(name) for name in ours.places}
    net.places.update(places.values())
    for name, label, weight, consumes, produces, priority in ours.transitions:
        transition, variable = obj.PetriNet.Transition(name, label), RandomVariable()
        variable.read_from_string("IMMEDIATE", None)
        variable.set_weight(float(weight))
        variable.set_priority(priority)
        stochastic_map[transition] = transition.properties[_DISTRIBUTION] = variable
        net.transitions.add(transition)
        for place, tokens in consumes.items():
            add_arc_from_to(places[place], transition, net, tokens)
        for place, tokens in produces.items():
            add_arc_from_to(transition, places[place], net, tokens)
    initial, final = (
        obj.Marking({places[name]: n for name, n in tokens.items()})
        for tokens in (ours.initial, ours.finals[0] if ours.finals else Counter())
    )
    return net, initial, final, stochastic_map


def is_pm4py_net(given: object) -> bool:
    """Whether this is a net of pm4py's, alone or followed by its markings as pm4py returns them."""
    net = given[0] if isinstance(given, tuple | list) and 0 < len(given) <= 4 else given
    return all(hasattr(net, part) for part in ("places", "transitions", "arcs"))


def from_petri_net(
    net: Any,
    initial: Mapping[Any, int] | None = None,
    final: Mapping[Any, int] | None = None,
    stochastic_map: Mapping[Any, Any] | None = None,
) -> PetriNet:
    """The model of pm4py's net and markings, as `pm4py.discover_petri_net_inductive` gives them.

    Weights come from the stochastic map, or else from the transitions; without either they are 1.
    Priorities are ignored, as they are in pm4py.
    Raises `ModelError` with the cause if the net is invalid, unbounded or has too many markings.
    """
    found = _net(net, initial, final, stochastic_map)
    for note in found.notes:
        warnings.warn(note, stacklevel=2)
    return found


def _net(net: Any, initial: Any, final: Any, stochastic_map: Any) -> PetriNet:
    if isinstance(net, tuple | list) or not is_pm4py_net(net):
        raise ModelError(
            f"the net is a {type(net).__name__}; give pm4py's net, and then its two markings"
        )
    # pm4py keeps a net's parts in sets, and lets them share a name.
    places, transitions = (sorted(parts, key=_order) for parts in (net.places, net.transitions))
    names = _own_names([*places, *transitions])

    def tokens(pairs: Any) -> Counter[str]:
        found = Counter[str]()
        for place, n in pairs:
            if place not in names:
                raise ModelError(f"{place} is not a place of the net; give the net's own markings")
            found[names[place]] += whole(n, f"the number of tokens for place {place}")
        return Counter(dict(sorted(found.items())))

    for arc in net.arcs:
        if (kind := arc.properties.get("arctype", "normal")) != "normal":
            raise ModelError(f"the arc {arc} is of type {kind!r}; only normal arcs can be read")
    ours, unweighted = [], 0
    for transition in transitions:
        name, label = names[transition], transition.label
        if transition.properties.get("guard", "true") != "true":
            raise ModelError(f"transition {name} has a guard; only nets without data can be read")
        variable = (stochastic_map or {}).get(transition, transition.properties.get(_DISTRIBUTION))
        weight = variable.get_weight() if hasattr(variable, "get_weight") else variable
        unweighted += weight is None
        ours.append(
            NetTransition(
                name,
                None if label is None else activity(label, f"the label of transition {name}"),
                number(1 if weight is None else weight, f"the weight of transition {name}"),
                tokens((arc.source, arc.weight) for arc in transition.in_arcs),
                tokens((arc.target, arc.weight) for arc in transition.out_arcs),
            )
        )
    start, end = (tokens((marking or {}).items()) for marking in (initial, final))
    found = Net(tuple(names[place] for place in places), tuple(ours), start, (end,), None, None)
    return checked_net(found, unweighted)


def _order(part: Any) -> tuple[str, str]:
    """Miners name visible transitions at random, so the label comes first."""
    return str(getattr(part, "label", None) or ""), str(part.name)


def _own_names(parts: list[Any]) -> dict[Any, str]:
    names, taken = {}, set()
    for part in parts:
        name = str(part.name)
        while name in taken:
            name += "_"
        names[part] = name
        taken.add(name)
    return names
