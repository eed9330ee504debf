"""What is left of a model in a format that has no detours."""

import warnings
from dataclasses import replace

from erel.models.model import Model, require_model
from erel.models.tolerant import TolerantMap
from erel.wording import share


def without_detours(model: Model, holder: str) -> Model:
    """The model's `drawn_arcs`, with a warning that names their holder if detours are lost."""
    require_model(model)
    warn_of_detours(model, holder, stacklevel=4)
    return drawn_arcs(model)


def drawn_arcs(model: Model) -> Model:
    """A tolerant map's drawn arcs, or else the model."""
    if not isinstance(model, TolerantMap):
        return model
    return replace(model.drawn(), coverage=None) if any(model.other) else model.drawn()


def warn_of_detours(model: Model, holder: str, stacklevel: int = 3) -> None:
    """Warn, if the model has detours, that the holder has lost them."""
    if isinstance(model, TolerantMap) and any(model.other):
        warnings.warn(
            f"{holder} keeps only the tolerant map's drawn arcs, which carry "
            f"{share(model.on_map)} of the steps, so cases with a detour do not fit it; .json and "
            ".sdfa hold the whole model",
            stacklevel=stacklevel,
        )
