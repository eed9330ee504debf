import re
import subprocess
import sys
import tracemalloc
from datetime import datetime

import pytest

import erel
from erel import LogError
from erel.readers.limits import MAX_DEPTH, MAX_FIELD
from erel.readers.traces import gathering
from erel.readers.xml import parser
from tests.erel.readers.xes_text import attribute, document, event


def declared(text, encoding):
    return text.replace("UTF-8", encoding).encode(encoding)


NESTED = '<string key="note" value="x"><string key="concept:name" value="no"/></string>'
LIST = '<list key="parts"><values><string key="concept:name" value="no"/></values></list>'
FALSE_TRACE = f"</trace><trace>{event('no')}</trace><trace>{event('no')}</trace>"
FORMS = {
    "plain": lambda text: text,
    "UTF-8 with a mark": lambda text: text.encode("utf-8-sig"),
    "UTF-16": lambda text: declared(text, "UTF-16"),
    "UTF-16 with no mark": lambda text: declared(text, "UTF-16BE"),
    "Latin-1": lambda text: declared(text, "ISO-8859-1"),
    "GB18030": lambda text: declared(text, "GB18030"),
    "UTF-16 wrongly declared": lambda text: text.replace("UTF-8", "UTF-16"),
    "UTF-8 wrongly declared": lambda text: text.encode("cp1252"),
    "leading blank lines": lambda text: "\n \n" + text,
    "Windows line ends": lambda text: text.replace("\n", "\r\n"),
    "one line": lambda text: text.replace("\n", ""),
    "namespace": lambda text: text.replace("<log>", '<log xmlns="http://www.xes-standard.org/">'),
    "prefix": lambda text: re.sub(r"<(/?)(?=\w)", r"<\1x:", text).replace(
        "<x:log>", '<x:log xmlns:x="http://www.xes-standard.org/">'
    ),
    "value before key": lambda text: re.sub(r'(key="[^"]*") (value="[^"]*")', r"\2 \1", text),
    "single quotes": lambda text: text.replace('"', "'"),
    "end tags": lambda text: re.sub(r"<(string|date)(.*)/>", r"<\1\2></\1>", text),
    "nesting": lambda text: re.sub(r"</(event|trace|log)>", rf"{NESTED}{LIST}\g<0>", text),
    "comments": lambda text: text.replace("</trace>", f"</trace><!--{FALSE_TRACE}-->"),
    "CDATA": lambda text: text.replace("</event>", f"</event><![CDATA[{FALSE_TRACE}]]>"),
    "character references": lambda text: text.replace("Pay", "P&#97;y"),
    "an entity": lambda text: text.replace("Pay", "&p;").replace(
        "<log>", '<!DOCTYPE log [<!ENTITY p "Pay">]><log>'
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_of_xml_gives_the_same_log(read, sample, form):
    log = read(FORMS[form](sample.xes()))
    assert log == sample.log
    assert "Sorted the events of 3 cases by time." in log.notes


def test_midnight_may_be_written_as_the_end_of_the_day(read):
    log = read(document(event("a", "2024-01-01T24:00:00Z")), timestamps=True)
    assert log.cases.times.tolist() == [datetime(2024, 1, 2)]


def test_empty_traces_are_kept(read):
    assert dict(read("<log><trace/><trace></trace><trace>\n</trace></log>")) == {(): 3}


def test_offsets_decide_the_order_and_ties_keep_it(read):
    trace = (
        event("z", "2024-01-01T10:00:00Z")
        + event("y", "2024-01-01T11:00:00+02:00")
        + event("a", "2024-01-01T10:00:00")
    )
    log = read(document(trace, trace))
    assert dict(log) == {("y", "z", "a"): 2}
    assert any("UTC" in note for note in log.notes)


GLOBALS = (
    '<global scope="trace"><string key="concept:name" value="case"/></global>'
    '<global scope="event"><string key="concept:name" value="other"/>'
    '<string key="lifecycle:transition" value="start"/>'
    '<date key="time:timestamp" value="1970-01-01T00:00:00Z"/></global>'
)


def test_globals_are_defaults(read):
    trace = event("a", stage="complete") + event()
    log = read(document(trace, trace, head=GLOBALS))
    assert dict(log) == {("a", "other"): 2}
    assert "2 events with no concept:name took the default 'other'." in log.notes
    assert read(document(trace, head=GLOBALS), lifecycle="complete").trace(0) == ("a",)


def test_an_event_with_no_time_stays_behind_the_one_before_it(read):
    trace = event("b", "2024-01-02") + event("c") + event("a", "2024-01-01")
    log = read(document(trace, head=GLOBALS), timestamps=True)
    assert log.trace(0) == ("a", "b", "c")
    assert log.cases.times.tolist() == [datetime(2024, 1, 1), datetime(2024, 1, 2), None]


def test_cases_are_kept_only_on_request_and_if_there_are_times(read, sample):
    assert read(sample.xes()).cases is None
    assert read(document(event("a")), timestamps=True).cases is None
    log = read(sample.xes(), timestamps=True)
    assert [log.trace(variant)[0] for variant in log.cases.variants] == [
        "Prüfung, erste",
        "NA",
        "Pay",
    ]


WORK = document(
    event("a", stage="START", more='<string key="the team" value="x"/>')
    + event("a", stage="COMPLETE", more='<string key="the team" value="y"/>'),
    event("b", stage="start", more='<string key="the team" value="x"/>'),
    head='<classifier name="Full name" keys="concept:name lifecycle:transition"/>'
    "<classifier name='Team' keys=\"'the team'\"/>",
)


def test_all_lifecycle_events_are_kept_by_default_with_a_note(read):
    log = read(WORK)
    assert dict(log) == {("a", "a"): 1, ("b",): 1}
    assert "--lifecycle complete" in log.notes[-1]


def test_one_lifecycle_transition_can_be_kept(read):
    assert dict(read(WORK, lifecycle="Complete")) == {("a",): 1, (): 1}
    with pytest.raises(LogError, match="one of 'complete', 'start'"):
        read(WORK, lifecycle="suspend")


@pytest.mark.parametrize(
    ("options", "activities"),
    [
        ({"classifier": "full name"}, ("a+COMPLETE", "a+START", "b+start")),
        ({"classifier": "Team"}, ("x", "y")),
        ({"classifier": "concept:name 'the team'"}, ("a+x", "a+y", "b+x")),
        ({"activity": "the team"}, ("x", "y")),
    ],
)
def test_the_activity_can_be_any_classifier_or_attribute(read, options, activities):
    assert read(WORK, **options).activities == activities


def test_an_unknown_classifier_lists_the_declared_ones(read):
    with pytest.raises(LogError, match="'Full name', 'Team'"):
        read(WORK, classifier="Role")


@pytest.mark.parametrize(
    "options", [{"timestamp": "when"}, {"activity": "x", "skip_bad_rows": True}]
)
def test_an_attribute_that_no_event_has_is_refused(read, options):
    with pytest.raises(LogError, match="event"):
        read(WORK, **options)


@pytest.mark.parametrize(
    ("bad", "cause"),
    [(event(), "no 'concept:name'"), (event("x", "soon"), "'soon' is not a readable date")],
)
def test_a_bad_event_is_named_by_its_line_or_skipped(read, bad, cause):
    good = event("a", "2024-01-01")
    text = document(good, good, good, good + bad)
    with pytest.raises(LogError, match=f"line 6: .*{cause}.*--skip-bad-rows"):
        read(text)
    log = read(text, skip_bad_rows=True)
    assert dict(log) == {("a",): 4}
    assert "Skipped 1 event with no case, activity or time." in log.notes


def test_dates_in_another_form_need_a_pattern(read):
    text = document(event("b", "02/01/2024") + event("a", "01/01/2024"))
    assert read(text, time_format="%d/%m/%Y").trace(0) == ("a", "b")


def test_a_file_cut_anywhere_is_refused(read, sample):
    text = sample.xes().rstrip()
    for end in range(1, len(text), 7):
        with pytest.raises(LogError, match="truncated"):
            read(text[:end])


@pytest.mark.parametrize(
    "doctype", ['[<!ENTITY e SYSTEM "{}">]', '[<!ENTITY % e SYSTEM "{}"> %e;]', 'SYSTEM "{}"']
)
def test_external_entities_are_refused_unread(read, tmp_path, doctype):
    outside = tmp_path / "outside.txt"
    outside.write_text("private")
    with pytest.raises(LogError, match="never read") as caught:
        read(f"<!DOCTYPE log {doctype.format(outside.as_uri())}>" + document(event("&e;")))
    assert "private" not in str(caught.value).replace(str(tmp_path), "")


OVER_A_LIMIT = {
    "nested entities": lambda: '<!DOCTYPE log [<!ENTITY a "x"><!ENTITY b "&a;&a;">]><log/>',
    "a long entity": lambda: f'<!DOCTYPE log [<!ENTITY a "{"x" * 1001}">]><log/>',
    "depth": lambda: "<log>" + "<list>" * (MAX_DEPTH + 1),
    "a long value": lambda: document(event("x" * (MAX_FIELD + 1))),
    "an endless tag": lambda: "<log><string key='" + "x" * 2 * MAX_FIELD,
    "a long name": lambda: document(event("x" * 10_001)),
}


@pytest.mark.parametrize("case", OVER_A_LIMIT)
def test_input_over_a_limit_is_refused(read, case):
    with pytest.raises(LogError, match="over the limit"):
        read(OVER_A_LIMIT[case]())


def test_memory_does_not_grow_with_the_number_of_cases(tmp_path, monkeypatch):
    monkeypatch.setattr(parser, "BLOCK", 10_000)
    monkeypatch.setattr(gathering, "PART", 100)
    peaks = []
    for cases in (1, 1_000, 10_000):
        path = tmp_path / "log.xes"
        path.write_text(document(*[event("a", "2024-01-01")] * cases))
        tracemalloc.start()
        assert erel.read_log(path).traces == cases
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] < peaks[1] + 20_000


@pytest.mark.parametrize("block", [90, 1 << 20])
@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
def test_lines_are_counted_through_flat_and_parsed_traces(read, monkeypatch, block, line_end):
    monkeypatch.setattr(parser, "BLOCK", block)
    good = [event("a"), event("a"), event("a") + "<!-- -->", event("a")]
    for bad, cause in ((event("a", "soon"), "'soon'"), ("<event></trace>", "broken")):
        with pytest.raises(LogError, match=f"line 6: .*{cause}"):
            read(document(*good, bad, *good).replace("\n", line_end))


def test_a_late_byte_that_is_not_utf_8_has_the_whole_file_read_again(read, monkeypatch):
    monkeypatch.setattr(parser, "BLOCK", 100)
    text = document(*[event("a")] * 20, event("Prüfung"))
    assert dict(read(text.encode("cp1252"))) == dict(read(text)) == {("a",): 20, ("Prüfung",): 1}


@pytest.mark.parametrize("scar", ['<string key="by" value="Accept:name" value="b"/>', "\0" * 9])
def test_two_events_that_lost_bytes_have_made_one_are_refused(read, scar):
    spliced = event("a", more=scar)
    with pytest.raises(LogError, match="line 3: the XML is broken"):
        read(document(event("a"), spliced))


def test_a_raw_less_than_sign_in_an_unused_value_is_let_pass(read):
    traces = [event("a"), event("b", more=attribute("age", "<5"))]
    assert dict(read(document(*traces))) == {("a",): 1, ("b",): 1}


@pytest.mark.parametrize("key", [" time:timestamp", "time:timestamp ", "time&#58;timestamp"])
def test_a_padded_or_escaped_key_is_found_in_any_trace(read, key):
    trace = event("b", "2024-01-02") + event("a", "2024-01-01")
    assert dict(read(document(trace, trace).replace("time:timestamp", key))) == {("a", "b"): 2}


def test_reading_loads_neither_polars_nor_pandas(tmp_path, sample):
    (tmp_path / "log.xes").write_text(sample.xes(), "utf-8")
    code = (
        "import erel, sys; erel.read_log(sys.argv[1], timestamps=True, ids=True, since='2024');"
        "print({'polars', 'pandas'} & set(sys.modules))"
    )
    assert (
        subprocess.check_output([sys.executable, "-c", code, tmp_path / "log.xes"]).strip()
        == b"set()"
    )
