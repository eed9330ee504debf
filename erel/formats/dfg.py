"""pm4py's directly-follows graph: its `.dfg` file and its (dfg, starts, ends) triple."""

import math
from collections import Counter, defaultdict
from collections.abc import Mapping
from fractions import Fraction

from erel.errors import ModelError
from erel.formats.drawn_arcs import without_detours
from erel.formats.lines import Lines
from erel.formats.values import activity, number, simple
from erel.models.graph import ActionGraph, arcs_of
from erel.models.model import Model
from erel.wording import quoted

_LARGEST_SCALE = 10**15
_OTHER_FORMATS = "use .pnml, .sdfm or .json"


def to_dfg(model: Model) -> tuple[dict[tuple[str, str], int], dict[str, int], dict[str, int]]:
    """pm4py's triple: the frequencies of arcs, of start activities and of end activities.

    Raises `ModelError` for split nodes or an empty trace, which the triple cannot hold.
    """
    graph = without_detours(model, "pm4py's directly-follows graph").drawn()
    if graph.is_split:
        label, nodes = Counter(graph.labels).most_common(1)[0]
        raise ModelError(
            f"pm4py's directly-follows graph has one node for each activity, but {label!r} has "
            f"{nodes}; discover with --no-split, or {_OTHER_FORMATS}"
        )
    arcs, starts, ends = {}, {}, {}
    for source, target, frequency in _whole_frequencies(graph):
        match graph.label(source), graph.label(target):
            case str(before), str(after):
                arcs[before, after] = frequency
            case None, str(first):
                starts[first] = frequency
            case str(last), None:
                ends[last] = frequency
            case _:
                raise ModelError(
                    f"pm4py's directly-follows graph cannot hold the empty trace; {_OTHER_FORMATS}"
                )
    return arcs, starts, ends


def _whole_frequencies(graph: ActionGraph) -> list[tuple[int, int, int]]:
    """The arcs, scaled up at the nodes whose frequencies are not whole numbers."""
    leaving: dict[int, dict[int, Fraction]] = defaultdict(dict)
    for source, target, frequency in graph.arcs:
        if frequency > 0:
            leaving[source][target] = simple(frequency) or Fraction(frequency)
    arcs = []
    for source, shares in leaving.items():
        needed = Fraction(math.lcm(*(share.denominator for share in shares.values())))
        scale = min(needed, max(Fraction(1), _LARGEST_SCALE / sum(shares.values(), Fraction())))
        arcs += [(source, target, max(1, round(f * scale))) for target, f in shares.items()]
    return arcs


def from_dfg(
    dfg: Mapping[tuple[str, str], float], starts: Mapping[str, float], ends: Mapping[str, float]
) -> ActionGraph:
    """The graph of pm4py's triple, as `pm4py.discover_dfg` gives it.

    Raises `ModelError` if it is invalid, as when a filter has left an activity with no way on.
    """
    names = dict.fromkeys([*starts, *(name for pair in dfg for name in pair), *ends])
    node = {name: index for index, name in enumerate(names, 1)}
    arcs = [(0, node[name], number(n, f"start activity {name!r}")) for name, n in starts.items()]
    arcs += [(node[a], node[b], number(n, f"arc {(a, b)}")) for (a, b), n in dfg.items()]
    arcs += [(node[a], len(node) + 1, number(n, f"end activity {a!r}")) for a, n in ends.items()]
    return ActionGraph(tuple(activity(name, "an activity") for name in names), arcs_of(arcs))


def loads(text: str) -> ActionGraph:
    """The graph of a `.dfg` file."""
    if text.lstrip().startswith("{"):
        raise ModelError("this is Ebi's JSON .dfg, not pm4py's; have Ebi convert it to .sdfm")
    lines = Lines(text, comments=False)
    labels = tuple(
        activity(lines.text(f"activity {index}"), "a label")
        for index in lines.counted("activities")
    )
    end = len(labels) + 1

    def node(text: str) -> int:
        return lines.index(text, "activity", len(labels)) + 1

    arcs = []
    for _ in lines.counted("start activities"):
        target, count = lines.fields("([^x]+)x(.+)", "a start activity", "0x12")
        arcs.append((0, node(target), lines.weight(count, "the frequency")))
    for _ in lines.counted("end activities"):
        source, count = lines.fields("([^x]+)x(.+)", "an end activity", "0x12")
        arcs.append((node(source), end, lines.weight(count, "the frequency")))
    while lines.has_more():
        source, target, count = lines.fields("([^>]+)>([^x]+)x(.+)", "an arc", "0>1x12")
        arcs.append((node(source), node(target), lines.weight(count, "the frequency")))
    return ActionGraph(labels, arcs_of(arcs), ids=("start", *map(str, range(end - 1)), "end"))


def dumps(model: Model) -> str:
    """The text of a `.dfg` file."""
    arcs, starts, ends = to_dfg(model)
    index = {label: i for i, label in enumerate(model.drawn().labels)}
    for label in index:
        if not label.strip() or "\n" in label or "\r" in label:
            raise ModelError(
                f"a .dfg file gives each activity one line, so it cannot hold {quoted(label)}; "
                "use .pnml or .json"
            )
    lines: list[object] = [len(index), *index]
    for counts in (starts, ends):
        lines += [len(counts), *(f"{index[label]}x{n}" for label, n in counts.items())]
    lines += [f"{index[a]}>{index[b]}x{n}" for (a, b), n in arcs.items()]
    return "".join(f"{line}\n" for line in lines)
