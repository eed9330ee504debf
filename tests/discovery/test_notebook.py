"""The example notebook, in a real kernel."""

import pytest

from tests.reference import ROOT

nbclient = pytest.importorskip("nbclient")
nbformat = pytest.importorskip("nbformat")

NOTEBOOK = ROOT / "docs" / "example.ipynb"
WITH_MAGIC = "%matplotlib inline\nfrontier.plot()"


@pytest.fixture(scope="module")
def outputs():
    """What each cell shows, by its code."""
    notebook = nbformat.read(NOTEBOOK, 4)
    notebook.cells.append(nbformat.v4.new_code_cell(WITH_MAGIC))
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("PYTHONPATH", str(ROOT))
        patch.delenv("MPLBACKEND", raising=False)
        nbclient.execute(notebook, cwd=NOTEBOOK.parent, timeout=600)
    return {cell.source: cell.outputs for cell in notebook.cells if cell.cell_type == "code"}


def shown(outputs, ending):
    """All that the first cell whose code ends so displays, as (media type, content)."""
    cell = next(found for code, found in outputs.items() if code.endswith(ending))
    return [pair for output in cell for pair in output.get("data", {}).items()]


def markup(outputs, ending):
    return "".join(text for kind, text in shown(outputs, ending) if kind != "text/plain")


def test_it_is_stored_without_outputs():
    assert not any(cell.get("outputs") for cell in nbformat.read(NOTEBOOK, 4).cells)


def test_nothing_warns(outputs):
    assert [o.text for cell in outputs.values() for o in cell if o.get("name") == "stderr"] == []


def test_the_search_shows_a_bar(outputs):
    assert "<progress" in markup(outputs, "\nfrontier")


def test_a_point_shows_as_its_map(outputs):
    assert "<svg" in markup(outputs, "frontier.overview")
    assert "Check stock" in markup(outputs, "frontier.overview")


@pytest.mark.parametrize("code", ["frontier.plot()", WITH_MAGIC])
def test_the_plot_shows_once(outputs, code):
    assert [kind for kind, _ in shown(outputs, code)].count("image/png") == 1


def test_answers_show_as_tables_and_relevance_as_its_bits(outputs):
    for ending in ("log=log)", "waits(log, frontier.overview.model)", "cases.head()"):
        assert "<table" in markup(outputs, ending)
    assert "bits" in markup(outputs, "relevance(log, model)")
