"""What earlier releases stored still opens, whole. The samples are of the log below.

The folder's pictures and report are left out: nothing reads them back.
"""

import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import discovery
import erel
from tests.discovery.stored import finished_trials
from tests.reference import words

FROZEN = Path(__file__).with_name("frozen")
LOG = words(amx=50, bmy=40, am=5, bmx=3, _=2)


def test_a_model_of_version_1_opens():
    model = erel.read_model(FROZEN / "model-1.json")
    assert (model.size, model.coverage, model.is_split) == (19, 1, True)
    assert [model.probability(trace) for trace, _ in LOG] == pytest.approx(LOG.counts / 100)


def test_an_output_folder_of_version_1_opens_and_can_be_replaced(tmp_path):
    frontier = discovery.Frontier.load(FROZEN / "folder-1")
    assert [point.size for point in frontier] == [7, 9, 10, 13, 15, 16]
    assert [point.size for point in frontier.plain] == [7, 9, 10, 13, 15, 16]
    assert (frontier.facts.traces, frontier.facts.holdout_traces) == (80, 20)
    assert (frontier.settings["keep"], frontier.settings["pick"]) == (("m",), "holdout")
    assert frontier.picked.model == erel.read_model(FROZEN / "folder-1" / "model.json")
    assert frontier.picked.holdout_bits == pytest.approx(2.6957969)
    assert [other.name for other in frontier.comparisons] == ["mine"]
    assert len(frontier.baselines) == 4
    copy = shutil.copytree(FROZEN / "folder-1", tmp_path / "copy")
    frontier.save(copy)
    assert discovery.Frontier.load(copy) == frontier


def test_a_model_of_version_2_opens():
    model = erel.read_model(FROZEN / "model-2.json")
    assert (model.size, model.hidden, model.entries) == (10, ("b", "x", "y"), (1, 3))
    assert (model.other, model.visits) == ((45, 0, 50, 43), (100, 55, 55, 43, 100))
    assert erel.relevance(LOG, model).bits == pytest.approx(7.2219154)


def test_an_output_folder_of_version_2_opens_and_can_be_replaced(tmp_path):
    frontier = discovery.Frontier.load(FROZEN / "folder-2")
    assert [point.size for point in frontier] == list(range(5, 15))
    assert frontier.settings["tolerant"]
    assert frontier.best().on_map == pytest.approx(90 / 91)
    assert frontier.overview.model == erel.read_model(FROZEN / "folder-2" / "overview.json")
    assert frontier.overview.holdout_bits == pytest.approx(2.2180027)
    assert frontier.facts.main_activities[0] == ("m", 79)
    assert frontier.facts.preparation == frontier.picked.model.preparation == {"without": ["x"]}
    assert [other.unit for other in frontier.comparisons] == ["nodes + arcs"]
    copy = shutil.copytree(FROZEN / "folder-2", tmp_path / "copy")
    frontier.save(copy)
    assert discovery.Frontier.load(copy) == frontier


def test_an_output_folder_of_version_3_opens_and_can_be_replaced(tmp_path):
    """Its log has x, y and z in any order, and a last step that the first one decides."""
    frontier = discovery.Frontier.load(FROZEN / "folder-3")
    assert frontier.settings["parallel"]
    assert frontier.blocks == [[["x"], ["y"], ["z"]]]
    assert frontier.parallel.model == erel.read_model(FROZEN / "folder-3" / "parallel.json")
    assert frontier.best().model.block_activities == frontier.blocks
    chances = [frontier.rules.model.probability(trace) for trace in ("axyzc", "axyzd")]
    assert chances == pytest.approx([0.07742506, 0.00123459], rel=1e-5)
    assert frontier.rules.holdout_bits == pytest.approx(3.8088402)
    assert [each.file for each in frontier.recommendations][:2] == ["parallel.json", "rules.json"]
    copy = shutil.copytree(FROZEN / "folder-3", tmp_path / "copy")
    frontier.save(copy)
    assert discovery.Frontier.load(copy) == frontier


@pytest.mark.parametrize("name", ["study-1", "study-2", "study-2-tolerant"])
def test_a_study_is_found_resumed_and_extended(name, tmp_path):
    with closing(sqlite3.connect(tmp_path / "study.db")) as database:
        database.executescript((FROZEN / f"{name}.sql").read_text())
    url = f"sqlite:///{tmp_path / 'study.db'}"
    assert len(finished_trials(url)) == 3
    frontier = discovery.discover(LOG, 20, trials=5, storage=url, tolerant="tolerant" in name)
    assert len(finished_trials(url)) == 5
    assert frontier.best().bits == pytest.approx(LOG.entropy)
