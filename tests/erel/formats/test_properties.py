"""Any model survives its files, and any damage to a file gives a model or our own error."""

import json
import math
import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import erel
from erel.formats import graph_json
from erel.log import log_of_traces
from erel.readers.labels import clean
from tests.erel.formats.samples import AWKWARD, assert_same_language, context_graph, looping_log
from tests.erel.nets import optional_parallel

quick = settings(derandomize=True, database=None, deadline=None, max_examples=25)

letters = st.characters(exclude_categories=["Cs", "Cc", "Cn"])
names = st.sampled_from(AWKWARD) | st.text(letters, min_size=1, max_size=4).map(clean).filter(bool)
frequencies = st.integers(1, 10**12) | st.floats(1e-12, 1e12)


@st.composite
def graphs(draw):
    """A log, and a graph that it fits, perhaps split, with any frequencies."""
    activities = st.sampled_from(draw(st.lists(names, min_size=1, max_size=3, unique=True)))
    log = log_of_traces(draw(st.lists(st.lists(activities, max_size=4), min_size=1, max_size=5)))
    graph = context_graph(log, draw(st.integers(1, 2)))
    return log, erel.ActionGraph(
        graph.labels, [(s, t, draw(frequencies)) for s, t, _ in graph.arcs]
    )


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("models")


@pytest.mark.parametrize("extension", [".json", ".sdfa", ".sdfm", ".slpn", ".pnml"])
@quick
@given(graphs())
def test_any_graph_keeps_its_probabilities(folder, extension, drawn):
    log, model = drawn
    again = erel.read_model(*erel.write_model(model, folder / f"m{extension}"))
    assert_same_language(log, model, again)


@quick
@given(graphs())
def test_a_graph_file_has_32_bit_integers_for_entropia_and_the_exact_graph_for_us(drawn):
    _, model = drawn
    document = json.loads(graph_json.dumps(model))
    assert graph_json.from_document(document) == model
    for entry in (*document["nodes"], *document["arcs"]):
        assert type(entry["freq"]) is int
        assert 0 < entry["freq"] < 2**31
        entry.pop("exact", None)
    for step, rounded in zip(model.steps, graph_json.from_document(document).steps, strict=True):
        assert rounded.probability == pytest.approx(step.probability, abs=3e-8)


def test_decimal_frequencies_are_scaled_no_more_than_needed_and_an_edit_to_them_counts():
    model = erel.ActionGraph("a", [(0, 1, 538.8), (0, 2, 61.2), (1, 2, 600)])
    document = graph_json.to_document(model)
    assert [arc["freq"] for arc in document["arcs"]] == [5388, 612, 600]
    document["arcs"][1]["freq"] = 5388
    assert graph_json.from_document(document).probability("a") == 0.5


LOG = looping_log()
GRAPH = context_graph(LOG)
SAMPLES = {
    **{f"graph{extension}": GRAPH for extension in (".json", ".sdfa", ".sdfm", ".dfg", ".pnml")},
    "what-if.json": erel.with_branch(GRAPH, "a", "b", 0.123),
    "map.json": erel.TolerantMap("ab", [(0, 1, 5), (1, 2, 4), (2, 3, 6)], "abc", (1, 2, 3)),
    "net.pnml": optional_parallel(),
    "net.slpn": optional_parallel(),
}
ODD = b'0 -1 2 0.5 1e999 1e-320 1e140 1/0 NaN null true [] {} "" "\\ud800" \xff \0 \xc2\xb2'.split()
ODD += [b"9" * 5000, b"9" * 100, b"\n", b""]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", SAMPLES)
def test_a_mutated_file_gives_a_usable_model_or_our_error(tmp_path, name):
    (path,) = erel.write_model(SAMPLES[name], tmp_path / name)
    tokens = re.findall(rb'"[^"]*"|[0-9.]+|[a-z]+|\s+|.', path.read_bytes(), re.DOTALL)
    values = [at for at, token in enumerate(tokens) if token.strip(b'"')[:1].isdigit()]
    anywhere = st.integers(0, len(tokens) - 1)
    edits = st.tuples(
        st.sampled_from(values) | anywhere, st.sampled_from(ODD) | st.sampled_from(tokens)
    )
    outcomes = set()

    @settings(quick, max_examples=100)
    @given(st.lists(edits, min_size=1, max_size=2), st.sampled_from([1, 1, 1, 1, 0.9, 0.3]))
    def check(changes, kept):
        mutant = (dict(enumerate(tokens)) | dict(changes)).values()
        path.write_bytes(b"".join(list(mutant)[: int(kept * len(tokens))]))
        try:
            bits = erel.relevance(LOG, erel.read_model(path)).bits
        except erel.ModelError:
            outcomes.add("refused")
        else:
            outcomes.add("read")
            assert LOG.entropy <= bits < math.inf

    check()
    assert outcomes == {"refused", "read"}
