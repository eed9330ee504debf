"""Telling what went wrong with a database, without its password."""

from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import quote

import optuna
import sqlalchemy
from sqlalchemy.exc import DBAPIError, SQLAlchemyError

from discovery.search.studies.errors import StorageError

DATABASE_ERRORS = (SQLAlchemyError, optuna.exceptions.StorageInternalError)

_PERMISSION = "a permission is missing", "Get the right to write there, or use another database"
_FULL = "there is no room", "Free some space, or use another database"
_BUSY = "another program keeps it locked", "Close that program, or use PostgreSQL for many workers"
_TABLES = "its tables are not those of Optuna", "Use another database"
_DAMAGED = "the file is damaged, or is not a database", "Use another file"
_NO_FILE = "the file cannot be opened", "Check that its folder exists, and that you may write there"
_LOST = "the connection was lost", "Check that the database is running, and run again to resume"
_UNREACHED = "there is no connection", "Check the URL, and that the database is running"
_LOGIN = "the login was refused", "Check the user, the password and the name of the database"
_OTHER = "it reported an error", "Mend that, or use another database"

# By how SQLite's name for the error, or PostgreSQL's SQLSTATE, begins. The first match counts.
_CAUSES = {
    ("SQLITE_READONLY", "SQLITE_PERM", "42501", "25006"): _PERMISSION,
    ("SQLITE_FULL", "53100"): _FULL,
    ("SQLITE_BUSY", "SQLITE_LOCKED"): _BUSY,
    ("42",): _TABLES,
    ("SQLITE_NOTADB", "SQLITE_CORRUPT"): _DAMAGED,
    ("SQLITE_CANTOPEN",): _NO_FILE,
    ("08", "57P"): _LOST,
}


@contextmanager
def explained(url: sqlalchemy.URL, *, connected: bool = True) -> Iterator[None]:
    """Within the block, an error of the database becomes a `StorageError` with its cause."""
    try:
        yield
    except DATABASE_ERRORS as error:
        # Optuna blames every error on the data that it was given.
        inner = error.__cause__ if isinstance(error.__cause__, SQLAlchemyError) else error
        cause, fix = _diagnosis(inner, connected)
        words = str(inner.orig if isinstance(inner, DBAPIError) else inner)
        raise failure(url, f"{cause} ({quoted(words, url)})", fix) from None


def failure(url: sqlalchemy.URL, cause: str, fix: str) -> StorageError:
    """The error that names the database, the cause and the fix."""
    shown = url.set(drivername=url.get_backend_name(), query={}).render_as_string()
    name = url.database if url.drivername == "sqlite" else shown
    return StorageError(f"cannot use the database {name}: {cause}. {fix}")


def quoted(words: str, url: sqlalchemy.URL) -> str:
    """The first line of another program's message, without the URL's password."""
    in_query = [v for k, values in url.normalized_query.items() if "password" in k for v in values]
    for password in filter(None, [url.password, *in_query]):
        words = words.replace(password, "***").replace(quote(password, safe=""), "***")
    return words.partition("\n")[0].rstrip(".")


def _diagnosis(error: BaseException, connected: bool) -> tuple[str, str]:
    if not isinstance(error, DBAPIError):
        return _OTHER
    code = getattr(error.orig, "sqlite_errorname", None) or getattr(error.orig, "sqlstate", None)
    if code:
        return next((cause for codes, cause in _CAUSES.items() if code.startswith(codes)), _OTHER)
    # A connection that fails has no code, but the server's refusals are marked in the text.
    if "permission denied" in str(error.orig):
        return _PERMISSION
    if connected:
        return _LOST
    refused = any(mark in str(error.orig) for mark in ("FATAL", "no password supplied"))
    return _LOGIN if refused else _UNREACHED
