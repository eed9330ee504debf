import io
from collections import Counter
from datetime import UTC, datetime, timedelta, timezone
from unittest.mock import patch
from xml.sax.saxutils import escape

from hypothesis import given, settings
from hypothesis import strategies as st

import erel
from erel import LogError
from erel.readers.labels import clean
from erel.readers.xml import parser, xes
from tests.erel.readers.xes_text import attribute, document, event

quick = settings(max_examples=80, derandomize=True, deadline=None, database=None)

names = st.text("ab é&<>\"'\t\n/=漢", min_size=1, max_size=10).map(clean).filter(bool)
zones = st.sampled_from([UTC, timezone(timedelta(hours=2)), timezone(timedelta(minutes=-210))])
times = st.datetimes(datetime(2020, 1, 1), datetime(2020, 1, 3), timezones=zones)
extras = st.sampled_from(
    [
        *("", "", "", '<int key="n" value="1" />', attribute("concept:named", "a > b")),
        '<list key="l"><string key="concept:name" value="no"/></list>',
        f"<!-- </trace><trace>{event('no')}</trace> -->",
    ]
)
logs = st.lists(
    st.tuples(names, st.lists(st.tuples(names, times, extras), max_size=4)), min_size=1, max_size=8
)
blocks = st.sampled_from([64, 500, 1 << 20])


def written(log):
    def value(text):
        return escape(text, {'"': "&quot;", "\t": "&#9;", "\n": "&#10;"})

    return document(
        *(
            attribute("concept:name", value(case))
            + "".join(
                event(value(name), time.isoformat(), more=more) for name, time, more in events
            )
            for case, events in log
        )
    ).encode()


def read(data, block):
    with patch.object(parser, "BLOCK", block):
        return erel.read_log(io.BytesIO(data), timestamps=True, ids=True)


@quick
@given(logs, blocks)
def test_a_written_log_is_read_back(traces, block):
    log = read(written(traces), block)
    ordered = [sorted(events, key=lambda event: event[1]) for _, events in traces]
    expected = [tuple(name for name, _, _ in events) for events in ordered]
    assert dict(log) == Counter(expected)
    assert list(map(log.trace, log.cases.variants)) == expected
    assert log.cases.ids == [case for case, _ in traces]
    utc = [time.astimezone(UTC).replace(tzinfo=None) for events in ordered for _, time, _ in events]
    assert log.cases.times.tolist() == utc


def outcome(data):
    try:
        log = read(data, 1 << 20)
    except LogError as error:
        return str(error)
    return log, log.cases.ids, log.cases.times.tolist(), log.cases.variants.tolist()


SOUND = written(
    [
        (case, [(name, datetime(2024, 1, day), attribute("by", "x")) for name, day in events])
        for case, events in {"1": [("a", 1)], "2": [("b", 2), ("a", 1)], "3": [("c", 3)]}.items()
    ]
)
insertions = st.sampled_from(
    [
        b"",
        *(bytes([c]) for c in b"<>/\"' &\n0x\0\xff"),
        b"<event>",
        b"</event>",
        b"</trace>",
        b"<!--",
    ]
)
changes = st.tuples(
    st.integers(SOUND.index(b"</trace>"), len(SOUND)), st.integers(0, 3), insertions
)


@settings(quick, max_examples=400)
@given(st.lists(changes, min_size=1, max_size=2))
def test_a_damaged_file_is_read_as_the_xml_parser_reads_it_or_refused(changes):
    data = SOUND
    for place, removed, inserted in changes:
        data = data[:place] + inserted + data[place + removed :]
    fast = outcome(data)
    with patch.object(xes, "may_be_flat", lambda _: False):
        parsed = outcome(data)
    if isinstance(parsed, str) and "the XML is broken" in parsed and not isinstance(fast, str):
        # Only the parser checks what is not used. No case and no event may be lost for that.
        assert (fast[0].traces, fast[0].events) == (3, 4)
    elif isinstance(parsed, str):
        assert isinstance(fast, str)
    else:
        assert fast == parsed
