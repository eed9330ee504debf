"""Forecasts from Python."""

import inspect
import warnings
from collections.abc import Callable, Iterable, Mapping
from datetime import date, timedelta
from typing import TYPE_CHECKING, Any

import numpy as np

from erel.errors import ErelError
from erel.log import EventLog
from erel.prediction.backtest import Backtest
from erel.prediction.learning import Learned, Request
from erel.prediction.planning import Prediction, given_as_of, known_by
from erel.prediction.predictor import Predictor, learned_of
from erel.readers import read_log, read_with
from erel.readers.filters import without_choice
from erel.readers.options import OF_CASES, ReadOptions, moment, names
from erel.running.durations import seconds_of
from erel.running.timeline import epoch_seconds
from erel.wording import as_keywords, nearest

if TYPE_CHECKING:
    import pandas as pd

Names = str | Iterable[str] | None

WHOLE: dict[str, Any] = {"timestamps": True, "ids": True, "attributes": True}
_MARKS = ("finished_after", "finished_when", "running_when")
# These are about today's cases, and would spoil what is learnt from another log.
_OF_TODAY = ("as_of", *OF_CASES)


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
    reading: keywords of `read_log`, such as `as_of` and `finished_when`. Filters on cases choose
        those to list and to sum over; the rules are learnt from all.

    The columns are those of `erel predict`. `running` is a probability, and the others hold if the
    case is running. The frame's `attrs` has the summary: `cycle_days`, `reach` and `late`, each as
    `seen` and as `expected` over all cases.

    Raises `LogError` for too few finished cases, and for a log without times in which no case is
    marked as running.
    """
    import pandas as pd

    _check_keywords(predict, reading)
    request = Request(names(outcomes), names(use), names(leave_out), every_step)
    prediction = _prediction(log, learn_from, request, deadline, all_running, reading)
    if every_step:
        frame, doubts = pd.DataFrame(prediction.every_step()), []
    else:
        frame = pd.DataFrame(prediction.rows())
        frame.attrs = prediction.forecast.summary()
        doubts = prediction.doubts()
    _warn([*prediction.notes(), *doubts])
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
    _check_keywords(backtest, reading)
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
    """The rules of `predict`, to save or to ask about single cases.

    The arguments are the same, but filters on cases choose those to learn from.
    """
    _check_keywords(learn_predictor, reading)
    request = Request(names(outcomes), names(use), names(leave_out), every_step=True)
    options = WHOLE | reading_options(reading, False, True)[0] | {"finds_running": True}
    prediction = Prediction(read_with(log, ReadOptions.of(options)), None, request)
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
    options = ReadOptions.of(WHOLE | own | {"keeps_unchosen": True})
    log, chosen = without_choice(read_with(source, options))
    teacher: EventLog | Learned | None = None
    if isinstance(learn_from, Predictor):
        teacher = learned_of(learn_from)
    elif learn_from is not None:
        teacher = known_by(read_log(learn_from, **WHOLE | other), given_as_of(log))
    return Prediction(log, teacher, request, seconds, all_running, chosen)


def _check_keywords(function: Callable[..., object], reading: Mapping[str, Any]) -> None:
    known = [
        name
        for each in (function, read_log)
        for name, parameter in inspect.signature(each).parameters.items()
        if parameter.kind is parameter.KEYWORD_ONLY
    ]
    for name in reading:
        if name not in known:
            fix = "call erel.backtest" if name.startswith("backtest") else nearest(name, known)
            raise TypeError(
                f"{function.__name__}() got an unexpected keyword argument {name!r}; {fix}"
            )


def _warn(notes: Iterable[str]) -> None:
    for note in notes:
        warnings.warn(as_keywords(note), stacklevel=3)
