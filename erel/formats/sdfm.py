"""Ebi's stochastic directly-follows model."""

from erel.formats.lines import Lines, spell_activity
from erel.formats.values import activity
from erel.models.graph import ActionGraph, arcs_of, exact
from erel.models.model import Model

_HEADER = "stochastic directly follows model"
_MULTILINE = "$multiline"


def loads(text: str) -> ActionGraph:
    """The graph of an `.sdfm` file."""
    lines = Lines(text, comments=True)
    lines.header(_HEADER)
    what = "the weight of empty traces"
    empty = lines.weight(lines.text(what), what)
    labels = tuple(_label(lines, node) for node in lines.counted("nodes"))
    end = len(labels) + 1

    def node(text: str) -> int:
        return lines.index(text, "node", len(labels)) + 1

    arcs = [(0, end, empty)] if empty else []
    for _ in lines.counted("start nodes"):
        target, weight = lines.fields("([^w]+)w(.+)", "a start node", "0w2/5")
        arcs.append((0, node(target), lines.weight(weight, "the weight")))
    for _ in lines.counted("end nodes"):
        source, weight = lines.fields("([^w]+)w(.+)", "an end node", "0w2/5")
        arcs.append((node(source), end, lines.weight(weight, "the weight")))
    for _ in lines.counted("edges"):
        source, target, weight = lines.fields("([^>]+)>([^w]+)w(.+)", "an edge", "0>1w2/5")
        arcs.append((node(source), node(target), lines.weight(weight, "the weight")))
    lines.finish()
    return ActionGraph(labels, arcs_of(arcs), ids=("start", *map(str, range(end - 1)), "end"))


def _label(lines: Lines, node: int) -> str:
    line = lines.text(f"the label of node {node}")
    return lines.multiline() if line == _MULTILINE else activity(line.removeprefix("$"), "a label")


def dumps(model: Model) -> str:
    """The text of an `.sdfm` file."""
    graph = model.drawn()
    end = graph.end
    arcs = [(s, t, exact(frequency)) for s, t, frequency in graph.arcs if frequency > 0]
    sections = {
        "nodes": [
            # Ebi drops one leading $, which keeps a label from being taken for a comment.
            spell_activity(label, prefix="$" * (label.lstrip()[:1] in "#$"), opening=_MULTILINE)
            for label in graph.labels
        ],
        "start nodes": [f"{t - 1}w{weight}" for s, t, weight in arcs if s == 0 and t != end],
        "end nodes": [f"{s - 1}w{weight}" for s, t, weight in arcs if s != 0 and t == end],
        "edges": [f"{s - 1}>{t - 1}w{weight}" for s, t, weight in arcs if s != 0 and t != end],
    }
    empty = sum(weight for s, t, weight in arcs if (s, t) == (0, end))
    lines = [_HEADER, "# empty traces weight", str(empty)]
    for name, items in sections.items():
        lines += [f"# number of {name}", str(len(items)), *items]
    return "\n".join(lines) + "\n"
