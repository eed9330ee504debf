"""The database of a run, if it has one. Only then is SQLAlchemy loaded."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from erel import ErelError

if TYPE_CHECKING:
    from optuna.storages import RDBStorage


class StorageError(ErelError):
    """The database cannot be used. The message tells the cause and the fix, and has no password."""


@contextmanager
def opened_storage(url: str | None) -> "Iterator[RDBStorage | None]":
    """The storage at this URL for the length of the block; None if there is no URL.

    Raises `ErelError` if it cannot be opened.
    """
    if url is None:
        yield None
        return
    from discovery.search.studies.connecting import open_storage

    storage = open_storage(url)
    try:
        yield storage
    finally:
        storage.remove_session()
        storage.engine.dispose()
