import json

import pytest

import erel


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "log.csv").write_text("case,activity\n1,a\n2,a\n3,a\n4,b\n")
    erel.write_model(erel.ActionGraph("a", [(0, 1, 1), (1, 2, 1)]), "small.json")
    for name, a in (("even.json", 1), ("[bold]tuned.json", 3)):
        erel.write_model(erel.ActionGraph("ab", [(0, 1, a), (0, 2, 1), (1, 3, 1), (2, 3, 1)]), name)


def test_json_has_a_line_for_each_model(cli):
    result = cli(
        "erel",
        "score",
        "--log",
        "log.csv",
        "--model",
        "small.json",
        "--model",
        "even.json",
        "--json",
    )
    small, even = map(json.loads, result.out.splitlines())
    assert (small["size"], small["coverage"], small["model_cost"]) == (5, 0.75, 0)
    assert (small["selector"], small["background"]) == pytest.approx((0.811278, 0.792481))
    assert (even["size"], even["bits"]) == (8, 1)


def test_the_table_marks_the_non_dominated_models(cli):
    result = cli(
        "erel",
        "score",
        "--model",
        "small.json",
        "even.json",
        "[bold]tuned.json",
        "--log",
        "log.csv",
    )
    rows = [line.split() for line in result.out.splitlines()[1:4]]
    assert [(row[0], row[-1] == "*") for row in rows] == [
        ("small.json", True),
        ("even.json", False),
        ("[bold]tuned.json", True),
    ]


def test_a_livelock_is_a_warning_on_standard_error(cli):
    erel.write_model(
        erel.SDFA(0, [(0, "a", 1, 0.5), (0, "b", 2, 0.5), (2, "b", 2, 1)]), "loop.sdfa"
    )
    result = cli("erel", "score", "--log", "log.csv", "--model", "loop.sdfa", "--json")
    assert json.loads(result.out)["coverage"] == 0.75
    assert "warning: the model can run forever" in result.err


def test_a_missing_model_exits_with_2(cli):
    result = cli("erel", "score", "--log", "log.csv", "--model", "none.json")
    assert (result.code, result.out) == (2, "")
    assert "none.json" in result.err


def test_retune_writes_the_counted_frequencies(cli):
    result = cli("erel", "retune", "--log", "log.csv", "--model", "even.json", "--out", "new.json")
    assert "1.000 → 0.811" in result.out
    assert erel.read_model("new.json").probability("a") == pytest.approx(0.75)


def test_retune_names_the_model_that_no_trace_fits(cli):
    erel.write_model(erel.ActionGraph(["z"], [(0, 1, 1), (1, 2, 1)]), "z.json")
    result = cli("erel", "retune", "--log", "log.csv", "--model", "z.json", "--out", "new.json")
    assert result.code == 2
    assert "error: z.json: no trace of the log fits" in result.err


def test_a_model_does_not_beat_itself_by_being_saved_as_an_automaton(cli):
    erel.write_model(erel.read_model("even.json"), "even.sdfa")
    result = cli("erel", "score", "--log", "log.csv", "--json", "--model", "even.json", "even.sdfa")
    graph, automaton = map(json.loads, result.out.splitlines())
    assert automaton["size"] < graph["size"]
    assert graph["non_dominated"] and automaton["non_dominated"]
