"""The variants that the report lists beside a model."""

from itertools import takewhile
from typing import Any

import numpy as np

from erel import ActionGraph, EventLog, TolerantMap
from erel.drawing.text import visible
from erel.measure.background_names import Background
from erel.measure.relevance import variant_bits
from erel.measure.replay import OFF_MODEL, Paths, detour_mask

LISTED = 10

# Of a longer trace, the page gets this many events from around the one that matters.
_LONGEST_EXCERPT = 120


def variant_lists(
    log: EventLog, model: ActionGraph | TolerantMap, paths: Paths, background: Background
) -> dict[str, Any]:
    """The costliest variants that leave the drawn arcs, and the most frequent that do not."""
    fits = paths.fits
    if isinstance(model, TolerantMap):
        fits = fits & ~np.logical_or.reduceat(detour_mask(model, paths), paths.offsets[:-1])
    arcs = model.drawn().steps
    bits, _ = variant_bits(log, model, paths, background)
    misfits = np.flatnonzero(~fits)
    costliest = misfits[np.argsort(-(bits * log.counts)[misfits], kind="stable")]
    names = [visible(name) for name in log.activities]

    def entry(variant: int) -> dict[str, Any]:
        steps = paths.steps[paths.offsets[variant] : paths.offsets[variant + 1]]
        # A tolerant map lists its detours after its arcs.
        followed = list(takewhile(lambda step: OFF_MODEL < step < len(arcs), steps.tolist()))
        leaves_at = None if fits[variant] else len(followed)
        first = max(0, (leaves_at or 0) - _LONGEST_EXCERPT // 2)
        symbols = log.symbols[log.offsets[variant] : log.offsets[variant + 1]]
        return {
            "cases": int(log.counts[variant]),
            "bits": float(bits[variant]),
            "length": len(symbols),
            "first": first,
            "events": [names[symbol] for symbol in symbols[first:][:_LONGEST_EXCERPT].tolist()],
            "leavesAt": leaves_at,
            "arcs": list(dict.fromkeys(followed)),
            "lastNode": arcs[followed[-1]].target if followed else model.start,
        }

    return {
        name: {"total": len(variants), "listed": list(map(entry, variants[:LISTED].tolist()))}
        for name, variants in (("unexplained", costliest), ("explained", np.flatnonzero(fits)))
    }
