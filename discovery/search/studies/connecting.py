"""Opening Optuna's storage from a URL."""

import time
from contextlib import suppress
from typing import Any

import sqlalchemy
from optuna.storages import RDBStorage
from sqlalchemy.exc import ArgumentError

from discovery.search.studies.failures import DATABASE_ERRORS, explained, failure, quoted
from erel import ErelError
from erel.wording import listed

_EXAMPLES = "sqlite:///study.db or postgresql://user:password@host/database"
# Without these, a database that vanishes from the network holds a search up for a quarter hour.
_POSTGRESQL = {"connect_timeout": 10, "keepalives_idle": 10, "tcp_user_timeout": 30_000}
_SQLITE = {"timeout": 60}
# Workers that start together race to create the tables; the loser finds them on another try.
_TRIES = 4
# Optuna's tables whose names other programs use too, with columns that they have always had.
_COMMON_NAMES = {
    "studies": {"study_id", "study_name"},
    "trials": {"trial_id", "study_id", "state", "datetime_complete"},
    "version_info": {"version_info_id", "schema_version"},
}


def open_storage(text: str) -> RDBStorage:
    """Connect, and create Optuna's tables if need be. Raises `ErelError` if that fails."""
    url = _parse(text)
    options: dict[str, Any] = _SQLITE if url.drivername == "sqlite" else _POSTGRESQL
    engine = {"connect_args": {k: v for k, v in options.items() if k not in url.query}}
    try:
        with explained(url, connected=False):
            probe = sqlalchemy.create_engine(url, poolclass=sqlalchemy.NullPool, **engine)
            with probe.connect() as connection:
                _check(connection, url)
        with explained(url):
            for attempt in range(_TRIES - 1):
                with suppress(*DATABASE_ERRORS, RuntimeError, AssertionError):
                    return _storage(url, engine)
                time.sleep(0.3 * (attempt + 1))
            return _storage(url, engine)
    except ImportError:
        raise ErelError(
            "PostgreSQL needs a driver: in erel's folder, run pip install '.[postgres]'"
        ) from None
    except ErelError:
        raise
    except (RuntimeError, ValueError, TypeError) as error:
        raise failure(url, quoted(str(error), url), "Or use another database") from None


def _storage(url: sqlalchemy.URL, engine: dict[str, Any]) -> RDBStorage:
    # Optuna takes the URL for a format string.
    text = url.render_as_string(hide_password=False).replace("{", "{{").replace("}", "}}")
    return RDBStorage(text, engine_kwargs={**engine, "pool_pre_ping": True})


def _check(connection: sqlalchemy.Connection, url: sqlalchemy.URL) -> None:
    """Refuse a database that would keep nothing, or is another program's, before writing to it."""
    sqlite = url.drivername == "sqlite"
    if sqlite and not connection.exec_driver_sql("PRAGMA database_list").all()[0].file:
        raise ErelError("--storage names no file, so nothing would be kept; try sqlite:///study.db")
    inspector = sqlalchemy.inspect(connection)
    # SQLite takes names that differ in case for the same.
    tables = {name.lower() if sqlite else name for name in inspector.get_table_names()}
    foreign = [
        table
        for table, columns in _COMMON_NAMES.items()
        if table in tables and columns - {column["name"] for column in inspector.get_columns(table)}
    ]
    # Optuna makes this table last.
    foreign += ["alembic_version"] * ("alembic_version" in tables and "version_info" not in tables)
    if foreign:
        cause = f"another program's tables have names that Optuna needs: {listed(foreign)}"
        raise failure(url, cause, "Give the search a database of its own")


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
