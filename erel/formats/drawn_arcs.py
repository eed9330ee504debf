"""What is left of a model in a format that holds only a process map."""

import warnings

from erel.models.model import Model, require_model


def without_detours(model: Model, holder: str) -> Model:
    """The model without its detours, with a warning that names their holder if any are lost."""
    require_model(model)
    held = model.exported()
    warn_of_loss(model, holder, stacklevel=4)
    return held


def warn_of_loss(model: Model, holder: str, stacklevel: int = 3) -> None:
    """Warn of what the model loses as a process map, if anything."""
    if model.lost_in_map:
        warnings.warn(f"{holder} {model.lost_in_map}", stacklevel=stacklevel)
