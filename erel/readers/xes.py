"""XES, streamed through expat.

Nearly all traces are written in one flat form. A regular expression reads those several times
faster, and any trace that it does not match in full goes to the XML parser.
"""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import TextIO
from xml.parsers import expat

from erel.errors import LogError
from erel.log import EventLog
from erel.readers.collector import BadEvent, Collector
from erel.readers.formats import IS_MODEL, IS_OCEL, IS_WEB_PAGE
from erel.readers.limits import MAX_DEPTH, MAX_ENTITY, MAX_FIELD
from erel.readers.options import ReadOptions
from erel.wording import counted, quoted

_CHUNK = 1 << 20
_TRACE_END = "</trace>"
_OTHER_ROOTS = {"html": IS_WEB_PAGE, "pnml": IS_MODEL, "definitions": IS_MODEL, "ptml": IS_MODEL}
_OCEL_ELEMENTS = {"object-types", "event-types", "objects", "events"}


def read(text: TextIO, options: ReadOptions) -> EventLog:
    """The log in an XES document."""
    document = _Document(options)
    for piece in _pieces(text):
        document.feed(piece)
    return document.close()


def _pieces(text: TextIO) -> Iterator[str]:
    """The text, cut after every trace's end tag, and elsewhere if there is none for long."""
    rest = ""
    while chunk := text.read(_CHUNK):
        chunk, start = rest + chunk, 0
        while (end := chunk.find(_TRACE_END, start)) >= 0:
            yield chunk[start : (start := end + len(_TRACE_END))]
        rest = chunk[start:]
        if len(rest) > _CHUNK:
            yield rest
            rest = ""
    yield rest


class _FlatTraces:
    """Reads a trace that has only `<type key="…" value="…"/>` attributes, then such events."""

    def __init__(self, keys: Sequence[str]) -> None:
        space, kind = r"[ \t\n]*+", "(?:string|date|int|float|boolean|id)"
        wanted = [f'{re.escape(key)}"' for key in keys]
        other = r'[^"&]*+" value="[^"]*+'
        # Values that XML would rewrite, because of references or white space, do not match.
        captures = "|".join(rf'{key} value="([^"&<\t\n]*+)' for key in wanted)
        attribute = f'<{kind} key="(?:{captures}|(?!{"|".join(wanted)}){other})" ?/>{space}'
        self._head = re.compile(f'{space}<trace>{space}(?:<{kind} key="{other}" ?/>{space})*')
        self._event = re.compile(f"<event>{space}(?:{attribute})*</event>{space}|(.+)", re.DOTALL)
        self._empty = [()] * len(keys)

    def columns(self, piece: str) -> Sequence[Sequence[str]] | None:
        """For each key, the values of the events; None unless the piece is one flat trace."""
        head = self._head.match(piece)
        if head is None or not piece.endswith(_TRACE_END):
            return None
        events = self._event.findall(piece, head.end(), len(piece) - len(_TRACE_END))
        if not events:
            return self._empty
        # The last group takes whatever is not a flat event, and all that follows it.
        return None if events[-1][-1] else list(zip(*events, strict=True))


class _Document:
    """The state of one XES document while it is read."""

    def __init__(self, options: ReadOptions) -> None:
        self._options = options
        self._parser = parser = expat.ParserCreate("utf-8")
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.StartDoctypeDeclHandler, parser.EntityDeclHandler = self._doctype, self._entity
        self._bytes_parsed = self._lines_bypassed = self._loose_events = 0
        self._held, self._unfinished = bytearray(), 0
        self._trace_closed_at: int | None = None
        self._has_doctype = False

        self._open: list[str] = []
        self._classifiers: dict[str, str] = {}
        self._defaults: dict[str, str] = {}
        self._attributes: dict[str, str] | None = None
        self._events: list[tuple[int, dict[str, str]]] = []
        self._collector: Collector | None = None
        self._flat: _FlatTraces | None = None

    def feed(self, piece: str) -> None:
        """Read the next piece of the text."""
        if not self._bytes_parsed:
            # XML allows nothing before its declaration, but editors put blank lines there.
            content = piece.lstrip(" \t\n\ufeff")
            self._lines_bypassed += piece.count("\n", 0, len(piece) - len(content))
            piece = content
        if not self._held and self._add_flat_trace(piece):
            self._lines_bypassed += piece.count("\n")
            return
        self._held += piece.encode()
        # The parser scans an unfinished tag or comment again with each piece, so pieces must grow.
        if len(self._held) >= self._unfinished:
            self._parse_held()

    def _parse_held(self) -> None:
        data, self._held = self._held, bytearray()
        self._bytes_parsed += len(data)
        try:
            self._parser.Parse(data)
        except expat.ExpatError as error:
            raise self._error(
                f"the XML is broken ({expat.ErrorString(error.code)}); "
                "repair it there, or export the log again"
            ) from error
        if self._parser.CurrentByteIndex == -1:
            self._unfinished += len(data)
        else:
            self._unfinished = self._bytes_parsed - self._position
        if self._unfinished > MAX_FIELD:
            raise self._oversized()

    def close(self) -> EventLog:
        """The log, once all the text is fed."""
        self._parse_held()
        try:
            self._parser.Parse(b"", True)
        except expat.ExpatError as error:
            raise self._error(
                "the file ends before its log does, so it is truncated or holds no log; "
                "download or export it again"
            ) from error
        if self._collector is None:
            held = f", only {counted(self._loose_events, 'event')}" if self._loose_events else ""
            raise LogError(f"the log has no traces{held}; export it again with its cases")
        log = self._collector.log()
        if not self._loose_events:
            return log
        note = f"Left out {counted(self._loose_events, 'event')} outside any trace."
        return replace(log, notes=(*log.notes, note))

    @property
    def _position(self) -> int:
        """The byte at which the parser is. Where C's long has 32 bits, its own count wraps."""
        behind = (self._bytes_parsed - self._parser.CurrentByteIndex) % 2**32
        return self._bytes_parsed - behind

    @property
    def _line(self) -> int:
        return self._parser.CurrentLineNumber + self._lines_bypassed

    def _error(self, cause: str) -> LogError:
        return LogError(f"line {self._line}: {cause}")

    def _oversized(self) -> LogError:
        return self._error(
            f"a tag or comment is over the limit of {MAX_FIELD:,} characters; shorten it"
        )

    def _add_flat_trace(self, piece: str) -> bool:
        between_traces = self._trace_closed_at == self._bytes_parsed - len(_TRACE_END)
        if not between_traces or self._flat is None or self._collector is None:
            return False
        if (columns := self._flat.columns(piece)) is None:
            return False
        try:
            self._collector.add(columns)
        except BadEvent:
            # The parser meets the same event, and knows its line.
            return False
        return True

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        depth = len(self._open)
        name = tag.rpartition(":")[2]
        self._open.append(name)
        value = attributes.get("value", "")
        if len(value) > MAX_FIELD:
            raise self._oversized()
        if depth == 0:
            if name != "log":
                unknown = f"this XML is not XES: its root is {quoted(name)}; export the log as XES"
                raise LogError(_OTHER_ROOTS.get(name.lower(), unknown))
        elif name in ("log", "trace", "event"):
            self._start_container(name)
        elif depth == 1:
            self._start_declaration(name, attributes)
        elif self._open[-2] in ("event", "global") and self._attributes is not None:
            self._attributes[attributes.get("key", "").strip()] = value
        elif depth >= MAX_DEPTH:
            raise self._error(f"elements are nested over the limit of {MAX_DEPTH}; flatten them")

    def _start_container(self, name: str) -> None:
        if self._open == ["log", "trace", "event"]:
            self._attributes = {}
            self._events.append((self._line, self._attributes))
        elif self._open == ["log", "event"]:
            self._attributes = None
            self._loose_events += 1
        elif self._open != ["log", "trace"]:
            raise self._error(
                f"XES allows no <{name}> inside {quoted(self._open[-2])}; move or remove it"
            )

    def _start_declaration(self, name: str, attributes: dict[str, str]) -> None:
        for_events = attributes.get("scope", "event") == "event"
        self._attributes = self._defaults if name == "global" and for_events else None
        if name == "classifier" and for_events:
            self._classifiers.setdefault(attributes.get("name", ""), attributes.get("keys", ""))
        elif name in _OCEL_ELEMENTS:
            raise LogError(IS_OCEL)

    def _end(self, _tag: str) -> None:
        if self._open.pop() != "trace":
            return
        if self._collector is None:
            self._collector = Collector(self._options, self._classifiers, self._defaults)
            self._flat = None if self._has_doctype else _FlatTraces(self._collector.keys)
        events, self._events = self._events, []
        try:
            self._collector.add(
                [[event.get(key, "") for _, event in events] for key in self._collector.keys]
            )
        except BadEvent as error:
            raise LogError(f"line {events[error.index][0]}: {error}") from error
        self._trace_closed_at = self._position

    def _doctype(self, name: str, system_id: str | None, *_: object) -> None:
        self._has_doctype = True
        if name.lower() in _OTHER_ROOTS:
            raise LogError(_OTHER_ROOTS[name.lower()])
        if system_id is not None:
            raise self._error("the DOCTYPE names an external file, which is never read; remove it")

    def _entity(self, name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        if value is None:
            cause = "is external, and external entities are never read"
        elif is_parameter or re.search(r"<|&(?!(?:amp|lt|gt|quot|apos);|#)", value):
            cause = "expands to markup or other entities, which is over the limit on expansion"
        elif len(value) > MAX_ENTITY:
            cause = f"expands to over the limit of {MAX_ENTITY:,} characters"
        else:
            return
        raise self._error(f"the entity {quoted(name)} {cause}; write its text in its place")
