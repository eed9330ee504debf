"""Which kind of model a run searches."""

from typing import Any

from discovery.search.space import Space
from discovery.search.strict.space import StrictSpace
from discovery.settings import Settings
from erel import EventLog


def space_for(log: EventLog, settings: Settings) -> Space[Any]:
    """The models that these settings ask for."""
    return StrictSpace(log, settings)
