import csv
import json
import zipfile

import pandas as pd
import polars as pl
import pytest

import erel
from erel.measure import table_files
from erel.models.tolerant import uncounted_map
from tests.erel.formats.samples import context_graph
from tests.reference import words

ARCS = [(0, 1), (1, 2), (2, 3)]
GRAPH = erel.ActionGraph("ab", [(*arc, 1) for arc in ARCS])
AWKWARD = ["007", "1e5", "12345678901234567890", "=1+1", "{=A1}", "@x", "a;=1", "<r>x</r>", "É😀"]


def frame_of(cases):
    rows = [(case, activity) for case, trace in cases.items() for activity in trace]
    return pl.DataFrame(rows, ["case id", "activity"], orient="row")


def test_a_strict_model_tells_where_each_case_first_deviates():
    costs = erel.case_costs(frame_of({"k": "ab", "l": "a", "m": "axxb", "n": "ba"}), GRAPH)
    columns = ["case", "events", "bits", "fits", "detours", "leaves_at", "after", "instead"]
    assert costs[columns].astype(object).where(costs.notna(), None).to_numpy().tolist() == [
        ["m", 4, 10, False, 0, 1, "a", "x"],
        ["n", 2, 6, False, 0, 0, "(start)", "b"],
        ["l", 1, 4, False, 0, 1, "a", "(end)"],
        ["k", 2, 0, True, 0, None, None, None],
    ]


def test_a_tolerant_map_counts_detours():
    costs = erel.case_costs(frame_of({"k": "ab", "m": "axxb"}), uncounted_map("ab", ARCS, (), "x"))
    assert (list(costs.case), list(costs.detours), costs.fits.all()) == (["m", "k"], [2, 0], True)


def test_cases_without_ids_are_numbered_and_the_user_is_told():
    with pytest.warns(UserWarning) as caught:
        costs = erel.case_costs(words(ab=2, _=1), GRAPH)
    assert (list(costs.case), list(costs.events)) == (["#3", "#1", "#2"], [0, 2, 2])
    assert "ids=True" in str(caught[0].message)


def test_a_log_that_is_prepared_otherwise_than_the_models_is_told_by_keyword():
    frame = frame_of({"k": "ab", "m": "axb"})
    model = erel.retune(erel.read_log(frame, without="x"), GRAPH)
    with pytest.warns(UserWarning, match="without=.* is missing"):
        erel.case_costs(frame, model)
    assert "without=" in erel.analyse(model, log=frame).notes[0]


def test_countless_cases_without_ids_are_refused():
    with pytest.raises(erel.LogError, match="variant_costs"):
        erel.case_costs({("a",): 10**11}, GRAPH)


@pytest.mark.filterwarnings("error:.*no case ids")
@pytest.mark.parametrize("name", ["receipt.csv", "sepsis.xes.gz", "helpdesk.xes.gz"])
def test_the_mean_bits_and_the_selector_are_the_relevance(shared, name):
    log = erel.read_log(shared / "logs" / name, ids=True)
    strict = context_graph(erel.read_log(list(log)[:20]))
    tolerant = erel.retune(log, uncounted_map(strict.labels, [a[:2] for a in strict.arcs], (), ()))
    for model in (strict, tolerant):
        costs, score = erel.case_costs(log, model), erel.relevance(log, model)
        assert costs.bits.mean() + score.selector == pytest.approx(score.bits, rel=1e-12)
        assert costs.case.nunique() == log.traces
        assert costs.bits.is_monotonic_decreasing


def test_each_id_has_its_own_trace(shared):
    path = shared / "logs" / "receipt.csv"
    model, events = context_graph(erel.read_log(path)), pd.read_csv(path)
    traces = events.groupby("case:concept:name")["concept:name"].agg(tuple)
    bits = erel.case_costs(path, model).set_index("case").bits
    assert bits.to_dict() == pytest.approx(traces.map(model.trace_bits).to_dict())


@pytest.mark.parametrize("ending", [".xlsx", ".parquet"])
def test_ids_and_names_stay_as_they_are(tmp_path, ending):
    path = tmp_path / f"cases{ending}"
    erel.write_cases(frame_of({case: ["=b"] for case in AWKWARD}), GRAPH, path)
    table = pl.read_parquet(path) if ending == ".parquet" else pl.read_excel(path)
    assert (sorted(table["case"]), set(table["instead"])) == (sorted(AWKWARD), {"=b"})
    if ending == ".xlsx":
        assert b"<f" not in zipfile.ZipFile(path).read("xl/worksheets/sheet1.xml")


def test_a_csv_runs_no_formula_and_says_what_it_changed(tmp_path):
    with pytest.warns(UserWarning) as caught:
        erel.write_cases(frame_of({case: ["=b"] for case in AWKWARD}), GRAPH, tmp_path / "c.csv")
    rows = list(csv.DictReader((tmp_path / "c.csv").read_text("utf-8-sig").splitlines()))
    assert {row["case"] for row in rows} - set(AWKWARD) == {"'=1+1", "'@x", "a;'=1"}
    assert rows[0]["instead"] == "'=b"
    guarded, retyped = (str(warning.message) for warning in caught)
    assert "4 ids or names" in guarded
    assert "3 ids" in retyped


def test_cases_beyond_a_sheet_go_on_in_the_next(tmp_path, monkeypatch):
    monkeypatch.setattr(table_files, "_SHEET_ROWS", 2)
    with pytest.warns(UserWarning, match="3 sheets"):
        erel.write_cases(frame_of(dict.fromkeys("klmno", "ab")), GRAPH, tmp_path / "c.xlsx")
    sheets = pl.read_excel(tmp_path / "c.xlsx", sheet_id=0)
    assert [case for sheet in sheets.values() for case in sheet["case"]] == list("klmno")


def test_an_id_too_long_for_a_cell_is_refused_rather_than_cut(tmp_path):
    with pytest.raises(erel.ErelError, match="32,767"):
        erel.write_cases(frame_of({"x" * 40_000: "ab"}), GRAPH, tmp_path / "c.xlsx")
    assert list(tmp_path.iterdir()) == []


@pytest.fixture
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    frame_of({"k": "ab", "l": "ax", "m": "axxb"}).write_csv("log.csv")
    erel.write_model(GRAPH, "m.json")
    return ["--log", "log.csv", "--model", "m.json"]


@pytest.mark.parametrize("name", ["cases.csv", "cases.CSV.GZ"])
def test_the_command_writes_the_cases_and_sums_up_the_deviations(cli, files, name):
    code, out, _ = cli("erel", "cases", *files, "--out", name)
    assert code == 0
    assert "after a, 2 cases went to x" in out
    score, table = json.loads(cli("erel", "score", *files, "--json").out), pl.read_csv(name)
    assert table["bits"].mean() + score["selector"] == pytest.approx(score["bits"])
    assert table["leaves_at"].to_list() == [1, 1, None]


@pytest.mark.parametrize(("out", "message"), [("log.csv", "overwritten"), ("c.xls", ".xlsx")])
def test_the_command_refuses_a_bad_place_to_write(cli, files, out, message):
    code, _, err = cli("erel", "cases", *files, "--out", out)
    assert (code, message in err) == (2, True)
