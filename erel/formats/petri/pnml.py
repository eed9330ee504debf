"""PNML with the weights of ProM's StochasticPetriNet plug-in, which pm4py reads too."""

import warnings
from collections import Counter
from xml.etree.ElementTree import Element

from erel.errors import ModelError
from erel.formats.petri.net import Net, NetTransition, net_of
from erel.formats.petri.reachability import graph_of_net
from erel.formats.values import activity, number, whole
from erel.models.graph import ActionGraph
from erel.models.model import Model
from erel.wording import quoted
from erel.xml_text import add, check_labels, parse, serialise

_TOOL = "StochasticPetriNet"
_INVISIBLE = "$invisible$"
_NET_TYPE = "http://www.pnml.org/version-2009/grammar/pnmlcoremodel"


def loads(text: str) -> ActionGraph:
    """The graph of a `.pnml` file, if its net is bounded and deterministic."""
    nets = list(parse(text).iter("net"))
    if len(nets) != 1:
        raise ModelError(f"the file has {len(nets)} <net> elements; give it exactly one")
    pages = [nets[0], *nets[0].iter("page")]
    places, transitions, arcs = (
        [element for page in pages for element in page.findall(tag)]
        for tag in ("place", "transition", "arc")
    )
    for name, uses in Counter(node.get("id") for node in places + transitions).items():
        if name is None or uses > 1:
            problem = "one has none" if name is None else f"{uses} have {name!r}"
            raise ModelError(f"each place and transition needs an id of its own, but {problem}")
    initial = Counter({p.attrib["id"]: _tokens(p, "initialMarking/text", 0) for p in places})
    if not initial.total():
        raise ModelError("the net has no start; give a place an <initialMarking>")
    by_name = {element.attrib["id"]: _transition(element) for element in transitions}
    for arc in arcs:
        _connect(arc, initial, by_name)
    ends = nets[0].iterfind("finalmarkings/marking[1]/place")
    final = Counter({place.get("idref", ""): _tokens(place, "text", 0) for place in ends})
    graph = graph_of_net(Net(list(initial), list(by_name.values()), initial, +final))
    if unweighted := sum("weight" not in _properties(element) for element in transitions):
        warnings.warn(
            f"{unweighted} of the net's {len(transitions)} transitions have no weight and count "
            "as 1; `erel retune` learns probabilities from a log",
            stacklevel=3,
        )
    return graph


def _tokens(element: Element, path: str, default: int) -> int:
    name = element.get("id") or element.get("idref")
    what = f"the number of tokens of {element.tag} {name}"
    tokens = whole(element.findtext(path, default), what)
    if tokens < 0:
        raise ModelError(f"{what} is {tokens}; it cannot be negative")
    return tokens


def _properties(transition: Element) -> dict[str | None, str]:
    found = transition.iterfind(f"toolspecific[@tool='{_TOOL}']/property")
    return {element.get("key"): (element.text or "").strip() for element in found}


def _transition(element: Element) -> NetTransition:
    name, properties = element.attrib["id"], _properties(element)
    if element.get("guard", "true") != "true":
        raise ModelError(f"transition {name} has a guard; only nets without data can be read")
    silent = properties.get("invisible", "").lower() == "true" or any(
        tool.get("activity") == _INVISIBLE for tool in element.iterfind("toolspecific")
    )
    return NetTransition(
        name,
        None if silent else activity(element.findtext("name/text", name), "a label"),
        number(properties.get("weight", 1), f"the weight of transition {name}"),
        Counter(),
        Counter(),
        whole(properties.get("priority", 1), f"the priority of transition {name}"),
    )


def _connect(arc: Element, places: Counter[str], transitions: dict[str, NetTransition]) -> None:
    source, target = arc.get("source", ""), arc.get("target", "")
    what = f"the arc from {quoted(source)} to {quoted(target)}"
    kinds = [arc.findtext("arctype/text"), *(kind.get("value") for kind in arc.iterfind("type"))]
    for kind in filter(None, kinds):
        if kind.strip().lower() != "normal":
            raise ModelError(f"{what} is of type {quoted(kind)}; only normal arcs can be read")
    tokens = _tokens(arc, "inscription/text", 1)
    if source in places and target in transitions:
        transitions[target].consumes[source] += tokens
    elif source in transitions and target in places:
        transitions[source].produces[target] += tokens
    else:
        raise ModelError(f"{what} must join a place and a transition of the net; correct its ends")


def dumps(model: Model) -> str:
    """The text of a `.pnml` file. Every transition is immediate, so that weights alone decide."""
    net = net_of(model)
    check_labels(transition.label or "" for transition in net.transitions)
    root = Element("pnml")
    body = add(root, "net", id="net", type=_NET_TYPE)
    page = add(body, "page", id="page")
    for place in net.places:
        element = add(page, "place", id=place)
        add(add(element, "name"), "text", place)
        if net.initial[place]:
            add(add(element, "initialMarking"), "text", net.initial[place])
    for transition in net.transitions:
        _add_transition(page, transition)
    for name, _, _, consumes, produces, _ in net.transitions:
        for source, target in [(p, name) for p in consumes] + [(name, p) for p in produces]:
            add(page, "arc", id=f"{source}-{target}", source=source, target=target)
    marking = add(add(body, "finalmarkings"), "marking")
    for place, tokens in (net.final or {}).items():
        add(add(marking, "place", idref=place), "text", tokens)
    return serialise(root)


def _add_transition(page: Element, transition: NetTransition) -> None:
    silent = transition.label is None
    element = add(page, "transition", id=transition.name)
    add(add(element, "name"), "text", transition.name if silent else transition.label)
    tool = add(element, "toolspecific", tool=_TOOL, version="0.2")
    add(tool, "property", "IMMEDIATE", key="distributionType")
    add(tool, "property", transition.priority, key="priority")
    add(tool, "property", str(silent).lower(), key="invisible")
    add(tool, "property", transition.weight, key="weight")
    if silent:
        add(element, "toolspecific", tool="ProM", version="6.4", activity=_INVISIBLE)
