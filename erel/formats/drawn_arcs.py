"""What is left of a model in a format that has no detours."""

import warnings
from dataclasses import replace

from erel.models.model import Model, require_model
from erel.models.tolerant import TolerantMap
from erel.wording import share


def without_detours(model: Model, holder: str) -> Model:
    """A tolerant map's drawn arcs, with a warning that names their holder; or else the model."""
    require_model(model)
    if not isinstance(model, TolerantMap):
        return model
    if not any(model.other):
        return model.drawn()
    warnings.warn(
        f"{holder} keeps only the tolerant map's drawn arcs, which carry {share(model.on_map)} of "
        "the steps, so cases with a detour do not fit it; .json and .sdfa hold the whole model",
        stacklevel=3,
    )
    return replace(model.drawn(), coverage=None)
