import pytest

from erel import LogError

HEADERS = {
    "XES and pm4py": ("case:concept:name", "concept:name", "time:timestamp"),
    "Disco": ("Case ID", "Activity", "Complete Timestamp"),
    "Celonis": ("_CASE_KEY", "ACTIVITY_EN", "EVENTTIME"),
    "bupaR": ("case_id", "activity_id", "timestamp"),
    "bupaR from XES": ("CASE_concept_name", "activity_id", "complete"),
    "BPI Challenge 2019": ("case concept:name", "event concept:name", "event time:timestamp"),
    "loose": (" CASE-id ", "activity  NAME", "Time Stamp"),
}


@pytest.mark.parametrize("tool", HEADERS)
def test_the_usual_names_are_found_and_reported(read, sample, tool):
    log = read(sample.csv(header=HEADERS[tool]))
    assert log == sample.log
    is_told = all(repr(name.strip()) in "".join(log.notes[:1]) for name in HEADERS[tool])
    assert is_told == (tool != "XES and pm4py")


def test_the_standard_names_take_precedence(read):
    log = read("Case ID,Activity,concept:name,case:concept:name\n1,x,a,9\n2,y,b,9\n")
    assert dict(log) == {("a", "b"): 1}


def test_options_name_any_columns(read, sample):
    text = "Bericht\n" + sample.csv(header=("Vorgang", "Schritt", "Wann"), delimiter=";")
    assert read(text, case="vorgang", activity="Schritt", timestamp="WANN") == sample.log


@pytest.mark.parametrize("options", [{}, {"case": "Nummer"}])
def test_without_a_match_the_columns_are_listed(read, sample, options):
    text = "Bericht, heute\n" + sample.csv(header=("Vorgang", "Schritt", "Wann"), delimiter=";")
    with pytest.raises(LogError, match="'Vorgang', 'Schritt', 'Wann'; name one with --case"):
        read(text, **options)


def test_two_equally_likely_columns_need_the_option(read):
    text = "case,Activity,activity\n1,a,b\n"
    with pytest.raises(LogError, match=r"could each be the activity.*--activity"):
        read(text)
    assert read(text, activity="Activity").activities == ("a",)


def test_without_timestamps_row_order_is_used_and_a_likely_column_suggested(read):
    log = read("case,activity,Zeitpunkt\n1,b,2024-01-02\n1,a,2024-01-01\n", timestamps=True)
    assert log.trace(0) == ("b", "a")
    assert log.cases is None
    assert "file order" in log.notes[-1]
    assert "'Zeitpunkt'" in log.notes[-1]


def test_timestamps_can_be_ignored(read):
    assert read("case,activity,time\n1,b,2\n1,a,1\n", timestamp="none").trace(0) == ("b", "a")


def test_completion_orders_activities_that_have_a_start_and_an_end(read):
    text = "Case ID,Activity,Start Timestamp,Complete Timestamp\n1,long,1,9\n1,short,2,3\n"
    assert read(text).trace(0) == ("short", "long")
    assert "--timestamp 'Start Timestamp'" in read(text).notes[1]
    assert read(text, timestamp="Start Timestamp").trace(0) == ("long", "short")


@pytest.mark.parametrize(
    ("header", "options"), [("Date,Time", {}), ("Tag,Uhr", {"timestamp": "Tag+Uhr"})]
)
def test_a_date_and_a_time_of_day_are_read_together(read, header, options):
    rows = "1,c,31.12.2024,8:00\n1,b,30.12.2024,10:00\n1,a,30.12.2024,9:00\n"
    assert read(f"case,activity,{header}\n{rows}", **options).trace(0) == ("a", "b", "c")


LIFECYCLES = "case,activity,lifecycle:transition\n1,a,START\n1,a,COMPLETE\n2,b,start\n"


def test_tables_have_lifecycles_and_classifiers_as_xes_does(read):
    assert "--lifecycle complete" in read(LIFECYCLES).notes[-1]
    assert dict(read(LIFECYCLES, lifecycle="complete")) == {("a",): 1, (): 1}
    joined = read(LIFECYCLES, classifier="activity lifecycle:transition")
    assert joined.activities == ("a+COMPLETE", "a+START", "b+start")


def test_event_ids_taken_for_cases_get_a_hint(read):
    log = read("case,activity\n" + "".join(f"{number},a\n" for number in range(50)))
    assert "check --case" in log.notes[-1]


def test_case_ids_that_a_spreadsheet_rounded_get_a_warning(read):
    assert "merged cases" in read("case,activity\n1.23E+11,a\n1.23E+11,a\n").notes[-1]


@pytest.mark.parametrize(
    "times", [("2024-01-02,5", "2024-01-01,9"), ("x,2024-01-01 10:00", "y,2024-01-01 09:00")]
)
def test_of_date_and_time_the_one_with_dates_is_used_if_there_is_no_time_of_day(read, times):
    assert read("case,activity,date,time\n1,b,{}\n1,a,{}\n".format(*times)).trace(0) == ("a", "b")
