"""GraphML, with the attributes of `to_networkx`."""

import io

import networkx as nx

from erel.formats.networkx_graph import to_networkx
from erel.models.model import Model
from erel.xml_text import check_labels, keep_returns


def dumps(model: Model) -> str:
    """The text of a `.graphml` file."""
    check_labels(model.drawn().labels)
    file = io.BytesIO()
    nx.write_graphml_xml(to_networkx(model), file, infer_numeric_types=True)
    return keep_returns(file.getvalue().decode())
