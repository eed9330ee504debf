"""Doing one job in a second process. A thread would not help: both jobs need the interpreter."""

import os
import pickle
import signal
import sys
import threading
from collections.abc import Callable
from typing import NoReturn, TypeVar

from erel import ErelError

T = TypeVar("T")
U = TypeVar("U")


def alongside(
    job: Callable[[], T], meanwhile: Callable[[], U], *, fork: bool = True
) -> tuple[T, U]:
    """The results of both, or an error of either. The job runs in a forked process.

    Where forking is not wanted or not safe, they run here, one after the other.
    """
    if not (fork and _can_fork()):
        return job(), meanwhile()
    receiving, sending = os.pipe()
    try:
        child = os.fork()
    except OSError:
        child = -1
    if child == 0:
        os.close(receiving)
        _serve(job, sending)
    os.close(sending)
    with os.fdopen(receiving, "rb") as pipe:
        if child < 0:
            return job(), meanwhile()
        try:
            own = meanwhile()
            outcome: T | Exception = pickle.load(pipe)
        except (EOFError, pickle.UnpicklingError):
            raise ErelError("a process of this run was killed; is memory short?") from None
        finally:
            os.kill(child, signal.SIGKILL)
            os.waitpid(child, 0)
    if isinstance(outcome, Exception):
        raise outcome
    return outcome, own


def _can_fork() -> bool:
    """A child lacks its parent's threads, Polars' too. On macOS, system libraries have some.

    If the launcher ignores SIGCHLD, a child vanishes as it ends, and its id may go to another.
    """
    alone = threading.active_count() == 1 and "polars" not in sys.modules
    return sys.platform == "linux" and alone and signal.getsignal(signal.SIGCHLD) != signal.SIG_IGN


def _serve(job: Callable[[], object], sending: int) -> NoReturn:
    try:
        # The parent answers Ctrl-C for both.
        signal.signal(signal.SIGINT, signal.SIG_IGN)
        try:
            outcome = job()
        except Exception as error:
            if not isinstance(error, ErelError):
                from traceback import format_exc

                error.add_note(format_exc())
            outcome = error
        with os.fdopen(sending, "wb") as pipe:
            pickle.dump(outcome, pipe, pickle.HIGHEST_PROTOCOL)
    finally:
        os._exit(0)
