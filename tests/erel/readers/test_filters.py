import json
import random
from collections import Counter
from datetime import UTC, date, datetime, timedelta

import pandas as pd
import pm4py
import pytest

import erel
from erel import LogError

CASE, NAME, TIME = "case:concept:name", "concept:name", "time:timestamp"
ACTIVITIES = ["A sent", "A paid", "B [new]", "B?", "Close"]


@pytest.fixture(scope="module")
def frame():
    rng, rows = random.Random(5), []
    for case in range(80):
        time = datetime(2024, 1, 1, tzinfo=UTC) + timedelta(days=rng.randrange(20))
        kind = rng.choice(["gold", "silver", "lead"])
        for _ in range(rng.randint(1, 5)):
            who, began = rng.choice(["Ann", "Bo", "Cy", "Di"]), time - timedelta(minutes=case)
            rows.append((f"c{case}", rng.choice(ACTIVITIES), time, began, who, kind))
            time += timedelta(hours=rng.randint(1, 60))
    columns = [CASE, NAME, TIME, "start_timestamp", "org:resource", "case:kind"]
    return pd.DataFrame(rows, columns=columns)


@pytest.fixture(scope="module")
def sources(frame, tmp_path_factory):
    folder = tmp_path_factory.mktemp("filters")
    frame.to_csv(folder / "log.csv", index=False)
    objects = pm4py.convert_to_event_log(frame)
    pm4py.write_xes(objects, str(folder / "log.xes"), variant_str="line_by_line")
    return {"CSV": folder / "log.csv", "XES": folder / "log.xes", "pm4py": objects, "frame": frame}


def having(frame, column, *values, **how):
    return pm4py.filter_event_attribute_values(frame, column, values, **{"level": "case", **how})


def begun(frame, first, last):
    frame = frame.assign(begun=frame.groupby(CASE)["start_timestamp"].transform("min"))
    return pm4py.filter_time_range(frame, first, last, "traces_contained", "begun")


def lasting(frame):
    cases = frame.groupby(CASE)
    return cases[TIME].transform("max") - cases["start_timestamp"].transform("min")


# Our keywords, pm4py's choice of cases, and the activities that it then keeps.
FILTERS = {
    "only": ({"only": "A *"}, lambda f: f, ["A sent", "A paid"]),
    "only, with no other wildcard": ({"only": ["B [new]", "B?"]}, lambda f: f, ["B [new]", "B?"]),
    "without": ({"without": ["*e*", "B?"]}, lambda f: f, ["A paid"]),
    "ends with": (
        {"ends_with": ["Close", "B?"]},
        lambda f: pm4py.filter_end_activities(f, ["Close", "B?"]),
        ACTIVITIES,
    ),
    "where, of events": (
        {"where": "org:resource=Bo"},
        lambda f: having(f, "org:resource", "Bo"),
        ACTIVITIES,
    ),
    "where, of cases": (
        {"where": {"kind": ["gold", "lead"], "org:resource": "Di"}},
        lambda f: having(
            pm4py.filter_trace_attribute_values(f, "case:kind", ["gold", "lead"]),
            "org:resource",
            "Di",
        ),
        ACTIVITIES,
    ),
    "since and before": (
        {"since": date(2024, 1, 5), "before": "2024-01-12T01:00+01:00"},
        lambda f: begun(f, "2024-01-05 00:00:00", "2024-01-11 23:59:59"),
        ACTIVITIES,
    ),
    "having and lacking": (
        {"having": "A *", "lacking": ["Close"]},
        lambda f: having(having(f, NAME, "A sent", "A paid"), NAME, "Close", retain=False),
        ACTIVITIES,
    ),
    "duration": (
        {"min_duration": "2d", "max_duration": timedelta(days=4)},
        lambda f: f[lasting(f).between(timedelta(days=2), timedelta(days=4))],
        ACTIVITIES,
    ),
    "cases first, then events": (
        {"ends_with": "Close", "without": "Close", "where": ["case:kind=gold"], "since": "2024"},
        lambda f: pm4py.filter_end_activities(having(f, "case:kind", "gold"), ["Close"]),
        ACTIVITIES[:-1],
    ),
}


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("source", ["CSV", "XES", "pm4py", "frame"])
@pytest.mark.parametrize("name", FILTERS)
def test_a_filter_keeps_what_pm4py_keeps(frame, sources, source, name):
    keywords, choose, activities = FILTERS[name]
    chosen = choose(frame)
    events = having(chosen, NAME, *activities, level="event").sort_index()
    assert 0 < len(events) < len(frame)
    traces = {case: tuple(events[NAME][events[CASE] == case]) for case in chosen[CASE].unique()}

    plain = erel.read_log(sources[source], **keywords)
    assert (dict(plain), plain.cases) == (Counter(traces.values()), None)
    log = erel.read_log(sources[source], timestamps=True, ids=True, resources=True, **keywords)
    cases = log.cases
    assert dict(zip(cases.ids, map(log.trace, cases.variants), strict=True)) == traces
    assert cases.times.tolist() == list(events[TIME].dt.tz_localize(None))
    assert cases.starts.tolist() == list(events["start_timestamp"].dt.tz_localize(None))
    people = set(zip(cases.resources.tolist(), events["org:resource"], strict=True))
    assert len(people) == len(set(cases.resources.tolist())) == events["org:resource"].nunique()


def test_a_case_begins_when_its_first_work_does(read):
    rows = "1,a,2024-02-28,2024-03-02\n2,b,2024-03-01,2024-03-02\n"
    stages = "1,a,start,2024-02-28\n1,a,complete,2024-03-02\n2,b,complete,2024-03-02\n"
    for text in (f"case,activity,start,end\n{rows}", f"case,activity,lifecycle,time\n{stages}"):
        assert read(text, lifecycle="complete", since="2024-03").activities == ("b",)
        assert read(text, lifecycle="complete", before="2024-03").activities == ("a",)


def test_the_preparation_replays_any_chain_of_filters(sources):
    path = sources["XES"]
    steps = [
        *({"without": "Close"}, {"without": "B?"}, {"only": ["A*", "B*"]}, {"top_activities": 3}),
        *({"ends_with": "A*"}, {"having": "A sent"}, {"lacking": "B [new]"}),
        *({"since": "2024-01-08"}, {"since": "2024-01-03"}, {"min_duration": "1d"}),
        *({"where": "kind!=lead"}, {"where": {"org:resource": ["Bo", "Di"]}}),
    ]
    rng, replayed = random.Random(1), 0
    for _ in range(30):
        first, *later = rng.sample(steps, rng.randint(2, 4))
        try:
            log = erel.read_log(path, timestamps=True, attributes=True, **first)
            for step in later:
                log = erel.read_log(log, **step)
        except LogError:
            continue
        again = erel.read_log(path, **json.loads(json.dumps(log.preparation)))
        assert dict(again) == dict(log), (first, later)
        assert (again.activities, again.preparation) == (log.activities, log.preparation)
        replayed += 1
    assert replayed >= 20


def test_most_permits_end_with_a_payment(shared):
    log = erel.read_log(shared / "logs/bpic2020_permit.xes.gz", ends_with="Payment Handled")
    assert log.traces == 5474
    assert log.notes == ("--ends-with 'Payment Handled' kept 5,474 of 7,065 cases.",)


def test_counted_traces_are_filtered_and_a_case_with_no_event_left_stays():
    log = erel.read_log({("a", "z"): 10**9, ("z",): 2, ("a",): 5, (): 1}, ends_with="z", only="a")
    assert dict(log) == {("a",): 10**9, (): 2}
    assert log.notes[-1].endswith("of 2,000,000,002 events, and left 2 cases empty.")


def test_a_log_that_is_read_can_be_filtered_further(sources):
    whole = erel.read_log(sources["XES"], timestamps=True, without="B?")
    keywords = {"since": "2024-01-09", "ends_with": "A *", "top_activities": 3}
    log = erel.read_log(whole, without="Close", **keywords)
    assert log.traces < whole.traces
    assert log == erel.read_log(whole, **keywords | {"without": ["Close"]})
    assert log == erel.read_log(sources["XES"], **log.preparation)
    assert len(log.cases.times) == log.events


def test_an_activity_with_a_star_in_its_name_can_be_named_alone():
    assert erel.read_log([["5*", "5* deluxe"]], only="5*").activities == ("5*",)


@pytest.mark.parametrize("source", ["CSV", "XES"])
@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"only": ["A *", "close"]}, "--only 'close' matches no activity; the nearest are 'Close'"),
        ({"without": "*payd"}, "matches no activity; the nearest are 'A paid'"),
        ({"ends_with": "Clos"}, "the nearest are 'Close'"),
        ({"where": "kind=Gold"}, "no case has the value 'Gold' in 'kind'; the nearest are 'gold'"),
        ({"where": "resorce=Bo"}, "no column or attribute is 'resorce'; .* 'org:resource'"),
        ({"where": "kind"}, "COLUMN=VALUE"),
        ({"since": "2025"}, "keeps no case; give a time from 2023-12-31T22:45 to 2024-01-20T00:00"),
        ({"since": "01/02/2024"}, "write the year first"),
        ({"since": "2024-02", "before": "2024-01-31"}, "give --before the later time"),
        ({"before": "2025", "timestamp": "none"}, "needs timestamps"),
        ({"without": "*"}, "leaves no event"),
    ],
)
def test_a_filter_that_matches_nothing_is_refused(sources, source, keywords, message):
    with pytest.raises(LogError, match=message):
        erel.read_log(sources[source], **keywords)


def test_an_activity_that_ends_no_case_is_refused_with_those_that_do():
    with pytest.raises(LogError, match="cases end with 'c', 'b'"):
        erel.read_log([["a", "b"], ["a", "c"], ["c"]], ends_with="a")


@pytest.mark.parametrize("keywords", [{"where": "x=1"}, {"since": "2024"}])
def test_a_filter_that_needs_more_than_traces_is_refused_without_it(keywords):
    with pytest.raises(LogError, match="needs"):
        erel.read_log([["a"]], **keywords)


def test_where_knows_other_spellings_of_numbers_and_truths_but_not_of_ids():
    events = [[{NAME: "a", "n": n}] for n in (20, "20.00", "020", "200", True, "TRUE")]
    assert erel.read_log(events, where="n=20.0").traces == 2
    assert erel.read_log(events, where={"n": True}).traces == 2


def test_a_command_takes_filters_more_than_once_and_tells_what_each_kept(cli, sources):
    filters = ["--where", "kind=gold", "--where", "kind=lead", "--only", "A*", "--only", "Close"]
    code, out, err = cli("erel", "info", "--log", sources["XES"], *filters)
    log = erel.read_log(sources["XES"], where={"kind": ["gold", "lead"]}, without="B*")
    assert (code, out.split()[:4]) == (0, ["traces", str(log.traces), "events", str(log.events)])
    assert f"--where 'kind=gold' or 'kind=lead' kept {log.traces} of 80 cases." in err
    assert "--only 'A*' or 'Close' kept 3 of 5 activities" in err


def test_info_tells_how_many_cases_each_ending_would_keep(cli, sources):
    out = cli("erel", "info", "--log", sources["XES"]).out
    count, _, name = out.partition("last activity\n")[2].splitlines()[0].split(maxsplit=2)
    assert erel.read_log(sources["XES"], ends_with=name).traces == int(count)


def test_the_most_frequent_activities_stay_and_so_does_every_trace():
    whole = erel.read_log({("a", "x", "b"): 2, ("a", "b"): 3, ("y", "y", "y"): 1})
    log = erel.read_log(whole, top_activities=2)
    assert dict(log) == {("a", "b"): 5, (): 1}
    assert "2 most frequent of 4" in log.notes[-1]
    assert "projected log" in log.notes[-1]
    assert erel.read_log(whole, top_activities=4) == whole


def test_the_remaining_events_keep_their_times(read, sample):
    log = read(sample.csv(), top_activities=2, timestamps=True)
    kept = read(sample.csv([r for r in sample.rows if r[1] in ("Pay", "NA")]), timestamps=True)
    assert log == kept
    assert log.cases.variants.tolist() == kept.cases.variants.tolist()
    assert log.cases.times.tolist() == kept.cases.times.tolist()


def test_at_least_one_activity_must_stay():
    with pytest.raises(LogError, match="from 1"):
        erel.read_log([["a"]], top_activities=0)
