"""Opening Optuna's storage from a URL, whose password must never be shown."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from urllib.parse import quote

import optuna
import sqlalchemy
from sqlalchemy.exc import ArgumentError, DBAPIError, SQLAlchemyError

from erel import ErelError

STORAGE_ERRORS = (SQLAlchemyError, optuna.exceptions.StorageInternalError)

_EXAMPLES = "sqlite:///study.db or postgresql://user:password@host/database"
# Without these, a database that vanishes from the network holds a search up for a quarter hour.
_POSTGRESQL = {"connect_timeout": 10, "keepalives_idle": 10, "tcp_user_timeout": 30_000}
_SQLITE = {"timeout": 60}
# Workers that start together race to create the tables; the loser finds them on another try.
_TRIES = 4


@contextmanager
def opened_storage(text: str | None) -> Iterator[optuna.storages.RDBStorage | None]:
    """The storage at this URL for the length of the block; None if there is no URL."""
    storage = None if text is None else open_storage(text)
    try:
        yield storage
    finally:
        if storage is not None:
            close_storage(storage)


def open_storage(text: str) -> optuna.storages.RDBStorage:
    """Connect, and create Optuna's tables if need be. Raises `ErelError` if that fails."""
    url = _parse(text)
    options: dict[str, Any] = _SQLITE if url.drivername == "sqlite" else _POSTGRESQL
    engine = {"connect_args": {k: v for k, v in options.items() if k not in url.query}}
    try:
        probe = sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool, **engine)
        with probe.connect() as connection:
            sqlalchemy.inspect(connection).get_table_names()
        for attempt in range(_TRIES - 1):
            try:
                return _storage(url, engine)
            except (*STORAGE_ERRORS, RuntimeError, AssertionError):
                time.sleep(0.5 * (attempt + 1))
        return _storage(url, engine)
    except ImportError:
        raise ErelError(
            "PostgreSQL needs a driver: in erel's folder, run pip install '.[postgres]'"
        ) from None
    except (*STORAGE_ERRORS, RuntimeError, ValueError) as error:
        shown = url.set(query={}).render_as_string(hide_password=True)
        raise ErelError(
            f"cannot use the database {shown}: {_cause(error, url)}. Check the URL, and that the "
            "database is running"
        ) from None


def close_storage(storage: optuna.storages.RDBStorage) -> None:
    """Give the connections back."""
    storage.remove_session()
    storage.engine.dispose()


def _storage(url: sqlalchemy.URL, engine: dict[str, Any]) -> optuna.storages.RDBStorage:
    text = url.render_as_string(hide_password=False)
    return optuna.storages.RDBStorage(text, engine_kwargs={**engine, "pool_pre_ping": True})


def _parse(text: str) -> sqlalchemy.URL:
    try:
        url = sqlalchemy.make_url(text)
    except (ArgumentError, ValueError):
        raise ErelError(f"--storage is not a database URL such as {_EXAMPLES}") from None
    if url.drivername == "sqlite":
        return url
    if url.drivername not in ("postgres", "postgresql", "postgresql+psycopg"):
        raise ErelError(f"--storage takes SQLite or PostgreSQL, as in {_EXAMPLES}")
    if text.count("@") > 1 or "@" in (url.database or ""):
        raise ErelError("--storage has a stray @; in a password, write @ as %40 and / as %2F")
    return url.set(drivername="postgresql+psycopg")


def _cause(error: Exception, url: sqlalchemy.URL) -> str:
    cause = str(error.orig if isinstance(error, DBAPIError) else error).partition("\n")[0]
    in_query = [v for k, values in url.normalized_query.items() if "password" in k for v in values]
    for password in filter(None, [url.password, *in_query]):
        cause = cause.replace(password, "***").replace(quote(password, safe=""), "***")
    return cause.rstrip(".")
