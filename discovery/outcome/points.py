"""What a frontier is made of."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from erel import ActionGraph, ParallelMap, RuleModel, TolerantMap
from erel.wording import Table, counted, share

_RULES_SHOWN = 10


@dataclass(frozen=True)
class Point:
    """A model and how well it explains the searched cases. Costs are in bits per trace.

    bits: the relevance, which is `selector + background + model_cost`.
    mdl_bits: `bits` plus the model's own description, spread over the traces.
    holdout_bits, holdout_coverage: on the held-out cases, if the search held any out.
    on_map: for a tolerant map, the share of steps that follow a drawn arc.
    """

    model: ActionGraph | TolerantMap | ParallelMap
    size: int
    bits: float
    coverage: float
    selector: float
    background: float
    model_cost: float
    mdl_bits: float
    holdout_bits: float | None = None
    holdout_coverage: float | None = None
    on_map: float | None = None

    def _repr_html_(self) -> str:
        from erel.drawing import to_svg

        reach = (
            f"coverage {share(self.coverage)}"
            if self.on_map is None
            else f"{share(self.on_map)} of the steps on the map"
        )
        line = f"Size {self.size}, {self.bits:.3f} bits per trace, {reach}"
        drawing = to_svg(self.model)
        return f"<div><p>{line}</p>{drawing[drawing.index('<svg') :]}</div>"


@dataclass(frozen=True)
class RulePoint(Point):
    """A run's rule model with its figures. Its size is its map's, and leaves out the rules."""

    model: RuleModel  # type: ignore[assignment]

    def _repr_html_(self) -> str:
        rules = self.model.rules
        rows = [
            (rule.text, f"{rule.cases:,}", f"{rule.bits:,.0f}") for rule in rules[:_RULES_SHOWN]
        ]
        table = Table(("rule", "cases", "bits saved"), rows).html() if rows else ""
        line = f"{counted(len(rules), 'rule')}, {self.bits:.3f} bits per trace"
        return f"<div><p>{line}</p>{table}</div>"


FIGURES = [field.name for field in fields(Point) if field.name != "model"]


def figures(point: Point) -> dict[str, Any]:
    """A point's numbers by column name, without those that it does not have."""
    return {name: value for name in FIGURES if (value := getattr(point, name)) is not None}


def model_file(size: int, subfolder: str = "models") -> str:
    """The path of the model of this size, from the output folder."""
    return f"{subfolder}/size-{size:04}.json"


@dataclass(frozen=True)
class LogFacts:
    """The cases that were searched. `entropy` and `no_model_bits` are in bits per trace.

    full_size: the size of their unpruned directly-follows graph.
    holdout_traces: the further cases that were held out.
    saw_holdout: whether a warm start may have been made from those.
    main_activities: those that the overview must show, each with the cases that have it.
    preparation: the keywords of `read_log` that shaped the traces.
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
    saw_holdout: bool = False
    main_activities: tuple[tuple[str, int], ...] = ()
    preparation: Mapping[str, Any] = field(default_factory=dict, hash=False)


@dataclass(frozen=True)
class Comparison:
    """One of the user's own models, scored as it is on the searched cases.

    size: that of its graph, even for an SDFA, so that it compares with the frontier's.
    unit: what `size` counts, if that is not what the frontier's sizes count; else empty.
    """

    name: str
    size: int
    bits: float
    coverage: float
    unit: str = ""
