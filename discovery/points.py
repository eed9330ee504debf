"""What a frontier is made of."""

from dataclasses import dataclass
from typing import TYPE_CHECKING, NoReturn

from erel import ActionGraph


@dataclass(frozen=True)
class Point:
    """A model and how well it explains the searched cases. Costs are in bits per trace.

    bits: the relevance, which is `selector + background + model_cost`.
    mdl_bits: `bits` plus the model's own description, spread over the traces.
    holdout_bits, holdout_coverage: on the held-out cases, if the search held any out.
    """

    model: ActionGraph
    size: int
    bits: float
    coverage: float
    selector: float
    background: float
    model_cost: float
    mdl_bits: float
    holdout_bits: float | None = None
    holdout_coverage: float | None = None

    if not TYPE_CHECKING:

        def __getattr__(self, name: str) -> NoReturn:
            # A point passed where a model is wanted ends here.
            hint = "; for its model, use `point.model`" if hasattr(ActionGraph, name) else ""
            raise AttributeError(f"a Point has no attribute {name!r}{hint}")


@dataclass(frozen=True)
class LogFacts:
    """The cases that were searched. `entropy` and `no_model_bits` are in bits per trace.

    full_size: the size of their unpruned directly-follows graph.
    holdout_traces: the further cases that were held out.
    """

    name: str
    traces: int
    events: int
    variants: int
    activities: int
    entropy: float
    no_model_bits: float
    fingerprint: str
    notes: tuple[str, ...] = ()
    full_size: int = 0
    holdout_traces: int = 0


@dataclass(frozen=True)
class Comparison:
    """One of the user's own models, scored as it is on the searched cases."""

    name: str
    size: int
    bits: float
    coverage: float
