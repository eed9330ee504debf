"""PNML with the weights of ProM's StochasticPetriNet plug-in, which pm4py reads too."""

import json
import re
from collections import Counter
from xml.etree.ElementTree import Element

from erel.errors import ModelError
from erel.formats.json_text import parse as parse_json
from erel.formats.node_link import coverage_of, preparation_of
from erel.formats.petri.net import Net, checked_net, net_of
from erel.formats.petri.pnml_weights import STOCHASTIC_TOOL, priorities_of, properties, weights_of
from erel.formats.values import activity, whole
from erel.models.graph import Number
from erel.models.model import Model
from erel.models.petri.markings import NetTransition
from erel.models.petri.net import PetriNet
from erel.wording import listed, quoted
from erel.xml_text import add, check_labels, parse, serialise

_OUR_TOOL = "erel"
_INVISIBLE = "$invisible$"
_NET_TYPE = "http://www.pnml.org/version-2009/grammar/pnmlcoremodel"
_SILENT_KEYS = {"invisible": True, "isinvisible": True, "silent": True, "issilent": True}
_SILENT_KEYS |= {"visible": False}
_TRUTHS = {"true": True, "1": True, "yes": True, "false": False, "0": False, "no": False}
# What miners call their silent transitions. An activity could have such a name too.
_SILENT_NAME = re.compile(
    r"(?i)τ|tau(split|join)?([ _]?\d+| from tree| start| end)?|(skip|loop|init_loop|hid|inv)_\d+"
    r"|(silent|invisible)[ _]?\d*|none"
)


def loads(text: str) -> PetriNet:
    """The net of a `.pnml` file."""
    nets = list(parse(text).iter("net"))
    if nets and (inner := nets[0].find(".//page[net]")) is not None:
        raise ModelError(
            f"{quoted(inner.get('id', ''))} is a subprocess, with a net of its own; put its places "
            "and transitions into the main net"
        )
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
    initial, final = (
        Counter({place.attrib["id"]: _tokens(place, tag, 0) for place in places})
        for tag in ("initialMarking", "finalMarking")
    )
    labels, notes = _labels(transitions)
    weights, (priorities, assumed) = weights_of(transitions, arcs), priorities_of(transitions)
    by_name = {}
    for element, label in zip(transitions, labels, strict=True):
        name = element.attrib["id"]
        if element.get("guard", "true") != "true":
            raise ModelError(f"transition {name} has a guard; only nets without data can be read")
        weight = weights.get(name, 1)
        by_name[name] = NetTransition(name, label, weight, Counter(), Counter(), priorities[name])
    # A page may stand for a node of another page by a reference.
    references = {node.get("id"): node.get("ref") for page in pages for node in page}
    for arc in arcs:
        for end in ("source", "target"):
            arc.set(end, references.get(arc.get(end)) or arc.get(end, ""))
        _connect(arc, initial, by_name)
    finals = [
        Counter({place.get("idref", ""): _tokens(place, ".", 1) for place in ends.iter("place")})
        for markings in nets[0].iter()
        if markings.tag.lower() == "finalmarkings"
        for ends in markings.iterfind("marking")
    ]
    ours = properties(nets[0], _OUR_TOOL)
    found = Net(
        tuple(initial),
        tuple(by_name.values()),
        initial,
        tuple(+ends for ends in finals or [final]),
        coverage_of(ours.get("coverage")),
        preparation_of(parse_json(ours.get("preparation", "null"))),
    )
    return checked_net(found, len(transitions) - len(weights), notes + assumed)


def _text(element: Element, tag: str) -> str | None:
    """The text of a label, which the standard keeps in <text> and older tools in <value>."""
    label = element.find(tag)
    if label is None:
        return None
    inner = next((child for child in label.iter() if child.tag in ("text", "value")), label)
    return inner.text or ""


def _name(transition: Element) -> str | None:
    name = _text(transition, "name")
    return transition.get("name", transition.get("label")) if name is None else name


def _tokens(element: Element, tag: str, default: int) -> int:
    name = element.get("id") or element.get("idref")
    what = f"the number of tokens of {element.tag} {name}"
    # PIPE puts the tokens' colour before their number.
    tokens = whole((_text(element, tag) or "").strip().removeprefix("Default,") or default, what)
    if tokens < 0:
        raise ModelError(f"{what} is {tokens}; it cannot be negative")
    return tokens


def _declared_silent(transition: Element) -> bool | None:
    """Whether the transition is marked as silent or as visible; None if as neither.

    The standard has no such mark, so tools use attributes, elements and properties of their own.
    """
    flags = set[bool]()
    # A hidden caption says nothing of the transition.
    drawn = {
        part for tag in ("graphics", "name") for e in transition.iter(tag) for part in e.iter()
    }
    if _INVISIBLE in (_name(transition) or ""):
        return True
    for element in (part for part in transition.iter() if part not in drawn):
        text = element.text or ""
        if _INVISIBLE in element.get("activity", "") + text:
            return True
        own = element.get("key", element.tag), element.get("value", _value(element))
        for key, value in (*element.attrib.items(), own):
            silent, truth = _SILENT_KEYS.get(key.lower()), _TRUTHS.get(value.strip().lower())
            if silent is not None and truth is not None:
                flags.add(silent == truth)
    return max(flags, default=None)


def _value(flag: Element) -> str:
    """What a flag's element says, in itself or in its <text>. An empty one is set."""
    return "".join(text for part in (flag, *flag) if (text := part.text)).strip() or "true"


def _labels(transitions: list[Element]) -> tuple[list[str | None], list[str]]:
    """Each transition's activity, and notes. A nameless one is silent, unless all are nameless."""
    rows = [(t.attrib["id"], _name(t), _declared_silent(t)) for t in transitions]
    any_named = any(name and name.strip() and not silent for _, name, silent in rows)
    labels, nameless, suspect = list[str | None](), [], []
    for identity, name, silent in rows:
        if silent is None and not (name or "").strip():
            name, silent = None, any_named
            nameless += [identity] * silent
        label = None if silent else activity(identity if name is None else name, "a label")
        if label and _SILENT_NAME.fullmatch(label) and silent is None:
            suspect.append(label)
        labels.append(label)
    notes = []
    if nameless:
        notes.append(f"transitions without a name are taken as silent: {listed(nameless, 5)}")
    if suspect:
        notes.append(
            f"transitions named {listed(dict.fromkeys(suspect), 5)} are taken as activities; to "
            "make one silent, remove its <name>"
        )
    return labels, notes


def _connect(arc: Element, places: Counter[str], transitions: dict[str, NetTransition]) -> None:
    source, target = arc.get("source", ""), arc.get("target", "")
    what = f"the arc from {quoted(source)} to {quoted(target)}"
    kinds = [_text(arc, "arctype"), *(kind.get("value") for kind in arc.iterfind("type"))]
    for kind in filter(None, kinds):
        if kind.strip().lower() != "normal":
            raise ModelError(f"{what} is of type {quoted(kind)}; only normal arcs can be read")
    tokens = _tokens(arc, "inscription", 1)
    if source in places and target in transitions:
        transitions[target].consumes[source] += tokens
    elif source in transitions and target in places:
        transitions[source].produces[target] += tokens
    else:
        raise ModelError(f"{what} must join a place and a transition of the net; correct its ends")


def dumps(model: Model) -> str:
    """The text of a `.pnml` file. Every transition is immediate, so that weights alone decide."""
    net = net_of(model)
    check_labels([*net.places, *(t.name + (t.label or "") for t in net.transitions)])
    ids = _ids([*net.places, *(transition.name for transition in net.transitions)])
    root = Element("pnml")
    body = add(root, "net", id="net", type=_NET_TYPE)
    page = add(body, "page", id="page")
    for place in net.places:
        element = add(page, "place", id=ids[place])
        add(add(element, "name"), "text", place)
        if net.initial[place]:
            add(add(element, "initialMarking"), "text", net.initial[place])
    for transition in net.transitions:
        _add_transition(page, transition, ids[transition.name])
    for name, _, _, consumes, produces, _ in net.transitions:
        arcs = [(ids[place], ids[name], n) for place, n in consumes.items()]
        for source, target, n in arcs + [(ids[name], ids[p], n) for p, n in produces.items()]:
            arc = add(page, "arc", id=f"{source}-{target}", source=source, target=target)
            if n > 1:
                add(add(arc, "inscription"), "text", n)
    if net.finals:
        markings = add(body, "finalmarkings")
        for final in net.finals:
            marking = add(markings, "marking")
            for place, tokens in final.items():
                add(add(marking, "place", idref=ids[place]), "text", tokens)
    ours = {"coverage": net.coverage, "preparation": net.preparation}
    if known := {key: value for key, value in ours.items() if value is not None}:
        tool = add(body, "toolspecific", tool=_OUR_TOOL, version="1")
        for key, value in known.items():
            add(tool, "property", json.dumps(value, default=dict), key=key)
    return serialise(root)


def _ids(names: list[str]) -> dict[str, str]:
    """The names themselves, unless one has a space, which an XML id cannot."""
    if any(re.search(r"\s", name) for name in names):
        return {name: f"n{number}" for number, name in enumerate(names)}
    return {name: name for name in names}


def _decimal(weight: Number) -> float:
    """Other tools read no fractions."""
    return int(weight) if weight == int(weight) else float(weight)


def _add_transition(page: Element, transition: NetTransition, identity: str) -> None:
    silent = transition.label is None
    element = add(page, "transition", id=identity)
    add(add(element, "name"), "text", transition.name if silent else transition.label)
    tool = add(element, "toolspecific", tool=STOCHASTIC_TOOL, version="0.2")
    add(tool, "property", "IMMEDIATE", key="distributionType")
    add(tool, "property", transition.priority, key="priority")
    add(tool, "property", str(silent).lower(), key="invisible")
    add(tool, "property", _decimal(transition.weight), key="weight")
    if silent:
        add(element, "toolspecific", tool="ProM", version="6.4", activity=_INVISIBLE)
