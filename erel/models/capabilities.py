"""What a model can do. Commands ask here, and only here is it said why a model cannot."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Literal, NamedTuple

from erel.errors import ModelError

if TYPE_CHECKING:
    from erel.models.model import Model

Capability = Literal["score", "step", "sample", "draw", "retune", "branch"]


class _Meaning(NamedTuple):
    """How messages name a capability, and a call that fails for a model that lacks it."""

    words: str
    trial: Callable[["Model"], object] | None = None


_MEANINGS: dict[Capability, _Meaning] = {
    "score": _Meaning("be scored", lambda model: model.trace_bits(())),
    "step": _Meaning("be written out step by step", lambda model: model.step_arrays),
    "sample": _Meaning("be simulated", lambda model: model.sampler()),
    "draw": _Meaning("be made a process map", lambda model: model.drawn()),
    "retune": _Meaning("be retuned"),
    "branch": _Meaning("have a branch changed"),
}


def lacking(model: "Model", capability: Capability, why: str, fix: str = "") -> ModelError:
    """The error to raise where a model lacks the capability. `why` completes "since ..."."""
    fix = fix or "take a process map instead, such as the model.json that `discover` writes"
    return ModelError(f"this {model.kind} cannot {_MEANINGS[capability].words}, since {why}; {fix}")


def require(model: "Model", capability: Literal["score", "step", "sample", "draw"]) -> None:
    """Raise `ModelError`, with the reason, unless the model has the capability."""
    trial = _MEANINGS[capability].trial
    assert trial is not None
    trial(model)


def can(model: "Model", capability: Literal["score", "step", "sample", "draw"]) -> bool:
    """Whether the model has the capability."""
    try:
        require(model, capability)
    except ModelError:
        return False
    return True
