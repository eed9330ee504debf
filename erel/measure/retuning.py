"""Giving a model the probabilities that encode a log best."""

from typing import overload

import numpy as np

from erel.errors import ModelError
from erel.log import EventLog, require_log
from erel.measure.replay import Replay, replay
from erel.models.graph import ActionGraph
from erel.models.model import Model, Tuning, require_model
from erel.models.sdfa import SDFA
from erel.models.tolerant import TolerantMap


@overload
def retune(log: EventLog, model: ActionGraph) -> ActionGraph: ...
@overload
def retune(log: EventLog, model: SDFA) -> SDFA: ...
@overload
def retune(log: EventLog, model: TolerantMap) -> TolerantMap: ...
@overload
def retune(log: EventLog, model: Model) -> Model: ...
def retune(log: EventLog, model: Model) -> Model:
    """The model with its frequencies counted over the traces that fit it.

    No other frequencies give those traces fewer bits. What no fitting trace uses is dropped, so
    the result is sound and no larger. A tolerant map is counted over all traces and takes the
    log's activities; if that cuts a node off, its busiest detour is drawn.
    Raises `ModelError` if no trace fits.
    """
    require_log(log)
    require_model(model)
    walked = model.for_counting(log.activities)
    return retuned(log, walked, replay(log, walked))


def retuned(log: EventLog, model: Model, paths: Replay) -> Model:
    """The retuned model, given the log's paths through it. Steps that remain keep their order."""
    if not paths.fits.any():
        raise ModelError(
            "no trace of the log fits the model, so there is nothing to tune it to; "
            "check that both use the same activity names"
        )
    fitting = log.counts * paths.fits
    counts = np.zeros(len(model.step_arrays.sources), np.int64)
    np.add.at(counts, paths.steps, np.repeat(fitting, np.diff(paths.offsets)))
    tuning = Tuning(int(fitting.sum()) / log.traces, log.preparation)
    return model.recounted(counts, tuning)
