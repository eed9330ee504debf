"""Expat, fed piece by piece, with limits on what a document may do and errors that name a line."""

import codecs
import re
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from typing import TextIO
from xml.parsers import expat

import numpy as np

from erel.errors import LogError
from erel.readers.formats import IS_MODEL, IS_WEB_PAGE
from erel.readers.limits import MAX_DEPTH, MAX_ENTITY, MAX_FIELD
from erel.wording import quoted

# Larger blocks fall out of the processor's cache, and smaller ones take more calls to NumPy.
BLOCK = 1 << 20
OTHER_ROOTS = {"html": IS_WEB_PAGE, "pnml": IS_MODEL, "definitions": IS_MODEL, "ptml": IS_MODEL}


def blocks(text: TextIO) -> closing[Generator[bytes, None, None]]:
    """A context with the text in blocks of UTF-8. It raises `UnicodeError` as the text would."""
    return closing(_ahead(_encoded(text)))


def _ahead(source: Iterator[bytes]) -> Generator[bytes, None, None]:
    """In a long file a thread stays one block ahead, as unpacking needs no interpreter."""
    block = next(source, b"")
    if len(block) < BLOCK:
        yield block
        yield from source
        return
    from concurrent.futures import ThreadPoolExecutor

    # glibc keeps as much freed memory as twice the largest block that it has seen. Without this
    # one, which is never touched, it returns each block's arrays and faults them in again.
    np.empty(6 * BLOCK, np.uint8)
    with ThreadPoolExecutor(1) as worker:
        while block:
            coming = worker.submit(next, source, b"")
            yield block
            block = coming.result()


def _encoded(text: TextIO) -> Iterator[bytes]:
    if codecs.lookup(text.encoding).name not in ("utf-8", "utf-8-sig"):
        while characters := text.read(BLOCK):
            yield characters.encode()
        return
    # Decoding only to encode again would take half as long as unpacking does.
    check = codecs.getincrementaldecoder("utf-8")()
    while block := text.buffer.read(BLOCK):
        if not block.isascii() or check.getstate()[0]:
            check.decode(block)
        yield block
    check.decode(b"", final=True)


def line_ends(data: bytes | memoryview) -> int:
    """The number of line feeds, or of carriage returns where those alone end the lines."""
    characters = np.frombuffer(data, np.uint8)
    return int(np.count_nonzero(characters == 10) or np.count_nonzero(characters == 13))


class Parser:
    """One document's parser. It calls `start` and `end` for each element, and `text` if given.

    has_doctype: whether the document may have entities of its own.
    lines_bypassed: the lines so far that were read without the parser.
    """

    def __init__(
        self,
        start: Callable[[str, dict[str, str]], None],
        end: Callable[[str], None],
        text: Callable[[str], None] | None = None,
    ) -> None:
        self._expat = parser = expat.ParserCreate("utf-8")
        parser.StartElementHandler, parser.EndElementHandler = start, end
        parser.CharacterDataHandler, parser.buffer_text = text, True
        parser.StartDoctypeDeclHandler, parser.EntityDeclHandler = self._doctype, self._entity
        self._held = bytearray()
        self._bytes_parsed = self._unfinished = self.lines_bypassed = 0
        self.has_doctype = False

    def feed(self, data: bytes) -> None:
        """Parse the next piece of the document."""
        if not self._bytes_parsed:
            # XML allows nothing before its declaration, but editors put blank lines there.
            content = data.lstrip(b" \t\r\n" + codecs.BOM_UTF8)
            self.lines_bypassed += line_ends(data[: len(data) - len(content)])
            data = content
        self._held += data
        # The parser scans an unfinished tag or comment again with each piece, so pieces must grow.
        if len(self._held) >= self._unfinished:
            self._parse_held()

    def close(self) -> None:
        """Parse what is left. Raises `LogError` if the document is not complete."""
        self._parse_held()
        try:
            self._expat.Parse(b"", True)
        except expat.ExpatError as error:
            raise self.error(
                "the file ends before its log does, so it is truncated or holds no log; "
                "download or export it again"
            ) from error

    @property
    def bytes_fed(self) -> int:
        """How long the document is so far."""
        return self._bytes_parsed + len(self._held)

    @property
    def position(self) -> int:
        """The byte at which the parser is. Where C's long has 32 bits, its own count wraps."""
        behind = (self._bytes_parsed - self._expat.CurrentByteIndex) % 2**32
        return self._bytes_parsed - behind

    @property
    def line(self) -> int:
        """The line at which the parser is, from 1."""
        return self._expat.CurrentLineNumber + self.lines_bypassed

    def error(self, cause: str) -> LogError:
        """An error at the current line."""
        return LogError(f"line {self.line}: {cause}")

    def oversized(self) -> LogError:
        """The error for a value, tag or comment that is too long."""
        return self.error(
            f"a tag or comment is over the limit of {MAX_FIELD:,} characters; shorten it"
        )

    def too_deep(self) -> LogError:
        """The error for an element inside too many others."""
        return self.error(f"elements are nested over the limit of {MAX_DEPTH}; flatten them")

    def _parse_held(self) -> None:
        data, self._held = self._held, bytearray()
        self._bytes_parsed += len(data)
        try:
            self._expat.Parse(data)
        except expat.ExpatError as error:
            raise self.error(
                f"the XML is broken ({expat.ErrorString(error.code)}); "
                "repair it there, or export the log again"
            ) from error
        if self._expat.CurrentByteIndex == -1:
            self._unfinished += len(data)
        else:
            self._unfinished = self._bytes_parsed - self.position
        if self._unfinished > MAX_FIELD:
            raise self.oversized()

    def _doctype(self, name: str, system_id: str | None, *_: object) -> None:
        self.has_doctype = True
        if name.lower() in OTHER_ROOTS:
            raise LogError(OTHER_ROOTS[name.lower()])
        if system_id is not None:
            raise self.error("the DOCTYPE names an external file, which is never read; remove it")

    def _entity(self, name: str, is_parameter: bool, value: str | None, *_: object) -> None:
        if value is None:
            cause = "is external, and external entities are never read"
        elif is_parameter or re.search(r"<|&(?!(?:amp|lt|gt|quot|apos);|#)", value):
            cause = "expands to markup or other entities, which is over the limit on expansion"
        elif len(value) > MAX_ENTITY:
            cause = f"expands to over the limit of {MAX_ENTITY:,} characters"
        else:
            return
        raise self.error(f"the entity {quoted(name)} {cause}; write its text in its place")
