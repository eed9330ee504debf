"""Attributes: their kinds, and choosing and grouping cases by them."""

import json
from datetime import datetime

import numpy as np
import polars as pl
import pytest

import erel
from erel import LogError
from erel.readers.tables import attributes as of_tables
from tests.erel.readers.exports import IN_ORDER, table
from tests.erel.readers.xes_text import attribute, document, event

REGIONS = ("North", "North-East", "South", "")
CLAIMS = table(
    "timestamp,user,region,amount,due,urgent",
    lambda e: [
        *(e.end, f"u{e.step}", REGIONS[e.case - 501], 100 * (e.case - 500) if e.step == 1 else ""),
        *(f"{e.case - 480}.04.2024", e.case == 502),
    ],
    IN_ORDER,
)


@pytest.fixture
def log(read):
    return read(CLAIMS, ids=True, timestamps=True, resources=True, attributes=True)


def test_attributes_have_a_kind_and_belong_to_cases_or_events(log):
    found = {name: (a.level, a.kind) for name, a in log.cases.attributes.items()}
    assert found == {
        "user": ("event", "text"),
        "region": ("case", "text"),
        "amount": ("event", "number"),
        "due": ("case", "date"),
        "urgent": ("case", "boolean"),
    }
    assert log.cases.attribute("Due").values[0] == datetime(2024, 4, 21)
    assert np.nansum(log.cases.attribute("amount").values) == 1000
    assert log.cases.attribute("region").known.tolist() == [True, True, True, False]
    assert [log.cases.resource_names[r] for r in log.cases.resources[:2]] == ["u0", "u1"]


def test_only_the_attributes_that_are_asked_for_are_kept(read):
    assert read(CLAIMS).cases is None
    assert read(CLAIMS, where="region=South").cases is None
    assert read(CLAIMS, timestamps=True).cases.attributes == {}
    assert list(read(CLAIMS, attributes="region").cases.attributes) == ["region"]
    with pytest.raises(
        LogError, match="no column or attribute is 'regoin'; the nearest are 'region'"
    ):
        read(CLAIMS, attributes=["regoin"])


@pytest.mark.parametrize(
    "texts",
    [
        ("1200.5", "NULL", "-3"),
        ("1,200.50", "#DIV/0!", "-3"),
        ("1.200,5", "", "-3,0"),
        ("1\u202f200,5", "n/a", "-3"),
        ("1'200.50", "NaN", "-3"),
        ("$1,200.50", "", "$-3"),
        ("1200,50 €", "", "-3 €"),
    ],
)
def test_numbers_are_read_however_they_are_spelled(read, texts):
    xes = document("".join(event("a", more=attribute("x", text)) for text in texts))
    frame = pl.DataFrame({"case": 1, "activity": "a", "x": texts})
    for log in (read(xes, attributes=True), erel.read_log(frame, attributes=True)):
        np.testing.assert_equal(log.cases.attribute("x").values, [1200.5, np.nan, -3])


@pytest.mark.parametrize(
    "texts", [("007", "12"), ("$5", "6 €"), ("1.2.10", "1.3.10"), ("5", "few")]
)
def test_codes_and_mixed_values_stay_text(texts):
    frame = pl.DataFrame({"case": 1, "activity": "a", "x": texts})
    log = erel.read_log(frame, attributes=True, timestamp="none")
    assert log.cases.attribute("x").labels == tuple(sorted(texts))


def test_columns_of_many_values_are_read_as_those_of_few(read, monkeypatch):
    def seen():
        found = read(export, attributes=True).cases
        return [(a.kind, list(a.labels), str(a.values)) for a in found.attributes.values()]

    def cells(e):
        row = IN_ORDER.index(e)
        return e.end, f" k{row}" * bool(row), row % 3 or "", "many" if row == 12 else row, e.start

    export = table("timestamp,key,count,mixed,due", cells, IN_ORDER)
    few = seen()
    assert [kind for kind, *_ in few] == ["text", "number", "text", "date"]
    monkeypatch.setattr(of_tables, "_MANY", 1)
    monkeypatch.setattr(of_tables, "SAMPLE", 5)
    assert seen() == few


@pytest.mark.parametrize(
    ("where", "kept"),
    [
        ("amount>200", "34"),
        ("amount>=200", "234"),
        ("amount<200", "1"),
        (["amount<=300", "amount>100"], "23"),
        ("amount=200.0", "2"),
        ("due<2024-04-23", "12"),
        ("region=North*", "12"),
        ("region!=North*", "34"),
        ("region=", "4"),
        ("user!=u3", "4"),
        ({"region": ["North", "South"], "urgent": False}, "13"),
    ],
)
def test_where_keeps_the_same_cases_while_reading_and_afterwards(read, log, where, kept):
    for chosen in (read(CLAIMS, where=where, ids=True), erel.read_log(log, where=where)):
        assert list(chosen.cases.ids) == [f"50{number}" for number in kept]


def test_where_compares_the_attributes_of_xes_events_and_of_traces(read):
    traces = [attribute("age", n) + event(n, more=attribute("cost", n)) for n in "123"]
    assert read(document(*traces), where=["cost>1", "age<3"]).activities == ("2",)


@pytest.mark.parametrize(
    ("where", "cause"),
    [
        ("region>5", "compares numbers or dates, and 'region' holds text"),
        ("amount>much", "'amount' holds numbers"),
        ("amount>900", "fits none of the 4 cases"),
        ("amount", "write it as COLUMN=VALUE"),
    ],
)
def test_a_condition_that_cannot_hold_is_refused(read, where, cause):
    with pytest.raises(LogError, match=cause):
        read(CLAIMS, where=where)


def test_groups_keep_the_alphabet_and_their_own_cases(log):
    groups = log.groups("region")
    assert list(groups) == ["North", "North-East", "South", None]
    denied = groups[None]
    assert (denied.activities, dict(denied)) == (log.activities, {("Open", "Check", "Deny"): 1})
    assert list(denied.cases.ids) == ["504"]
    assert denied.cases.times.tolist() == [e.end for e in IN_ORDER if e.case == 504]
    assert list(log.groups("amount")) == ["100", "200", "300", "400"]
    assert erel.read_log(log, where="region=South").activities == log.activities
    assert list(log.select([2, 0]).cases.ids) == ["503", "501"]


@pytest.mark.parametrize("keyword", ["ids", "timestamps", "attributes"])
def test_asking_a_log_for_what_it_was_read_without_is_an_error(read, keyword):
    with pytest.raises(LogError, match=f"read without its {keyword}.*{keyword}=True"):
        erel.read_log(read(CLAIMS), **{keyword: True})


def test_info_lists_attributes_and_shows_values_only_on_request(cli, tmp_path):
    (path := tmp_path / "claims.csv").write_text(CLAIMS)
    _, out, err = cli("erel", "info", "--log", path)
    assert " case text    75.0%  region\n" in out
    assert "event number  26.7%  amount\n" in out
    as_json = cli("erel", "info", "--log", path, "--json", "--attributes").out
    assert len(json.loads(as_json)["attributes"]) == 5
    assert not any(value in out + err + as_json for value in ("North", "u1", "400", "501"))
    shown = cli("erel", "info", "--log", path, "--values").out
    assert "amount: 100 to 400" in shown
    assert "region: North, North-East, South" in shown


def test_the_help_has_the_reading_options_under_their_own_heading(cli):
    own, _, reading = cli("erel", "info", "--help").out.partition("Reading the log:")
    assert "--time-format" in reading
    assert "--time-format" not in own
