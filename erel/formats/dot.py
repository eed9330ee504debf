"""Graphviz DOT, with exact frequencies and probabilities as attributes."""

from erel.formats.networkx_graph import to_networkx
from erel.models.model import Model

# Graphviz reads backslash sequences and HTML entities in labels.
_ESCAPES = str.maketrans(
    {"\\": "\\\\", '"': '\\"', "&": "&amp;", "\n": "\\n", "\r": "&#13;", "\0": "\ufffd"}
)
_SHAPES = {"start": "circle", "activity": "box", "end": "doublecircle"}


def dumps(model: Model) -> str:
    """The text of a `.dot` file."""
    graph = to_networkx(model)
    lines = [
        f"{node} [{_attributes({**data, 'shape': _SHAPES[data['kind']]})}];"
        for node, data in graph.nodes(data=True)
    ]
    for source, target, data in graph.edges(data=True):
        label = f"{data['probability']:.3g}"
        lines.append(f"{source} -> {target} [{_attributes({'label': label, **data})}];")
    return "digraph model {\n" + "".join(f"  {line}\n" for line in lines) + "}\n"


def _attributes(values: dict[str, object]) -> str:
    return ", ".join(f'{key}="{str(value).translate(_ESCAPES)}"' for key, value in values.items())
