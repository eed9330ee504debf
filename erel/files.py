"""Writing files so that they appear whole or not at all."""

import errno
import os
import re
import secrets
import shutil
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from erel.errors import ErelError

StrPath = str | os.PathLike[str]

# Polars reports the system's errors as its own, with Rust's wording.
_SYSTEM_ERROR = re.compile(r"([^:\s][^:]*) \(os error (\d+)\)")


@contextmanager
def replacing(path: StrPath) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` once the block ends without error.

    What a killed writer of the same path has left is removed first. Raises `ErelError` if the file
    cannot be written.
    """
    with _explained(path):
        final = _regular_file(path)
        mark = f".{zlib.crc32(os.fsencode(final.name)):08x}-"
        scratch = final.with_name(f"{mark}{secrets.token_hex(4)}.part{final.suffix}")
        final.parent.mkdir(parents=True, exist_ok=True)
        remove(final.parent.glob(f"{mark}*.part*"))
        try:
            yield scratch
            scratch.replace(final)
        finally:
            remove([scratch])


@contextmanager
def scratch_folder(beside: Path) -> Iterator[Path]:
    """Yield a new folder whose name begins with this path's, and remove it after the block.

    Unlike those of `tempfile`, it has its parent's permissions. On Windows, files keep those of the
    folder in which they were made, so others could not open what was moved out of a private one.
    """
    folder = beside.with_name(f"{beside.name}-{secrets.token_hex(4)}")
    try:
        folder.mkdir()
        yield folder
    finally:
        remove([folder])


def remove(paths: Iterable[Path]) -> None:
    """Remove these scratch files and folders, as far as that is possible."""
    for path in list(paths):
        with suppress(OSError):
            shutil.rmtree(path, ignore_errors=True) if path.is_dir() else path.unlink()


def check_writable(path: StrPath) -> None:
    """Raise `ErelError` now if `replacing` would fail after the work. It leaves nothing behind."""
    with _explained(path):
        final = _regular_file(path)
        probe(next(folder for folder in final.parents if folder.exists()))
        if final.exists():
            # This changes nothing, but Windows refuses it while another program has the file open.
            final.replace(final)


def cause_of(error: OSError) -> str:
    """Why a file cannot be written, with the fix if the cause suggests one."""
    cause = error.strerror or str(error)
    if error.errno in (errno.ENOSPC, errno.EDQUOT):
        return f"{cause}; free some space, or write elsewhere"
    if isinstance(error, PermissionError):
        return f"{cause}; close it if another program has it open, or write elsewhere"
    return cause


def _regular_file(path: StrPath) -> Path:
    """Where the path leads. A rename would put a file in the place of a device or a pipe."""
    final = Path(os.path.realpath(path))
    if final.exists() and not final.is_file():
        raise OSError(f"it is a {'folder' if final.is_dir() else 'device or pipe'}; name a file")
    return final


@contextmanager
def _explained(path: StrPath) -> Iterator[None]:
    try:
        yield
    except ErelError:
        raise
    except Exception as error:
        reported = _SYSTEM_ERROR.search(str(error))
        cause = OSError(int(reported[2]), reported[1]) if reported else error
        if not isinstance(cause, OSError):
            raise
        raise ErelError(f"{path}: cannot be written: {cause_of(cause)}") from error


def probe(folder: Path) -> None:
    """Raise `OSError` if no file can be made in the folder.

    `tempfile` is no probe: on Windows it takes a refusal for a clash of names, and tries on and on.
    """
    path = folder / f".{secrets.token_hex(8)}.probe"
    path.touch(exist_ok=False)
    path.unlink()


def write_text(path: StrPath, text: str) -> None:
    """Write UTF-8 text, with the same bytes on every platform."""
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode())
