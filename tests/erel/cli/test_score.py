import json

import pytest

import erel
from tests.erel.nets import net, optional_parallel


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


def tolerant_file():
    return erel.write_model(erel.TolerantMap("a", [(0, 1, 1), (1, 2, 1)], "ab", (1, 1)), "map.json")


def test_a_tolerant_map_is_scored_with_its_share_on_the_map_in_its_own_currency(cli):
    given = ("erel", "score", "--log", "log.csv", "--model", "even.json", *tolerant_file())
    strict, tolerant = map(json.loads, cli(*given, "--json").out.splitlines())
    assert "on_map" not in strict
    assert (tolerant["on_map"], tolerant["size_unit"]) == (0.75, "nodes + drawn arcs")
    text = cli(*given).out
    assert "75.0%" in text.splitlines()[2]
    assert "not the same currency" in text


def test_retuning_a_tolerant_map_keeps_its_detours(cli):
    result = cli(
        "erel", "retune", "--log", "log.csv", "--model", *tolerant_file(), "--out", "n.json"
    )
    assert "on the map 75.0%" in result.out
    assert erel.read_model("n.json").other == (2, 0)


def test_a_nets_size_is_named_alone_and_beside_a_map(cli):
    erel.write_model(optional_parallel(), "net.pnml")
    given = ("erel", "score", "--log", "log.csv", "--model", "net.pnml")
    assert "Size is places + transitions + arcs." in cli(*given).out
    assert "places + transitions + arcs, so it is not the same" in cli(*given, "even.json").out


def test_a_net_is_retuned_as_a_net_and_refuses_a_graph_file_before_the_work(cli):
    erel.write_model(net(("i", "a", 1, "p"), ("i", "a", 1, "q"), ("i", "b", 1, "q")), "net.pnml")
    given = ("erel", "retune", "--model", "net.pnml", "--log")
    assert (
        "→ 0.811 bits per trace, size 12 → 12 (places"
        in cli(*given, "log.csv", "--out", "n.slpn").out
    )
    result = cli(*given, "absent.csv", "--out", "n.json")
    assert result.code == 2
    assert "write it as .pnml or .slpn" in result.err


def test_a_concurrent_net_that_becomes_a_map_says_how_to_stay_a_net(cli):
    rows = ("i", None, 1, "pq"), ("p", "a", 1, "o"), ("q", "b", 1, "o"), ("oo", None, 1, "")
    erel.write_model(net(*rows), "net.pnml")
    given = ("erel", "score", "--log", "log.csv", "--model", "net.pnml", "--json")
    assert "--as-net keeps it a net, of size 16" in cli(*given).err
    assert json.loads(cli(*given, "--as-net").out)["size"] == 16


@pytest.mark.parametrize("command", [["score"], ["retune", "--out", "again.json"]])
def test_a_log_that_is_prepared_otherwise_than_the_models_gets_a_note(cli, command):
    cli(
        "erel",
        "retune",
        "--log",
        "log.csv",
        "--only",
        "a",
        "--model",
        "even.json",
        "--out",
        "a.json",
    )
    result = cli("erel", *command, "--log", "log.csv", "--model", "a.json")
    assert result.err.count("--only") == 1


@pytest.mark.parametrize("out", ["tuned.json", "tuned.sdfm"])
def test_retune_gives_the_bits_of_the_file_that_it_wrote(cli, out):
    erel.write_model(erel.TolerantMap("a", [(0, 1, 1), (1, 2, 1)], "ab", (1, 1)), "map.json")
    told = cli("erel", "retune", "--log", "log.csv", "--model", "map.json", "--out", out).out
    assert f"→ {erel.relevance('log.csv', erel.read_model(out)).bits:.3f} bits" in told
