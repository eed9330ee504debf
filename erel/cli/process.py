"""Keeping a command's work safe from closed pipes, full disks and requests to end."""

import errno
import io
import os
import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, NoReturn

# A pipe whose reader has gone gives EINVAL on Windows.
_NO_READER = (errno.EPIPE, errno.EINVAL)
_ENDINGS = [getattr(signal, name) for name in ("SIGTERM", "SIGHUP") if hasattr(signal, name)]


class _Outlet(io.FileIO):
    """A standard stream that keeps its first error, and drops all that is written from then on."""

    error: OSError | None = None

    def write(self, data: Any, /) -> int:
        if not self.error:
            try:
                return super().write(data)
            except OSError as error:
                self.error = error
        return len(data)


@contextmanager
def guarded_streams() -> Iterator[Callable[[], OSError | None]]:
    """Within the block, printing never fails, so `| head -1` cannot cost the user a run.

    Yields a function that gives the error, if any, by which wanted output was lost.
    """
    before, outlets = (sys.stdout, sys.stderr), {}
    for name in ("stdout", "stderr"):
        stream = getattr(sys, name)
        if stream is None:
            stream = io.StringIO()
        elif stream is getattr(sys, f"__{name}__") and not stream.isatty():
            outlets[name] = _Outlet(stream.fileno(), "w", closefd=False)
            buffer = io.BufferedWriter(outlets[name])
            stream = io.TextIOWrapper(buffer, stream.encoding, line_buffering=True)
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
        setattr(sys, name, stream)

    def output_error() -> OSError | None:
        sys.stdout.flush()
        error = outlets["stdout"].error if "stdout" in outlets else None
        return None if error and error.errno in _NO_READER else error

    try:
        yield output_error
    finally:
        sys.stdout, sys.stderr = before


class _Ended(BaseException):
    """A signal asks the process to end."""


@contextmanager
def ending_cleanly() -> Iterator[None]:
    """Within the block, SIGTERM and SIGHUP end the process only once its part files are removed."""

    def unwind(number: int, _: object) -> NoReturn:
        raise _Ended(number)

    # A signal that is ignored, as by `nohup`, stays so.
    handled = [n for n in _ENDINGS if _in_main_thread() and signal.getsignal(n) == signal.SIG_DFL]
    try:
        try:
            for number in handled:
                signal.signal(number, unwind)
            yield
        finally:
            for number in handled:
                signal.signal(number, signal.SIG_DFL)
    except _Ended as ended:
        signal.raise_signal(ended.args[0])
        # The first process of a container is not ended by a signal that it has no handler for.
        os._exit(128 + ended.args[0])


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Ctrl-C and other requests to end take effect only after the block."""
    asked: list[int] = []

    def pass_on() -> None:
        if asked:
            signal.raise_signal(asked[0])

    with ExitStack() as restore:
        restore.callback(pass_on)
        for number in (signal.SIGINT, *_ENDINGS) if _in_main_thread() else ():
            if (previous := signal.getsignal(number)) not in (None, signal.SIG_IGN):
                restore.callback(signal.signal, number, previous)
                signal.signal(number, lambda number, _: asked.append(number))
        yield


def _in_main_thread() -> bool:
    """No other thread may handle signals."""
    return threading.current_thread() is threading.main_thread()
