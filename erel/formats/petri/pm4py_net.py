"""pm4py's Petri net objects."""

import io
from contextlib import redirect_stderr, redirect_stdout
from typing import Any

from erel.errors import ErelError
from erel.formats.petri.net import net_of
from erel.models.model import Model, require_model


def to_petri_net(model: Model) -> tuple[Any, Any, Any, dict[Any, Any]]:
    """pm4py's net, initial marking, final marking and stochastic map, ready for its playout.

    Raises `ErelError` if pm4py is not installed.
    """
    require_model(model)
    try:
        # pm4py prints a banner when it is first imported.
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            from pm4py.objects.petri_net.obj import Marking, PetriNet
            from pm4py.objects.petri_net.utils.petri_utils import add_arc_from_to
            from pm4py.objects.random_variables.random_variable import RandomVariable
            from pm4py.util.constants import STOCHASTIC_DISTRIBUTION
    except ImportError as error:
        raise ErelError("this needs pm4py; install it with `pip install pm4py`") from error

    ours, net, stochastic_map = net_of(model), PetriNet("erel"), {}
    places = {name: PetriNet.Place(name) for name in ours.places}
    net.places.update(places.values())
    for name, label, weight, consumes, produces, priority in ours.transitions:
        transition, variable = PetriNet.Transition(name, label), RandomVariable()
        variable.read_from_string("IMMEDIATE", None)
        variable.set_weight(float(weight))
        variable.set_priority(priority)
        stochastic_map[transition] = transition.properties[STOCHASTIC_DISTRIBUTION] = variable
        net.transitions.add(transition)
        for place in consumes:
            add_arc_from_to(places[place], transition, net)
        for place in produces:
            add_arc_from_to(transition, places[place], net)
    initial, final = (
        Marking({places[name]: n for name, n in (tokens or {}).items()})
        for tokens in (ours.initial, ours.final)
    )
    return net, initial, final, stochastic_map
