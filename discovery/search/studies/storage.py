"""The database of a run, if it has one. Only then is SQLAlchemy loaded."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from optuna.storages import RDBStorage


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
