"""The errors and warnings that bad input causes."""


class ErelError(ValueError):
    """Bad input. The message gives the file, the place, the cause and the fix, where known."""


class LogError(ErelError):
    """An event log cannot be read or used."""


class ModelError(ErelError):
    """A model is invalid, or cannot be read, written or used."""


class LivelockWarning(UserWarning):
    """A model can reach states from which it never stops."""
