"""Forecasts from Python."""

import warnings
from collections.abc import Iterable, Mapping
from datetime import date, timedelta
from typing import TYPE_CHECKING, Any

import numpy as np

from erel.errors import ErelError
from erel.log import EventLog
from erel.prediction.backtest import Backtest
from erel.prediction.learning import Learned, Request
from erel.prediction.planning import Prediction, known_by
from erel.prediction.predictor import Predictor, learned_of
from erel.readers import read_log
from erel.readers.options import moment, names
from erel.running.cases import RunningCases
from erel.running.durations import seconds_of
from erel.running.timeline import epoch_seconds
from erel.wording import as_keywords

if TYPE_CHECKING:
    import pandas as pd

Names = str | Iterable[str] | None

WHOLE: dict[str, Any] = {"timestamps": True, "ids": True, "attributes": True}
_MARKS = ("finished_after", "finished_when", "running_when")
# These choose among today's cases, and would spoil what is learnt from another log.
_OF_TODAY = (
    *("as_of", "since", "before", "min_duration", "max_duration"),
    *("having", "lacking", "ends_with"),
)


def predict(
    log: object,
    *,
    learn_from: object = None,
    outcomes: Names = None,
    deadline: str | timedelta | None = None,
    use: Names = None,
    leave_out: Names = None,
    all_running: bool = False,
    every_step: bool = False,
    **reading: Any,
) -> "pd.DataFrame":
    """A pandas frame with a row for each case that is more likely running than not.

    log: anything that `read_log` takes. An `EventLog` needs its timestamps, ids and attributes.
    learn_from: another log, or a `Predictor`. By default the rules are learnt from `log`.
    outcomes: activities to give the chance of; `*` stands for any text.
    deadline: how long a case may take, such as "14d".
    use, leave_out: the only attributes to learn from, or those not to. By default all are used but
        those that seem to have been filled in afterwards, which get a warning.
    all_running: take every case of `log` for running, as in an export of open cases.
    every_step: give instead a row after each event, with `step`, `next` and `next_probability`.
    reading: keywords of `read_log`, such as `as_of` and `finished_when`.

    The columns are those of `erel predict`. `running` is a probability, and the others hold if the
    case is running. The frame's `attrs` has the summary: `cycle_days`, `reach` and `late`, each as
    `seen` and as `expected` over all cases.

    Raises `LogError` for too few finished cases, and for a log without times in which no case is
    marked as running.
    """
    import pandas as pd

    request = Request(names(outcomes), names(use), names(leave_out), every_step)
    prediction = _prediction(log, learn_from, request, deadline, all_running, reading)
    if every_step:
        frame, doubt = pd.DataFrame(prediction.every_step()), None
    else:
        frame = pd.DataFrame(prediction.rows())
        frame.attrs = prediction.forecast.summary()
        doubt = RunningCases(prediction.log, prediction.forecast.running).doubt()
    _warn([*prediction.notes(), doubt])
    return frame


def backtest(
    log: object,
    at: str | date | None = None,
    *,
    learn_from: object = None,
    outcomes: Names = None,
    deadline: str | timedelta | None = None,
    use: Names = None,
    leave_out: Names = None,
    **reading: Any,
) -> Backtest:
    """Cut the log at an earlier time, forecast from there, and compare with what came.

    at: that time. By default it is one whose running cases have mostly ended since.

    The other arguments are those of `predict`. Raises `LogError` for a log without times, and if
    too few cases had finished by then.
    """
    request = Request(names(outcomes), names(use), names(leave_out))
    prediction = _prediction(log, learn_from, request, deadline, False, reading)
    result = prediction.backtest(time_of(at, "at"))
    _warn(prediction.notes())
    return result


def learn_predictor(
    log: object,
    *,
    outcomes: Names = None,
    use: Names = None,
    leave_out: Names = None,
    **reading: Any,
) -> Predictor:
    """The rules of `predict`, to save or to ask about single cases. The arguments are the same."""
    request = Request(names(outcomes), names(use), names(leave_out), every_step=True)
    prediction = _prediction(log, None, request, None, False, reading)
    _warn(prediction.notes())
    return Predictor(prediction.learned)


def time_of(given: str | date | None, option: str) -> float | None:
    """A time that a user gave, in seconds since 1970."""
    text = moment(given, option)
    return None if text is None else float(epoch_seconds(np.datetime64(text, "us")))


def reading_options(
    reading: Mapping[str, Any], all_running: bool, every_step: bool
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The keywords of `read_log` for the log to forecast, and those for a log to learn from."""
    if reading.get("running") == "drop" and not every_step:
        raise ErelError("--running drop leaves no case to forecast; leave it out")
    # A forecast censors the running cases itself, by their probabilities.
    given = {key: value for key, value in reading.items() if key != "running" or every_step}
    return (
        {key: value for key, value in given.items() if not (all_running and key in _MARKS)},
        {key: value for key, value in given.items() if key not in _OF_TODAY},
    )


def _prediction(
    source: object,
    learn_from: object,
    request: Request,
    deadline: str | timedelta | None,
    all_running: bool,
    reading: Mapping[str, Any],
) -> Prediction:
    seconds = None if deadline is None else seconds_of(deadline, "deadline")
    own, other = reading_options(reading, all_running, request.every_step)
    log = read_log(source, **WHOLE | own)
    teacher: EventLog | Learned | None = None
    if isinstance(learn_from, Predictor):
        teacher = learned_of(learn_from)
    elif learn_from is not None:
        teacher = known_by(read_log(learn_from, **WHOLE | other), log.as_of)
    return Prediction(log, teacher, request, seconds, all_running)


def _warn(notes: Iterable[str | None]) -> None:
    for note in filter(None, notes):
        warnings.warn(as_keywords(note), stacklevel=3)
