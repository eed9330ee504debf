"""The same events give the same log and notes in every format, under every option."""

import random
from dataclasses import fields
from datetime import datetime, timedelta

import pandas as pd
import polars as pl
import pytest

import erel
from erel.readers.options import ReadOptions
from erel.readers.traces import gathering
from erel.readers.xml import parser
from tests.erel.readers.xes_text import attribute, document

CASE, NAME, TIME = "case:concept:name", "concept:name", "time:timestamp"
STAGE, START = "lifecycle:transition", "start_timestamp"

# Each option's values. Those of `OF_ONE_FORMAT` say how a file is laid out, and not what it means.
OPTIONS = {
    "activity": ["team", f"{NAME}+team"],
    "classifier": [f"{NAME} {STAGE}", f"{NAME} team"],
    "timestamp": ["none", TIME, START],
    "time_format": ["day-first"],
    "lifecycle": ["complete", "complete", "start"],
    "lifecycle_column": ["none", STAGE],
    "ties": ["rows", "reversed", "k", "team"],
    "resource": ["team"],
    "drop_duplicates": [True],
    "skip_bad_rows": [True],
    "where": ["team=x*", "k>=2", "kind!=gold", "case:kind=gold", "k=", f"{TIME}<2024-03-20"],
    "as_of": ["2024-03-20T12:00"],
    "finished_after": ["d"],
    "finished_when": ["team=y"],
    "running_when": ["k>=2"],
    "running": ["keep", "drop", "censor"],
    "since": ["2024-03-15T09:00"],
    "before": ["2024-03-22"],
    "min_duration": ["1h"],
    "max_duration": ["2d"],
    "having": ["a"],
    "lacking": ["d"],
    "ends_with": ["b", "c*"],
    "only": [["a*", "b*"]],
    "without": ["a"],
    "top_activities": [2],
    "then": [[{"without": "c*"}, {"where": "k<3"}]],
}
OF_ONE_FORMAT = {"case", "case_ids", "sheet", "encoding"}
EXTRAS = {"timestamps": True, "ids": True, "resources": True, "attributes": True}


def draw_case(rng, number, has):
    """A case's events in order of time, with the faults and features that `has` names."""
    time, rows = datetime(2024, 3, 14 + number % 12, rng.randrange(8, 16), 0, 30), []
    kind = rng.choice(["gold", "lead"])
    for step in range(rng.randint(1, 6)):
        stages = ["complete"]
        if "lifecycle" in has:
            stages = (
                rng.choice([["start"], ["assign"], [], ["start", "suspend", "resume"]]) + stages
            )
        name, team = rng.choice("abcd"), rng.choice(["x1", "x2", "y"])
        for stage in stages:
            time += timedelta(minutes=rng.choice([0, 0, 7, 300] if "ties" in has else [7, 300]))
            row = {CASE: f"c{number}", NAME: name, TIME: time, "case:kind": kind, "team": team}
            row |= {
                "org:resource": rng.choice(["Ann", "Bo", None]),
                "k": rng.choice([1, 2, 3, None]),
            }
            row |= {STAGE: stage, "concept:instance": f"i{step}"} if "lifecycle" in has else {}
            row |= {START: time - timedelta(minutes=rng.randrange(5))} if "starts" in has else {}
            row |= {"_SORTING": step} if "sorting" in has else {}
            odd = {
                "bare days": {TIME: time.replace(hour=0, minute=0, second=0)},
                "no time": {TIME: None},
                "placeholders": {TIME: datetime(1900, 1, 1)},
                "no activity": {NAME: None},
            }
            for fault in odd.keys() & has if number and rng.random() < 0.15 else ():
                row |= odd[fault]
            rows += [row] * (1 + ("duplicates" in has and rng.random() < 0.2))
    return rng.sample(rows, len(rows)) if "shuffled" in has else rows


def draw_log(rng):
    features = ["lifecycle", "ties", "starts", "sorting", "duplicates", "shuffled", "backwards"]
    has = {name for name in features if rng.random() < 0.4}
    has |= {rng.choice(["bare days", "no time", "placeholders", "no activity", "", "", ""])}
    rows = [row for number in range(rng.randint(1, 12)) for row in draw_case(rng, number, has)]
    return rows[:: -1 if "backwards" in has else 1]


def as_xes(rows):
    traces = {}
    for row in rows:
        own = {key: value for key, value in row.items() if value and not key.startswith("case:")}
        own |= {"_SORTING": 0} if row.get("_SORTING") == 0 else {}
        head = attribute(NAME, row[CASE]) + attribute("kind", row["case:kind"])
        event = "".join(attribute(key, str(value)) for key, value in own.items())
        traces[row[CASE]] = traces.get(row[CASE], head) + f"<event>{event}</event>"
    return document(*traces.values())


def sources(rows, folder):
    frame = pl.DataFrame(rows, infer_schema_length=None)
    frame.write_csv(folder / "log.csv")
    frame.write_parquet(folder / "log.parquet")
    (folder / "log.xes").write_text(as_xes(rows))
    paths = (folder / f"log.{kind}" for kind in ("xes", "csv", "parquet"))
    return [*paths, frame, pd.DataFrame(rows)]


def outcome(source, options):
    """All that a user can see of the log, or just that it was refused."""
    try:
        log = erel.read_log(source, **options)
    except erel.LogError:
        return "refused"
    seen = {"traces": dict(log), "notes": log.notes, "preparation": log.preparation}
    for name, value in vars(log.cases).items() if log.cases else ():
        if name == "attributes":
            value = {
                key.removeprefix("case:"): (a.level, a.kind, str(a.values.tolist()), list(a.labels))
                for key, a in value.items()
            }
        seen[name] = value.tolist() if hasattr(value, "tolist") else value
    return seen


def test_every_option_is_tried():
    public = {option.name for option in fields(ReadOptions)} - {"finds_running", "keeps_unchosen"}
    assert public == {*OPTIONS, *OF_ONE_FORMAT, *EXTRAS}


@pytest.mark.parametrize("option", OPTIONS)
def test_the_same_events_give_the_same_log_and_notes_in_every_format(option, tmp_path):
    rng, read = random.Random(option), 0
    for _ in range(40):
        rows = draw_log(rng)
        names = {option, *rng.sample(sorted(OPTIONS), rng.randint(0, 2))}
        options = {name: rng.choice(OPTIONS[name]) for name in sorted(names)}
        # In XES an event with no transition is complete, but a table must have the column.
        if STAGE in options.get("classifier", "") and STAGE not in rows[0]:
            continue
        options |= EXTRAS if rng.random() < 0.7 else {}
        first, *others = (outcome(source, options) for source in sources(rows, tmp_path))
        assert others == [first] * len(others), options
        if (read := read + (first != "refused")) == 2:
            return
    pytest.fail("nearly every log was refused")


@pytest.mark.parametrize("lifecycle", [None, "complete"])
def test_a_log_that_streams_in_parts_is_the_log_of_the_whole(lifecycle, tmp_path, monkeypatch):
    rng, has = random.Random(1), {"lifecycle", "ties", "duplicates", "shuffled", "no time"}
    rows = [row for number in range(200) for row in draw_case(rng, number, has - {"lifecycle"})]
    rows += [row for number in range(200, 400) for row in draw_case(rng, number, has)]
    rows = [{STAGE: None, "concept:instance": None} | row for row in rows]
    options = EXTRAS | {"attributes": False, "lifecycle": lifecycle}
    xes, csv, *_ = sources(rows, tmp_path)
    monkeypatch.setattr(parser, "BLOCK", 20_000)
    monkeypatch.setattr(gathering, "PART", 300)
    assert outcome(xes, options) == outcome(csv, options) != "refused"


def test_a_blank_in_the_column_of_ties_comes_last(tmp_path):
    row = {CASE: "1", "case:kind": "x", TIME: datetime(2024, 3, 1, 9)}
    rows = [row | {NAME: name, "k": k} for name, k in zip("abc", [1, None, 2], strict=True)]
    for source in sources(rows, tmp_path):
        assert erel.read_log(source, ties="k").trace(0) == ("a", "c", "b")
