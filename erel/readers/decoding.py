"""Turning bytes into text: marks, declarations, and code pages that must be recognised."""

import codecs
import io
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import IO, TextIO

import numpy as np

from erel.errors import LogError
from erel.log import EventLog
from erel.readers.limits import MAX_FIELD
from erel.readers.streams import peek
from erel.wording import quoted

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_DECLARATION = re.compile(rb"""\s*<\?xml[^>]*\sencoding\s*=\s*["']([\w.:-]+)["']""")
_WINDOWS_PAGES = [f"cp{page}" for page in (*range(1250, 1258), 874, 932, 949, 950)] + ["gb18030"]
# The detector does not judge the language of a shorter text, so that is repeated.
_SHORTEST_SAMPLE = 200


def stated_encoding(head: bytes, chosen: str | None) -> str | None:
    """The encoding according to a byte-order mark, the user, or the file's start; else None."""
    if chosen is not None:
        _check_known(chosen)
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    if chosen is not None:
        return chosen
    even, odd = head[0:200:2].count(0), head[1:200:2].count(0)
    if max(even, odd) > len(head[:200]) // 8 + 4 * min(even, odd):
        return "utf-16-be" if even > odd else "utf-16-le"
    declared = declared_encoding(head)
    return None if declared is None else _check_known(declared)


def declared_encoding(head: bytes) -> str | None:
    """The encoding that an XML declaration names, unless that is one of Unicode's."""
    declared = _DECLARATION.match(head)
    # A declaration of UTF-16 that can be read byte by byte is wrong; .NET often writes one.
    return declared[1].decode() if declared and not declared[1].lower().startswith(b"utf") else None


def read_text(
    stream: IO[bytes],
    chosen: str | None,
    read: Callable[[TextIO], EventLog],
    expected: Iterable[str | None] = (),
) -> EventLog:
    """Apply a reader to the stream's text, in which every line ends with a line feed.

    Text that states no encoding and is not UTF-8 is read in the likeliest Windows code page.
    `expected` are words that it should hold, such as the columns that the user named.
    """
    stated = stated_encoding(peek(stream, 1024), chosen)
    encoding = stated or "utf-8"
    try:
        try:
            with _decoded(stream, encoding) as text:
                return read(text)
        except UnicodeError:
            guess = None if stated else _code_page(stream, expected)
            if guess is None:
                raise
        encoding = guess
        return _read_as_guessed(stream, guess, read)
    except UnicodeError as error:
        raise LogError(
            f"line {_first_bad_line(stream, encoding)}: the text is not valid "
            f"{encoding.removesuffix('-sig')}; the file is truncated, mixes encodings, or needs "
            "another --encoding, such as cp1252"
        ) from error


def _read_as_guessed(stream: IO[bytes], page: str, read: Callable[[TextIO], EventLog]) -> EventLog:
    guessed = f"The text is not UTF-8 and was read as {page}"
    try:
        with _decoded(stream, page) as text:
            log = read(text)
    except LogError as error:
        # A wrong guess shows in the names that the message quotes, and may be its true cause.
        if str(error).isascii():
            raise
        raise LogError(f"{error}. {guessed}; if it looks garbled, give --encoding") from error
    # Notes reach saved files, so the example is an activity, and never any other cell.
    odd = np.array([not name.isascii() for name in log.activities], bool)[log.symbols]
    if odd.any():
        example = log.activities[log.symbols[odd.argmax()]]
        note = f"{guessed}, which gives {quoted(example)}; if that looks wrong, give --encoding."
    else:
        note = f"{guessed}. The activities do not depend on that; --encoding names another."
    return replace(log, notes=(note, *log.notes))


def lines_of(text: TextIO) -> Iterator[str]:
    """The text's lines, with their ends. Raises `LogError` at one that is over the limit."""
    while line := text.readline(MAX_FIELD + 1):
        if len(line) > MAX_FIELD:
            raise LogError(
                f"the line that begins {quoted(line)} is over the limit of {MAX_FIELD:,} "
                "characters; check that the file is an event log"
            )
        yield line


def _check_known(encoding: str) -> str:
    try:
        b"\n\0\0\0".decode(encoding, "replace")
    except (LookupError, ValueError) as error:
        raise LogError(
            f"the encoding {quoted(encoding)} is unknown; "
            "give --encoding a name such as utf-8, utf-16 or cp1252"
        ) from error
    return encoding


@contextmanager
def _decoded(stream: IO[bytes], encoding: str, errors: str = "strict") -> Iterator[TextIO]:
    stream.seek(0)
    text = io.TextIOWrapper(stream, encoding, errors)
    try:
        yield text
    finally:
        text.detach()


def _first_bad_line(stream: IO[bytes], encoding: str) -> int:
    try:
        with _decoded(stream, encoding, "replace") as text:
            return next((n for n, line in enumerate(lines_of(text), 1) if "\ufffd" in line), 1)
    except UnicodeError:
        return 1


def _code_page(stream: IO[bytes], expected: Iterable[str | None]) -> str | None:
    """The likeliest code page; None if the text is in large part UTF-8."""
    from charset_normalizer import from_bytes

    with _decoded(stream, "latin-1") as text:
        lines = islice((line for line in lines_of(text) if not line.isascii()), 5000)
        cells = (cell for line in lines for cell in re.split(r'[,;\t"<>\n]', line))
        phrases = list(dict.fromkeys(c.encode("latin-1") for c in cells if not c.isascii()))
    if 4 * sum("\ufffd" not in p.decode(errors="replace") for p in phrases) >= len(phrases):
        return None
    sample = b" ".join(phrases)[:100_000]
    words = [w for text in expected for w in re.findall(r"[^\x00-\x7f]+", (text or "").casefold())]
    pages = [
        page
        for page in _WINDOWS_PAGES
        if all(word in sample.decode(page, "replace").casefold() for word in words)
    ] or _WINDOWS_PAGES
    if "cp1252" in pages and _is_western(sample):
        return "cp1252"
    sample = b" ".join([sample] * (_SHORTEST_SAMPLE // len(sample) + 1))
    best = from_bytes(sample, cp_isolation=pages, threshold=1.0).best()
    return best.encoding if best else None


def _is_western(sample: bytes) -> bool:
    """Whether the bytes make ordinary words in cp1252. Detectors misjudge a few such words."""
    text = sample.decode("cp1252", "replace")
    runs = re.findall(r"[^\x00-\x7f]+", text)
    odd = re.search(r"\ufffd|[¥¦¨¯¸ÐÝÞðýþ]|ì[a-z]|ø[íá]|õ(?!e)|[a-z][£³¹¼½¾¿][a-z]", text)
    return odd is None and 10 * sum(len(run) > 2 for run in runs) <= len(runs)
