from datetime import datetime

import pytest

from erel import LogError


def entry(name, stage, hour, who="Ann"):
    return (
        f"<AuditTrailEntry><Data><Attribute name='cost'>{hour}</Attribute></Data>\n"
        f"<WorkflowModelElement> {name} </WorkflowModelElement>{stage}"
        f"<Timestamp>2024-01-01T{hour:02}:00:00.000+01:00</Timestamp>"
        f"<Originator>{who}</Originator></AuditTrailEntry>"
    )


START, COMPLETE = "<EventType>start</EventType>", "<EventType>complete</EventType>"
LOG = (
    '<?xml version="1.0"?><!-- written by <someone> -->\n<WorkflowLog xmlns="urn:mxml">'
    '<Data><Attribute name="app">x</Attribute></Data><Source program="x"/>'
    '<Process id="sales"><ProcessInstance id="007">'
    '<Data><Attribute name="kind">gold</Attribute></Data>'
    + entry("R&amp;D", COMPLETE, 5, "Bo")
    + entry("Pay", START, 2)
    + entry("Pay", COMPLETE, 3)
    + '</ProcessInstance><ProcessInstance id="8"/></Process>'
    '<Process id="repairs"><ProcessInstance id="9">'
    + entry("Mend", '<EventType unknowntype="waiting">unknown</EventType>', 4)
    + "</ProcessInstance></Process></WorkflowLog>"
)


def test_mxml_gives_traces_ids_times_and_resources(read):
    log = read(LOG, lifecycle="complete", timestamps=True, ids=True, resources=True)
    assert dict(log) == {("Pay", "R&D"): 1, (): 2}
    assert log.cases.ids == ["007", "8", "9"]
    assert log.cases.times.tolist() == [datetime(2024, 1, 1, 2), datetime(2024, 1, 1, 4)]
    assert log.cases.starts.tolist() == [datetime(2024, 1, 1, 1), None]
    assert log.cases.resources.tolist() == [1, 0]
    assert "2 processes" in log.notes[0]
    assert read(LOG, lifecycle="waiting").activities == ("Mend",)


@pytest.mark.parametrize(
    ("where", "traces"), [("process=sales", 2), ("kind=gold", 1), ("cost=4", 1)]
)
def test_cases_are_chosen_by_their_process_or_their_data(read, where, traces):
    assert read(LOG, where=where).traces == traces


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LOG[:-30], "truncated"),
        (LOG.replace(" Mend ", ""), "line 5: the event has no"),
        ("<WorkflowLog><Process/></WorkflowLog>", "no traces"),
        ("<WorkflowLog><AuditTrailEntry/></WorkflowLog>", "allows no <AuditTrailEntry>"),
    ],
    ids=["cut", "nameless", "empty", "misplaced"],
)
def test_faulty_mxml_is_refused(read, text, message):
    with pytest.raises(LogError, match=message):
        read(text)


def test_an_entrys_elements_may_be_in_any_letter_case(read):
    entries = "".join(
        f"<AuditTrailEntry><WorkflowModelElement>{name}</WorkflowModelElement>"
        f"<TimeStamp>2024-01-0{day}T10:00:00</TimeStamp></AuditTrailEntry>"
        for name, day in ("b2", "a1")
    )
    text = f"<WorkflowLog><ProcessInstance>{entries}</ProcessInstance></WorkflowLog>"
    assert read(text).trace(0) == ("a", "b")
