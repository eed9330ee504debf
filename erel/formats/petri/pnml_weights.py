"""Transitions' weights and priorities in PNML. The standard has none, so each tool has its own."""

import math
from collections import defaultdict
from xml.etree.ElementTree import Element

from erel.formats.values import number, whole
from erel.models.graph import Number

STOCHASTIC_TOOL = "StochasticPetriNet"


def properties(element: Element, tool: str = STOCHASTIC_TOOL) -> dict[str | None, str]:
    """The properties that a tool keeps in an element, by key."""
    found = element.iterfind(f"toolspecific[@tool='{tool}']/property")
    return {entry.get("key"): (entry.text or "").strip() for entry in found}


def weights_of(transitions: list[Element], arcs: list[Element]) -> dict[str, Number]:
    """By id, the weights that the file gives: ProM's and pm4py's, PIPE's rates, or WoPeD's.

    PIPE and WoPeD write a figure whether or not the user gave one, so theirs count only if they
    tell some transitions apart.
    """
    stated, rates = {}, {}
    for element in transitions:
        name = element.attrib["id"]
        if (weight := properties(element).get("weight")) is not None:
            stated[name] = number(weight, f"the weight of transition {name}")
        if (rate := element.findtext("rate/value")) is not None:
            rates[name] = number(rate.strip(), f"the rate of transition {name}")
    if len(set(rates.values())) < 2:
        rates = {}
    return _from_arcs(transitions, arcs) | rates | stated


def _from_arcs(transitions: list[Element], arcs: list[Element]) -> dict[str, Number]:
    """WoPeD has a choice's probabilities on the arcs out of its place, or out of its XOR split."""
    found = defaultdict(list)
    for arc in arcs:
        if (text := arc.findtext("toolspecific[@tool='WoPeD']/probability")) is not None:
            value = number(text.strip(), f"the probability of arc {arc.get('id')}")
            for end in ("source", "target"):
                found[arc.get(end)].append(value)
    if all(value in (0, 1) for values in found.values() for value in values):
        return {}
    return {t.attrib["id"]: math.prod(found[t.attrib["id"]]) for t in transitions}


def priorities_of(transitions: list[Element]) -> tuple[dict[str, int], list[str]]:
    """Each transition's priority by id, and notes."""
    found, as_in_pm4py = {}, True
    for element in transitions:
        name, own = element.attrib["id"], properties(element)
        # In PIPE an immediate transition goes before any timed one.
        timed = element.findtext("timed/value", "").strip() == "true"
        given = own.get("priority", "0" if timed else element.findtext("priority/value", "1"))
        found[name] = whole(given.strip(), f"the priority of transition {name}")
        kind = own.get("distributionType")
        as_in_pm4py &= kind is not None and found[name] == (kind == "IMMEDIATE")
    if as_in_pm4py and len(set(found.values())) > 1:
        return dict.fromkeys(found, 1), [
            "weights alone decide between immediate and timed transitions, as in pm4py; ProM "
            "would fire the immediate ones first"
        ]
    return found, []
