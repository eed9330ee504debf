"""Getting at a log's bytes: files, standard input, and what is packed in archives."""

import bz2
import gzip
import io
import lzma
import os
import re
import shutil
import sys
import tempfile
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import IO, Any, cast

from erel.errors import LogError
from erel.files import StrPath
from erel.readers.limits import MAX_ARCHIVES
from erel.wording import listed, quoted

_DECOMPRESSORS: dict[bytes, Callable[[IO[bytes]], Any]] = {
    b"\x1f\x8b": gzip.open,
    **{b"BZh%d1" % level: bz2.open for level in range(1, 10)},
    b"\xfd7zXZ\x00": lzma.open,
}
_LOG_SUFFIXES = {".xes", ".mxml", ".csv", ".tsv", ".xlsx", ".xls", ".ods", ".parquet", ".slang"}
_DOCUMENT = re.compile(r"(?i)read.?me|licen[cs]e|\.(?:pdf|md|html?|docx?|png|jpe?g|svg|json)$")
_WORKBOOK_PARTS = {"xl/workbook.xml", "xl/workbook.bin", "content.xml"}


@contextmanager
def opened(source: StrPath | IO[Any], notes: list[str]) -> Iterator[IO[bytes]]:
    """Yield the unpacked content as a stream that can be rewound. "-" is standard input.

    notes: gets one if a zip archive has other files that could be the log.

    Failures to open or unpack, also those met later while reading, become `LogError`.
    """
    try:
        with ExitStack() as stack:
            yield _unpacked(_rewindable(source, stack), stack, notes)
    except FileNotFoundError as error:
        raise LogError("there is no such file; check the path") from error
    except EOFError as error:
        raise LogError("the archive is truncated; download or export it again") from error
    except (gzip.BadGzipFile, zipfile.BadZipFile, zlib.error, lzma.LZMAError) as error:
        raise LogError(
            f"the archive is damaged or truncated ({error}); download or export it again"
        ) from error
    except OSError as error:
        raise LogError(f"cannot be read: {error.strerror or error}") from error


def peek(stream: IO[bytes], size: int) -> bytes:
    """The first bytes of the stream, which is left at its start."""
    stream.seek(0)
    head = stream.read(size)
    stream.seek(0)
    return head


def _rewindable(source: StrPath | IO[Any], stack: ExitStack) -> IO[bytes]:
    if source == "-":
        if sys.stdin is None or sys.stdin.isatty():
            raise LogError("nothing is piped in; pipe a log into the command, or name a file")
        source = getattr(sys.stdin, "buffer", sys.stdin)
    if isinstance(source, str | os.PathLike):
        path = Path(os.path.expanduser(source))  # noqa: PTH111 - Path's fails on "~$lock.xlsx"
        if path.is_dir():
            raise LogError("this is a folder; name the log file in it")
        file = stack.enter_context(path.open("rb"))
        if file.seekable():
            return file
        source = file
    copy = stack.enter_context(tempfile.TemporaryFile())  # noqa: SIM115 - the stack closes it
    if isinstance(source, io.TextIOBase):
        # The mark overrules any encoding that the decoded text still declares.
        copy.write(b"\xef\xbb\xbf")
        try:
            while text := source.read(1 << 20):
                copy.write(text.encode())
        except UnicodeError as error:
            raise LogError(f"{error}; pass the path, or open the file in binary mode") from error
    else:
        shutil.copyfileobj(source, copy)
    return copy


def _unpacked(stream: IO[bytes], stack: ExitStack, notes: list[str]) -> IO[bytes]:
    for _ in range(MAX_ARCHIVES + 1):
        head = peek(stream, 8)
        magic = next(filter(head.startswith, _DECOMPRESSORS), None)
        if magic is not None:
            stream = cast(IO[bytes], stack.enter_context(_DECOMPRESSORS[magic](stream)))
        elif head.startswith((b"PK\x03\x04", b"PK\x05\x06")):
            try:
                archive = stack.enter_context(zipfile.ZipFile(stream))
                if _WORKBOOK_PARTS.intersection(archive.namelist()):
                    return stream
                stream = stack.enter_context(archive.open(_only_log(archive, notes)))
            except LogError:
                raise
            except (RuntimeError, ValueError) as error:
                raise LogError(
                    "the zip archive is encrypted, damaged or packed unusually; unpack it first"
                ) from error
        else:
            return stream
    raise LogError(f"archives are nested more than {MAX_ARCHIVES} deep; unpack the log first")


def _only_log(archive: zipfile.ZipFile, notes: list[str]) -> str:
    files = [
        name
        for name in archive.namelist()
        if not name.endswith("/") and not PurePosixPath(name).name.startswith(".")
    ]
    logs = [n for n in files if _LOG_SUFFIXES.intersection(PurePosixPath(n.lower()).suffixes)]
    # A log may have any name. If it has an unusual one, it still outweighs the tables beside it.
    size = max((archive.getinfo(name).file_size for name in logs), default=0)
    others = [name for name in files if name not in logs and not _DOCUMENT.search(name)]
    logs += [name for name in others if archive.getinfo(name).file_size > size]
    if not files:
        raise LogError("the zip archive is empty; export the log again")
    if len(logs or files) > 1:
        raise LogError(f"the zip archive holds {listed(logs or files)}; unpack it and name one")
    (chosen,) = logs or files
    if others := [name for name in others if name != chosen]:
        notes.append(
            f"Read {quoted(chosen)} from the zip archive, and not {listed(others, 3)}; "
            "to read another, unpack it."
        )
    return chosen
