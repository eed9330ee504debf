"""How kernels are compiled, and where the compiled code is kept."""

import hashlib
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import platformdirs

F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing. Without Numba's runtime, passing the state from one to another costs no
# reference counting, which would otherwise take longer than a typical move.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Compile a function that only other kernels call."""
    return cast(F, _widening(numba.njit(no_cpython_wrapper=True, **_OPTIONS)(function)))


def inlined(function: F) -> F:
    """Compile a small function into the kernels that call it."""
    compiler = numba.njit(no_cpython_wrapper=True, forceinline=True, **_OPTIONS)
    return cast(F, _widening(compiler(function)))


def entry(function: F) -> F:
    """Compile a function that Python calls, and keep its code for later runs."""
    folder = _cache_folder()
    configured, numba.config.CACHE_DIR = numba.config.CACHE_DIR, str(folder)
    try:
        return cast(F, numba.njit(cache=folder is not None, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = configured


def _widening(dispatcher: Any) -> Any:
    """Make a kernel take every integer as int64.

    Numba would otherwise compile it again for each mix of integer widths and constants.
    """
    template_for = dispatcher.get_call_template

    def widened(arguments: tuple[Any, ...], keywords: Any) -> Any:
        wide = (numba.int64 if isinstance(a, numba.types.Integer) else a for a in arguments)
        return template_for(tuple(map(numba.types.unliteral, wide)), keywords)

    dispatcher.get_call_template = widened
    return dispatcher


@cache
def _cache_folder() -> Path | None:
    """A writable folder outside the installation, or None if there is none.

    Numba notices a change only in an entry's own file, not in the kernels that it calls, so the
    folder is named after all their sources.
    """
    digest = hashlib.sha256()
    for source in sorted(Path(__file__).parent.rglob("*.py")):
        digest.update(source.read_bytes())
    root = numba.config.CACHE_DIR or platformdirs.user_cache_dir("erel", appauthor=False)
    folder = Path(root, f"kernels-{digest.hexdigest()[:16]}")
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder
