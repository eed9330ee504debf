"""Ebi's stochastic labelled Petri net."""

from collections import Counter

from erel.errors import ModelError
from erel.formats.lines import Lines, spell_activity
from erel.formats.petri.net import net_of
from erel.formats.values import activity
from erel.models.graph import exact
from erel.models.model import Model
from erel.models.petri.markings import NetTransition
from erel.models.petri.net import PetriNet
from erel.wording import quoted

_HEADER = "stochastic labelled Petri net"
_MULTILINE = "multiline label"


def loads(text: str) -> PetriNet:
    """The net of an `.slpn` file."""
    lines = Lines(text, comments=True)
    lines.header(_HEADER)
    initial = Counter(
        {f"place {i}": lines.count(f"the marking of place {i}") for i in lines.counted("places")}
    )
    places = tuple(initial)

    def arcs(what: str) -> Counter[str]:
        return Counter(
            places[lines.index(lines.text(f"the {what}"), "place", len(places))]
            for _ in lines.counted(what)
        )

    transitions = []
    for index in lines.counted("transitions"):
        name = f"transition {index}"
        label = _label(lines, name)
        weight = lines.weight(lines.text(f"the weight of {name}"), f"the weight of {name}")
        consumes, produces = arcs(f"input places of {name}"), arcs(f"output places of {name}")
        transitions.append(NetTransition(str(index), label, weight, consumes, produces))
    lines.finish()
    return PetriNet(places, tuple(transitions), initial)


def _label(lines: Lines, transition: str) -> str | None:
    line = lines.text(f"the label of {transition}")
    if line == _MULTILINE:
        return lines.multiline()
    keyword = line.split()[0]
    if keyword.lower() == "label":
        return activity(line[len(keyword) :], "a label")
    if line.lower() != "silent":
        raise lines.error(f"{transition} is {quoted(line)}; write 'label' and a name, or 'silent'")
    return None


def dumps(model: Model) -> str:
    """The text of an `.slpn` file."""
    if isinstance(model, PetriNet) and model.markings.stuck.any():
        raise ModelError(
            "an .slpn file has no final marking, so the runs of this net that get stuck would "
            "become traces; use .pnml"
        )
    net = net_of(model)
    index = {place: i for i, place in enumerate(net.places)}
    lines: list[object] = [_HEADER, "# number of places", len(net.places), "# initial marking"]
    lines += [net.initial[place] for place in net.places]
    lines += ["# number of transitions", len(net.transitions)]
    for number, (_, label, weight, consumes, produces, _) in enumerate(net.transitions):
        lines += [
            f"# transition {number}",
            "silent"
            if label is None
            else spell_activity(label, prefix="label ", opening=_MULTILINE),
            "# weight",
            exact(weight),
        ]
        for side, tokens in (("input", consumes), ("output", produces)):
            lines += [f"# number of {side} places", tokens.total()]
            lines += [index[place] for place in tokens.elements()]
    return "".join(f"{line}\n" for line in lines)
