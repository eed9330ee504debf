"""What if a branch had another probability?"""

import difflib
import warnings
from collections.abc import Iterable
from typing import overload

from erel.errors import ModelError
from erel.models.graph import ActionGraph
from erel.models.model import Model, require_model
from erel.models.sdfa import SDFA
from erel.models.tolerant import TolerantMap


@overload
def with_branch(
    model: ActionGraph | SDFA | TolerantMap,
    source: str | int | None,
    target: str | None,
    probability: float,
) -> ActionGraph: ...
@overload
def with_branch(
    model: Model, source: str | int | None, target: str | None, probability: float
) -> Model: ...
def with_branch(
    model: Model, source: str | int | None, target: str | None, probability: float
) -> Model:
    """The model in which activity `target` follows `source` with this probability.

    The other ways on from `source` keep their ratios. None is the start as a source and the end
    as a target. An activity stands for all of its nodes that have this choice; a number picks one
    node of the graph. What can no longer be reached is dropped. Of a tolerant map, only the drawn
    arcs are kept, with a warning.
    A rule model keeps its rules, and gets this probability over all its cases. In a map with
    blocks, a block's name or any of its activities stands for it if the other end is outside it.
    Raises `ModelError` if there is no such branch, or no other way on to take up the rest.
    """
    return branched(model_to_change(model, source, target), source, target, probability)


def branched(
    model: Model, source: str | int | None, target: str | None, probability: float
) -> Model:
    """`with_branch`, without a warning of lost detours."""
    if not 0 <= probability <= 1:
        raise ModelError(f"the branch's probability is {probability}; give one from 0 to 1")
    part, leaves, _ = model.branch_place(source, target)
    if isinstance(source, str) and leaves is not None and leaves not in part.shown:
        check_activity(model, source)
    return model.without_detours().branched(source, target, probability)


def model_to_change(model: Model, *named: object) -> Model:
    """The model for a what-if on these activities. Warns the caller's caller of lost detours."""
    require_model(model)
    if model.is_tolerant:
        check_shown(model, named)
        warnings.warn(
            f"The what-if changes the drawn arcs of this {model.kind}, and gives a model without "
            "detours or hidden activities.",
            stacklevel=3,
        )
    return model.without_detours()


def check_shown(model: Model, names: Iterable[object]) -> None:
    """Raise `ModelError` if the map hides one of these activities."""
    for name in names:
        if name in model.hidden:
            raise ModelError(
                f"the map hides {name!r}, and a what-if changes only its drawn arcs; "
                "find a map that shows it with `discover --keep`"
            )


def check_activity(model: Model, name: str) -> None:
    """Raise `ModelError`, with the nearest names, if the model lacks the activity."""
    if name not in model.shown:
        near = difflib.get_close_matches(name, model.shown, n=5, cutoff=0)
        raise ModelError(
            f"the model has no activity {name!r}; the nearest are {', '.join(map(repr, near))}"
        )
