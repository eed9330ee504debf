"""Writing files so that they appear whole or not at all."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from erel.errors import ErelError

StrPath = str | os.PathLike[str]


@contextmanager
def replacing(path: StrPath) -> Iterator[Path]:
    """Yield a scratch path that takes the place of `path` once the block ends without error.

    Raises `ErelError` if the file cannot be written.
    """
    final = Path(os.path.realpath(path))
    scratch = final.with_name(f".{secrets.token_hex(4)}.part{final.suffix}")
    try:
        final.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield scratch
            scratch.replace(final)
        finally:
            scratch.unlink(missing_ok=True)
    except OSError as error:
        raise ErelError(f"{path}: cannot be written: {error.strerror or error}") from error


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
