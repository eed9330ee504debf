"""Turning bytes into text: marks, declarations, and code pages that must be recognised."""

import codecs
import io
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import islice
from typing import IO, TextIO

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
    stream: IO[bytes], chosen: str | None, read: Callable[[TextIO], EventLog]
) -> EventLog:
    """Apply a reader to the stream's text, in which every line ends with a line feed.

    Text that states no encoding and is not UTF-8 is read in the likeliest Windows code page.
    """
    stated = stated_encoding(peek(stream, 1024), chosen)
    encoding, notes = stated or "utf-8", []
    try:
        try:
            with _decoded(stream, encoding) as text:
                return read(text)
        except UnicodeError:
            guess = None if stated else _code_page(stream)
            if guess is None:
                raise
        encoding, example = guess
        notes.append(
            f"The text is not UTF-8 and was read as {encoding}, which gives {quoted(example)}; "
            "if that looks wrong, give --encoding."
        )
        with _decoded(stream, encoding) as text:
            log = read(text)
        return replace(log, notes=(*notes, *log.notes))
    except UnicodeError as error:
        raise LogError(
            f"line {_first_bad_line(stream, encoding)}: the text is not valid "
            f"{encoding.removesuffix('-sig')}; the file is truncated, mixes encodings, or needs "
            "another --encoding, such as cp1252"
        ) from error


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


def _code_page(stream: IO[bytes]) -> tuple[str, str] | None:
    """The likeliest code page with a phrase in it; None if the text is in large part UTF-8."""
    from charset_normalizer import from_bytes

    with _decoded(stream, "latin-1") as text:
        lines = islice((line for line in lines_of(text) if not line.isascii()), 5000)
        cells = (cell for line in lines for cell in re.split(r'[,;\t"<>\n]', line))
        phrases = list(dict.fromkeys(c.encode("latin-1") for c in cells if not c.isascii()))
    if 4 * sum("\ufffd" not in p.decode(errors="replace") for p in phrases) >= len(phrases):
        return None
    sample = b" ".join(phrases)[:100_000]
    if _is_western(sample):
        page = "cp1252"
    elif best := from_bytes(sample, cp_isolation=_WINDOWS_PAGES, threshold=1.0).best():
        page = best.encoding
    else:
        return None
    return page, phrases[0].decode(page, "replace").strip()


def _is_western(sample: bytes) -> bool:
    """Whether the bytes make ordinary words in cp1252. Detectors misjudge a few such words."""
    text = sample.decode("cp1252", "replace")
    runs = re.findall(r"[^\x00-\x7f]+", text)
    odd = re.search(r"\ufffd|[¥¦¨¯¸ÐÝÞðýþ]|ì[a-z]|ø[íá]|õ(?!e)|[a-z][£³¹¼½¾¿][a-z]", text)
    return odd is None and 10 * sum(len(run) > 2 for run in runs) <= len(runs)
