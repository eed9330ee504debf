"""Every option that a note or an error suggests is followed, and has to work."""

import json
import re

import pytest

import erel
from erel import LogError
from tests.erel.readers.exports import BY_NAME, IN_ORDER, TRACES, service_now, table, text

# An option with its value, or a switch. A bare "name it with --timestamp" leaves nothing to follow.
_ADVICE = re.compile(
    r"(?<!leave out )--(?:(?P<switch>skip-bad-rows|drop-duplicates)"
    r"|(?P<option>timestamp|activity|case|ties|time-format|lifecycle|case-ids) "
    r"(?:'(?P<column>[^']+)'|(?P<word>none|rows|reversed|complete|start|clean|exact|excel"
    r"|[a-z]+-(?:first|cells|s)\b)))"
)


def with_start(cell):
    return table("Start Time,End Time", lambda e: [cell if e == BY_NAME[5] else e.start, e.end])


def split(header, day, clock):
    return table(header, lambda e: [f"{e.end:{day}}", f"{e.end:{clock}}"])


# Advice on the times of these must also give the right traces.
TIMED = {
    "dates and clocks": table(
        "Start Date,Start Time,End Date,End Time",
        lambda e: [e.start.date(), e.start.time(), e.end.date(), e.end.time()],
    ),
    "one date, two clocks": table(
        "Date,Start Time,End Time", lambda e: [e.end.date(), e.start.time(), e.end.time()]
    ),
    "AM and PM twice": table(
        "start,start half,end,end half",
        lambda e: [f"{t:{form}}" for t in (e.start, e.end) for form in ("%F %I:%M", "%p")],
    ),
    **{f"a start of {cell}": with_start(cell) for cell in ("#N/A", "tbd", "1900-01-01", "")},
    "SAP": split("UDATE,UTIME", "%Y%m%d", "%H%M%S"),
    "SAP, printed": split("CPUDT,CPUTM", "%d.%m.%Y", "%H:%M:%S"),
    "SAP, unpaired": split("BUDAT,UZEIT", "%Y%m%d", "%H%M%S"),
    "any two names": split("Booked,At", "%F", "%H:%M"),
    "ServiceNow": service_now(BY_NAME).replace("number,incident_state", "case,activity"),
}
OTHERS = {
    "12 hours": table("timestamp", lambda e: [f"{e.end:%F %I:%M}"], IN_ORDER),
    "a key": text("case,activity id,status", lambda e: [e.case, 9 * e.case + e.step, e.name]),
    "day or month": table("timestamp", lambda e: [f"0{4 - e.step}/0{e.step + 1}/2024"]),
    "packed": table("timestamp", lambda e: [f"{e.end:%d%m%y}"]),
    "a total": table("timestamp", lambda e: [e.end]) + "Total,,\n",
    "newest first": table("timestamp", lambda e: [e.end.date()], IN_ORDER[::-1]),
    "twice": table("timestamp", lambda e: [e.end], IN_ORDER * 2),
    "wide": "case,Open,Pay\n" + "".join(f"{c},2024-03-1{c},2024-03-2{c}\n" for c in range(4)),
    "wide, in days": "case,A,B,C\n" + "".join(f"{c},4500{c},4510{c},4520{c}\n" for c in range(4)),
}


def attempt(path, options):
    """The log, or None if it is refused, and the options that the user is told of."""
    try:
        log = erel.read_log(path, **options)
        told = " ".join(log.notes)
    except LogError as error:
        log, told = None, str(error)
    advice = [
        {(m["switch"] or m["option"]).replace("-", "_"): m["column"] or m["word"] or True}
        for m in _ADVICE.finditer(told)
    ]
    left_out = dict.fromkeys(re.findall(r"and leave out --([a-z]+)", told))
    return log, [option | left_out for option in advice]


def followed(path, given):
    """Each piece of advice, and the advice after it in turn, with the log that it leads to."""
    waiting, seen = [given], [given]
    while waiting:
        options = waiting.pop()
        for advice in attempt(path, options)[1]:
            if (new := options | advice) not in seen and len(new) <= len(given) + 2:
                seen.append(new)
                waiting.append(new)
                log, _ = attempt(path, new)
                assert log is not None, f"{path.name}: {advice} after {options} is refused"
                yield advice, log


@pytest.mark.parametrize("name", [*TIMED, *OTHERS])
def test_advice_can_be_followed_whichever_column_was_named(name, tmp_path):
    path, export = tmp_path / "log.csv", (TIMED | OTHERS)[name]
    path.write_text(export)
    columns = export.partition("\n")[0].split(",")[2:] if name in TIMED else []
    count = 0
    for given in ({}, {"timestamp": "none"}, *({"timestamp": column} for column in columns)):
        for advice, log in followed(path, given):
            count += 1
            is_whole_time = name in TIMED and advice.get("timestamp") not in (
                None,
                "none",
                *columns,
            )
            assert not is_whole_time or dict(log) == TRACES, (given, advice)
    assert count or name == "wide"


def test_a_start_that_is_advised_orders_the_events_though_one_is_missing(read):
    for cell in ("#N/A", "#DIV/0!", "tbd"):
        assert "give --timestamp 'Start Time'" in read(with_start(cell)).notes[-1]
        log = read(with_start(cell), timestamp="Start Time")
        assert dict(log) == TRACES
        assert "Ordered 1 event with no 'Start Time' by 'End Time'." in log.notes


def test_a_time_of_day_that_is_named_alone_gets_its_date(read):
    assert dict(read(TIMED["dates and clocks"], timestamp="Start Time")) == TRACES
    assert dict(read(TIMED["SAP"], timestamp="UTIME")) == TRACES


def test_a_wide_table_cannot_keep_the_files_order(read):
    with pytest.raises(LogError, match=r"one row for each case.*leave out --timestamp"):
        read(OTHERS["wide"], timestamp="none")


def test_the_advice_on_every_shared_sample_can_be_followed(shared):
    cases, count = json.loads((shared / "cases/expected.json").read_text()), 0
    for name, case in cases.items():
        if not name.endswith((".py", ".pnml")):
            for given in filter(None, [case.get("options")]):
                count += len(list(followed(shared / "cases" / name, given)))
            count += len(list(followed(shared / "cases" / name, {})))
    assert count >= 20
