"""Telling a file's format by its content, and handing it to that format's reader."""

import re
from contextlib import closing
from importlib import import_module
from typing import IO, Any, NamedTuple, cast

from erel.errors import LogError
from erel.log import EventLog
from erel.readers.columns import IS_OCEL
from erel.readers.decoding import read_text, stated_encoding
from erel.readers.options import ReadOptions
from erel.readers.preparation import noting_options
from erel.readers.streams import peek

EVENT_OPTIONS = {
    *("activity", "timestamp", "time_format", "classifier", "lifecycle", "lifecycle_column"),
    *("resource", "ties", "drop_duplicates", "skip_bad_rows", "where"),
}
TABLE_OPTIONS = {*EVENT_OPTIONS, "case", "case_ids"}

IS_MODEL = "this is a process model, not an event log; pass it as --model, and a log as --log"
IS_WEB_PAGE = "this is a web page, not an event log; download the file itself, not its page"
_SUPPORTED = "export the log as XES, CSV, xlsx or Parquet"


class _Format(NamedTuple):
    """The module's `read(stream, options)` yields tables of events. It takes text if
    `options` has the encoding, and else bytes.
    """

    name: str
    module: str
    options: set[str]


_XES = _Format("XES", "xml.xes", {*EVENT_OPTIONS, "encoding"})
_MXML = _Format("MXML", "xml.mxml", _XES.options)
_SLANG = _Format("a stochastic language", "slang", {"encoding"})
_DELIMITED = _Format("CSV", "tables.delimited", {*TABLE_OPTIONS, "encoding"})
_WORKBOOK = _Format("a workbook", "tables.workbook", {*TABLE_OPTIONS, "sheet"})
_PARQUET = _Format("Parquet", "tables.parquet", TABLE_OPTIONS)

# What a file is if its start matches: a format, or the reason why it is no log.
_BY_BYTES: dict[bytes, _Format | str] = {
    b"PAR1": _PARQUET,
    b"PK\x03\x04": _WORKBOOK,
    b"\xd0\xcf\x11\xe0": _WORKBOOK,
    b"SQLite format 3": f"this is an SQLite database, perhaps an object-centric (OCEL) log; "
    f"choose a case notion and {_SUPPORTED}",
    b"%PDF": f"this is a PDF document, not an event log; {_SUPPORTED}",
}
_BY_TEXT: dict[str, _Format | str] = {
    r"(?=<)(?:<[?!][^<>]*>\s*)*<(?:!doctype\s+html|html|head|body)\b": IS_WEB_PAGE,
    r"<(?:.*?<)?(?:\w+:)?WorkflowLog[\s>]": _MXML,
    r"<": _XES,
    r"finite stochastic language": _SLANG,
    r'[{\[].*"(?:ocel:[\w-]+|objectTypes|eventTypes)"\s*:': IS_OCEL,
    r'[{\[].*"(?:nodes|arcs|transitions|initialState|from)"\s*:': IS_MODEL,
    r'\{\s*["}]|\[\s*[\[\]{"]': f"this is JSON, which is not a log format; {_SUPPORTED}",
    r"[\w -]*(?:petri net|follows model|process tree)\s*\n|(?:strict )?digraph\b": IS_MODEL,
    # pm4py's .dfg: the activities after their number, then the start activities as "0x6".
    r"\d+ *\n(?:[^\n]*\n)+?\d+ *\n\d+x\d+\s": IS_MODEL,
    r"version https://git-lfs": "this is a Git LFS pointer; fetch the log with `git lfs pull`",
    r"[^\n]*\0|(?:[^\0]*+\0){10}": f"this is a binary file in no known log format; {_SUPPORTED}",
}
_LEADING_COMMENTS = re.compile(r"(?:[\s\ufeff]|#[^\n]*\n)*")


def read_stream(stream: IO[bytes], options: ReadOptions) -> EventLog:
    """The log in an unpacked file of any format."""
    kind = _identify(peek(stream, 1 << 16), options.encoding)
    if isinstance(kind, str):
        raise LogError(kind)
    reader = import_module(f"erel.readers.{kind.module}")

    def read(content: IO[Any]) -> EventLog:
        if kind is _SLANG:
            return cast(EventLog, reader.read(content))
        from erel.readers.pipeline.run import log_of_events

        with closing(reader.read(content, options)) as tables:
            return log_of_events(tables, options)

    named = (options.case, options.activity, options.timestamp)
    is_text = "encoding" in kind.options
    log = read_text(stream, options.encoding, read, named) if is_text else read(stream)
    return noting_options(log, options, kind.name, kind.options)


def _identify(head: bytes, chosen_encoding: str | None) -> _Format | str:
    for magic, kind in _BY_BYTES.items():
        if head.startswith(magic):
            return kind
    try:
        text = head.decode(stated_encoding(head, chosen_encoding) or "utf-8", "replace")
    except UnicodeError as error:
        raise LogError(f"the text cannot be decoded ({error}); give --encoding") from error
    if not text.strip(" \t\r\n\ufeff"):
        return "the file is empty; download or export the log again"
    text = _LEADING_COMMENTS.sub("", re.sub(r"\r\n?", "\n", text), count=1)
    for pattern, kind in _BY_TEXT.items():
        if re.match(pattern, text, re.IGNORECASE | re.DOTALL):
            return kind
    return _DELIMITED
