import json

import pandas as pd
import pytest

import erel
from tests.erel.running.tickets import EXPORT, export
from tests.reference import ROOT

pytestmark = pytest.mark.filterwarnings("ignore:Left out")

FROZEN = ROOT / "tests" / "frozen" / "predictor-1.json"
CASE = (["Open", "Check"], ["2024-06-28", "2024-06-30"])


@pytest.fixture(scope="module")
def predictor():
    return erel.learn_predictor(export(), outcomes="Reject")


def test_a_saved_predictor_forecasts_the_same(predictor, tmp_path):
    predictor.save(path := tmp_path / "predictor.json")
    loaded = erel.read_predictor(path)
    for options in ({"deadline": "21d"}, {"every_step": True}):
        first, second = (
            erel.predict(export(seed=1), learn_from=each, **options).sort_values(
                "case", kind="stable"
            )
            for each in (predictor, loaded)
        )
        pd.testing.assert_frame_equal(
            *(f.reset_index(drop=True) for f in (first, second)), atol=1e-3
        )
    assert '"t1' not in path.read_text() and repr(loaded) == repr(predictor)


def test_one_case_gets_its_row_of_the_table(predictor):
    frame = export(seed=1)
    rows = erel.predict(frame, learn_from=predictor, as_of=EXPORT, deadline="21d")
    for row in rows[::8].to_dict("records"):
        events = frame[frame["case"] == row.pop("case")]
        del row["running"]
        known = events["activity"].tolist(), events["timestamp"].tolist(), dict(events.iloc[-1])
        assert predictor.predict_case(*known, as_of=EXPORT, deadline="21d") == pytest.approx(row)


def test_one_case_may_lack_times_and_have_what_was_never_seen(predictor):
    row = predictor.predict_case(["Open", "Check"], attributes={"amount": "900", "priority": "?"})
    assert (row["next"], row["remaining_days"]) == ("Reject", None)
    assert predictor.predict_case(["Hello"], ["2024-01-01"])["remaining_days"] > 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("Open",), "as a list"),
        (([],), "as a list"),
        ((["Open"], []), "one time for each"),
        ((CASE[0], CASE[1][::-1]), "go backwards"),
        ((["Open"], ["noon"]), "write the year first"),
    ],
)
def test_a_bad_case_is_refused(predictor, arguments, message):
    with pytest.raises(erel.LogError, match=message):
        predictor.predict_case(*arguments)


def test_the_command_saves_and_uses_one(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    export().to_csv("log.csv", index=False)
    asked = ["erel", "predict", "--log", "log.csv", "--json"]
    learnt = json.loads(cli(*asked, "--outcome", "Fix", "--save-predictor", "p.json").out)
    used = json.loads(cli(*asked, "--predictor", "p.json").out)
    assert used["reach"]["Fix"] == pytest.approx(learnt["reach"]["Fix"], abs=1e-4)
    assert (
        "no outcome 'Reject', only 'Fix'"
        in cli(*asked, "--predictor", "p.json", "--outcome", "Reject").err
    )
    assert "knows what the backtest asks" in cli(*asked, "--predictor", "p.json", "--backtest").err


def test_version_1_opens():
    row = erel.read_predictor(FROZEN).predict_case(*CASE, {"priority": "low", "amount": 100})
    assert row["next"] == "Fix"


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda d: d.update(version=2), "version 2 of the predictor format.*upgrade erel"),
        (lambda d: d.update(format="erel-graph"), "not a predictor"),
        (lambda d: d.pop("next"), 'has no "next"'),
        (lambda d: d.update(outcomes=[]), "'outcomes' is"),
        (lambda d: d.update(as_of="then"), "'as_of' is 'then'"),
        (lambda d: d["attributes"].update(amount="money"), "a kind other than"),
        (lambda d: d["remaining"]["table"].pop(), "needs a table of"),
        (lambda d: d["remaining"]["edges"].reverse(), "edges that do not rise"),
        (lambda d: d["endings"]["table"][0].append("x"), "rows of numbers"),
        (lambda d: d["steps"].update(classes=30), "a class for each activity"),
    ],
)
def test_a_damaged_file_is_refused(tmp_path, change, message):
    change(document := json.loads(FROZEN.read_text()))
    (path := tmp_path / "p.json").write_text(json.dumps(document))
    with pytest.raises(erel.ModelError, match=f"p.json: .*{message}"):
        erel.read_predictor(path)
