"""The error of a database, which can be caught without loading SQLAlchemy."""

from erel import ErelError


class StorageError(ErelError):
    """The database cannot be used. The message tells the cause and the fix, and has no password."""
