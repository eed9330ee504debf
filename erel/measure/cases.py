"""Each case's cost in bits, and where it deviates."""

import warnings
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np

from erel.errors import LogError
from erel.log import EventLog
from erel.measure.background_names import Background
from erel.measure.prefixes import Indices
from erel.measure.relevance import variant_fits
from erel.measure.selection import Pair, Selection
from erel.measure.walks import log_for
from erel.models.model import Model
from erel.readers.preparation import preparation_notes

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl

# A log of variants with counts can stand for far more cases than memory has room for.
_MOST_NUMBERED = 20_000_000


def case_costs(
    log: object,
    model: Model,
    background: Background = "uniform",
    *,
    detour: Pair | None = None,
    arc: Pair | None = None,
    undrawn: Pair | None = None,
    variant: int | Iterable[int] = (),
) -> "pd.DataFrame":
    """A pandas frame with a row for each case, the costliest first.

    case: its id, as text. Cases without ids are numbered "#1", "#2" and on, with a warning; so
        give the log's path or frame, or read it with `ids=True`.
    events, bits, bits_per_step: its length, its cost, and that cost over its events and its end.
    fits, detours: whether the model gives it a probability, and how many detours it takes.
    leaves_at, after, instead: the step, from 0, of its first deviation, the activity before that
        step and what the case did in it; missing if it never deviates.
    variant, variant_cases: the rank of its trace in the log, from 1, and how many cases have it.

    The keywords keep only some cases. A pair is (from, to), each an activity, "(start)", "(end)"
    or one copy of an activity, such as "Check stock [7]".
    detour: those that `deviations` counts for this step.
    arc: those that take this drawn arc.
    undrawn: those that go from one activity to the other on no arc, at any point.
    variant: those whose trace has this rank, or one of these.

    With the uniform background, the mean of all cases' `bits` plus the selector is the relevance.
    Raises `ErelError` for a name that the map or the log lacks, and `LogError` for a log of more
    than 20 million cases without ids.
    """
    import pandas as pd

    ranks = tuple(variant) if isinstance(variant, Iterable) else (variant,)
    selection = Selection(detour, arc, undrawn, ranks)
    table = case_table(read_with_ids(log, model), model, background, selection)
    frame = pd.DataFrame({column.name: column.to_numpy() for column in table})
    return frame.astype({"leaves_at": "Int64"})


def read_with_ids(source: object, model: Model) -> EventLog:
    """The log, with its cases' ids. Warns if it was read without, or not as the model's was."""
    log = log_for(model, source, ids=True)
    if log is source and (log.cases is None or log.cases.ids is None):
        warnings.warn("A log keeps its case ids only if it is read with ids=True.", stacklevel=3)
    # A table of cases is passed on, so even a log that is already read gets this warning.
    for text in preparation_notes(log, [("", model)], keywords=True) if log is source else ():
        warnings.warn(text, stacklevel=3)
    return log


def case_table(
    log: EventLog, model: Model, background: Background, selection: Selection | None = None
) -> "pl.DataFrame":
    """The rows of `case_costs`. Cases of equal cost keep the log's order."""
    import polars as pl

    cases = log.cases
    if cases is None and log.traces > _MOST_NUMBERED:
        raise LogError(
            f"the log has no case ids, and its {log.traces:,} cases are too many to number; "
            "erel.variant_costs gives the same figures for each variant"
        )
    variants = np.repeat(np.arange(log.variants), log.counts) if cases is None else cases.variants
    if cases is None or cases.ids is None:
        warnings.warn(
            "The log has no case ids, so its cases are numbered "
            f"{'variant after variant' if cases is None else 'in their order'}.",
            stacklevel=3,
        )
        ids = "#" + pl.int_range(1, len(variants) + 1, eager=True).cast(pl.String)
    else:
        ids = pl.Series(getattr(cases.ids, "series", cases.ids), dtype=pl.String)
    by_variant = _variant_table(log, model, background)
    order = np.argsort(-by_variant["bits"].to_numpy()[variants], kind="stable")
    if selection:
        order = order[selection.of(log, model)[variants[order]]]
    return by_variant[variants[order]].insert_column(0, ids.gather(order).alias("case"))


def _variant_table(log: EventLog, model: Model, background: Background) -> "pl.DataFrame":
    import polars as pl

    bits, fits, leaves_at, detours, _ = variant_fits(log, model, background)

    def named(positions: Indices, beyond: str) -> pl.Series:
        symbols = np.full(log.variants, len(log.activities))
        inside = (positions >= 0) & (positions < log.lengths)
        symbols[inside] = log.symbols[(log.offsets[:-1] + positions)[inside]]
        return pl.Series([*log.activities, beyond]).gather(symbols)

    table = pl.DataFrame(
        {
            "events": log.lengths,
            "bits": bits,
            "bits_per_step": bits / (log.lengths + 1),
            "fits": fits,
            "detours": detours,
            "leaves_at": leaves_at,
            "after": named(leaves_at - 1, "(start)"),
            "instead": named(leaves_at, "(end)"),
            "variant": np.arange(1, log.variants + 1),
            "variant_cases": log.counts,
        }
    )
    deviates = pl.col("leaves_at") >= 0
    return table.with_columns(pl.when(deviates).then(pl.col("leaves_at", "after", "instead")))
