"""Which kind of model a run searches. A kind's modules, and its kernels, load only if asked for."""

from collections.abc import Callable
from typing import Any

from discovery.search.space import Space
from discovery.settings import Settings
from erel import EventLog


def space_for(log: EventLog, settings: Settings) -> Space[Any]:
    """The models that these settings ask for."""
    if settings.tolerant:
        from discovery.search.tolerant.space import TolerantSpace

        return TolerantSpace(log, settings)
    from discovery.search.strict.space import StrictSpace

    return StrictSpace(log, settings)


def ready(settings: Settings, announce: Callable[[], None]) -> None:
    """Load the kernels for these settings. `announce` is called first if they must compile."""
    if settings.tolerant:
        from discovery.search.tolerant.space import compile_kernels
    else:
        from discovery.search.strict.space import compile_kernels
    compile_kernels(announce)
