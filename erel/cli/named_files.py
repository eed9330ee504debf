"""Checks and messages for the commands that take a model, a log of times and an output."""

import os
from collections.abc import Iterator
from contextlib import contextmanager

from erel.cli.log_options import LogSource
from erel.errors import ErelError, LogError, ModelError


@contextmanager
def naming(*, model: str | None = None, log: LogSource | None = None) -> Iterator[None]:
    """Put the file's name before what is wrong with a model or log that is already read."""
    try:
        yield
    except (ModelError, LogError) as error:
        name = model if isinstance(error, ModelError) else log and log.path
        if name is None:
            raise
        raise type(error)(f"{name}: {error}") from None


def check_distinct(*paths: str | None) -> None:
    """Refuse to write one of a command's files over another."""
    seen = set()
    for path in filter(None, paths):
        if (real := os.path.realpath(path)) in seen:
            raise ErelError(f"{path} is named twice and would be overwritten; choose another name")
        seen.add(real)
