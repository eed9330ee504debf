"""How kernels are compiled.

This patches three of Numba's private parts. Each must save a twentieth of a run, and says what it
saves in processor time on the help desk log. If Numba changes one, kernels compile as usual.
"""

import copy
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

import numba
from numba.core.compiler import Compiler
from numba.core.compiler_lock import global_compiler_lock

from discovery.search.kernels.cache import KernelCache

F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing. Without Numba's runtime, passing the state from one to another costs no
# reference counting, which would otherwise take longer than a typical move. `by_reference` counts
# no references, so it needs this too.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}


class _CompilerWithoutCode(Compiler):  # type: ignore[misc]
    """Stops before machine code, since each entry optimises and emits all that it calls anyway.

    This saves 22% of a first run, which compiles.
    """

    def define_pipelines(self) -> Any:
        with suppress(AttributeError):
            codegen = copy.copy(self.state.targetctx.codegen())
            library = codegen.create_library("kernel")
            _leave_out(codegen, "_add_module", "set_env")
            _leave_out(library, "_optimize_final_module", "_finalize_specific")
            self.state.library = library
        return super().define_pipelines()


def _leave_out(owner: object, *methods: str) -> None:
    for method in methods:
        getattr(owner, method)
        setattr(owner, method, lambda *_: None)


_INNER = {"no_cpython_wrapper": True, "pipeline_class": _CompilerWithoutCode}


def kernel(function: F) -> F:
    """Compile a function that only other kernels call."""
    return cast(F, _widening(_dispatcher(function, **_INNER)))


def inlined(function: F) -> F:
    """Compile a small function into the kernels that call it."""
    return cast(F, _widening(_dispatcher(function, **_INNER, forceinline=True)))


def pasted(function: F) -> F:
    """Paste a function into its one caller. If it calls much, that saves compiling it all again."""
    return cast(F, _dispatcher(function, inline="always"))


def entry(function: F) -> F:
    """Compile a function that Python calls, and keep its code for later runs."""
    dispatcher = _dispatcher(function)
    # Against Numba's own cache, this saves 12% of every later run.
    dispatcher._cache = KernelCache(function)
    dispatcher.compile = _jit_enabled()(dispatcher.compile)
    return cast(F, dispatcher)


def _dispatcher(function: Callable[..., Any], **options: object) -> Any:
    with _jit_enabled():
        return numba.njit(**_OPTIONS, **options)(function)


@contextmanager
def _jit_enabled() -> Iterator[None]:
    """Set NUMBA_DISABLE_JIT aside for our kernels: interpreted, a search would take hours."""
    with global_compiler_lock:
        disabled, numba.config.DISABLE_JIT = numba.config.DISABLE_JIT, False
        try:
            yield
        finally:
            numba.config.DISABLE_JIT = disabled


def _widening(dispatcher: Any) -> Any:
    """Make a kernel take every integer as int64.

    Numba would otherwise compile it again for each mix of integer widths and constants. This saves
    28% of a first run with `--tolerant`, and 3% of one without.
    """
    with suppress(AttributeError):
        template_for = dispatcher.get_call_template

        def widened(arguments: tuple[Any, ...], *more: Any, **keywords: Any) -> Any:
            wide = (numba.int64 if isinstance(a, numba.types.Integer) else a for a in arguments)
            return template_for(tuple(map(numba.types.unliteral, wide)), *more, **keywords)

        dispatcher.get_call_template = widened
    return dispatcher
