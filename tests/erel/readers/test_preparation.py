import json
from dataclasses import replace

import pytest

import erel
from erel.readers.preparation import preparation_notes
from tests.erel.formats.samples import context_graph
from tests.erel.readers.xes_text import attribute, document, event

MORE = attribute("team", "x") + attribute("logged", "2024-02-01")
WORK = document(
    event("a", "2024-01-01", "start", MORE) + event("a", "2024-01-02", "complete", MORE),
    event("b", "2024-01-03", "complete", MORE),
)
TABLE = "case,order,activity,timestamp\n1,7,a,2024-01-01\n2,7,b,2024-01-02\n"


def model_of(log):
    return replace(context_graph(log), preparation=json.loads(json.dumps(log.preparation)))


def test_the_preparation_is_json_that_prepares_a_log_again(read):
    keywords = {"lifecycle": "complete", "where": "team=x", "since": "2024-01", "without": "b"}
    log = read(WORK, ids=True, sheet="1", **keywords)
    assert log.preparation == {
        "lifecycle": "complete",
        "where": {"team": ["x"]},
        "since": "2024-01-01",
        "without": ["b"],
    }
    assert read(WORK, **model_of(log).preparation) == log


@pytest.mark.parametrize(
    ("text", "then", "now", "told"),
    [
        (WORK, {"lifecycle": "complete"}, {}, "--lifecycle complete is missing"),
        (WORK, {}, {"only": "a*"}, "--only 'a*' is extra"),
        (
            WORK,
            {"where": "team=x", "ends_with": "b"},
            {},
            "--where 'team=x' is missing; --ends-with b",
        ),
        (WORK, {"since": "2024"}, {"since": "2023"}, "2023-01-01 in place of --since 2024-01-01"),
        (WORK, {"top_activities": 1}, {}, "--top-activities 1 is missing"),
        (WORK, {"activity": "team"}, {}, "--activity team is missing"),
        (WORK, {"timestamp": "logged"}, {}, "--timestamp logged is missing"),
        (TABLE, {"case": "order"}, {}, "--case order is missing"),
    ],
    ids=lambda value: "log" if value in (WORK, TABLE) else None,
)
def test_an_option_that_is_missing_extra_or_different_is_named(read, text, then, now, told):
    (note,) = preparation_notes(read(text, **now), [("m.json", model_of(read(text, **then)))])
    assert "'m.json'" in note
    assert told in note


@pytest.mark.parametrize(
    ("preparation", "now"),
    [
        (None, {"only": "a"}),
        (
            {"lifecycle": "COMPLETE", "only": ["b", "a"]},
            {"lifecycle": "complete", "only": ["a", "b"]},
        ),
        ({"case": "Ticket", "activity": "State", "timestamp": "Day+Clock", "sheet": "2"}, {}),
        ({"timestamp": "time:timestamp", "classifier": "concept:name"}, {}),
        ({"without": ["z"], "top_activities": 5, "where": {"plant": ["1"]}}, {}),
        ({"only": 3, "where": [], "top_activities": "many", "new": {}}, {}),
    ],
)
def test_an_option_that_makes_no_difference_here_is_not_named(read, preparation, now):
    log = read(WORK, **now)
    assert preparation_notes(log, [("", replace(model_of(log), preparation=preparation))]) == []


def test_a_log_with_one_transition_needs_no_lifecycle(read):
    model = model_of(read(WORK, lifecycle="complete"))
    for text in (document(event("a", stage="complete")), TABLE):
        assert preparation_notes(read(text), [("", model)]) == []


def test_python_users_are_told_of_keywords(read):
    models = [("", model_of(read(WORK, lifecycle="complete")))]
    (note,) = preparation_notes(read(WORK), models, keywords=True)
    assert note.endswith("the model: lifecycle='complete' is missing.")


@pytest.mark.parametrize("measure", ["relevance", "deviations", "waits", "case_costs", "retune"])
def test_every_function_warns_of_a_file_that_is_read_without_the_models_options(
    read, tmp_path, measure
):
    model = model_of(read(WORK, "log.xes", lifecycle="complete"))
    with pytest.warns(UserWarning, match="lifecycle='complete' is missing"):
        getattr(erel, measure)(tmp_path / "log.xes", model)


def test_a_command_tells_once_of_all_models_with_one_difference(read, cli, tmp_path):
    paths = [tmp_path / "one.json", tmp_path / "two.json"]
    for path in paths:
        erel.write_model(model_of(read(WORK, "log.xes", lifecycle="complete")), path)
    command = ["erel", "score", "--log", tmp_path / "log.xes", "--model", *paths]
    assert cli(*command).err.count("--lifecycle complete is missing") == 1
    assert "prepared" not in cli(*command, "--lifecycle", "complete").err
