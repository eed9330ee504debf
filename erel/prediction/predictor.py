"""A forecast's rules, to keep and to ask about one case."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, timedelta
from numbers import Real
from typing import Any

import numpy as np

from erel.cases import Attribute, Cases, Kind, spellings
from erel.errors import LogError
from erel.files import StrPath
from erel.log import log_of_traces
from erel.prediction.forecast import Forecast, iso_time
from erel.prediction.learning import Learned
from erel.prediction.stored import read_learned, write_learned
from erel.readers.labels import clean
from erel.readers.options import moment
from erel.running.durations import seconds_of
from erel.running.timeline import Timeline
from erel.wording import counted


@dataclass(frozen=True, eq=False, repr=False)
class Predictor:
    """Rules that forecast cases. Get one from `erel.learn_predictor` or `erel.read_predictor`.

    Give it to `erel.predict` as `learn_from` for a whole log, or call `predict_case`.
    """

    _learned: Learned

    @property
    def outcomes(self) -> tuple[str, ...]:
        """The outcomes that it gives a chance for."""
        return tuple(self._learned.outcomes)

    @property
    def attributes(self) -> tuple[str, ...]:
        """The attributes that its rules ask about."""
        return tuple(self._learned.attributes)

    def save(self, path: StrPath) -> None:
        """Write it as JSON. The file holds no case id, but the attributes' values in its rules."""
        write_learned(self._learned, path)

    def predict_case(
        self,
        activities: Sequence[str],
        times: Sequence[str | date] | None = None,
        attributes: Mapping[str, object] | None = None,
        *,
        as_of: str | date | None = None,
        deadline: str | timedelta | None = None,
    ) -> dict[str, Any]:
        """The row of `erel.predict` for one case that is running, with None for what is unknown.

        activities, times: its events so far. A time is UTC unless it has a zone.
        attributes: the last known value of each.
        as_of: the present, by default the time of its last event.

        Raises `LogError` if the times are not one for each event, in order and up to `as_of`.
        """
        if isinstance(activities, str) or not len(activities):
            raise LogError("give the case's activities as a list with at least one")
        stamps = [
            _time(t, "a time") for t in ([None] * len(activities) if times is None else times)
        ]
        if len(stamps) != len(activities):
            raise LogError(
                f"the case has {counted(len(activities), 'activity', 'activities')} and "
                f"{counted(len(stamps), 'time')}; give one time for each"
            )
        now = None if as_of is None or times is None else _time(as_of, "as_of")
        in_order = np.array([*stamps, *([] if now is None else [now])])
        if (in_order[1:] < in_order[:-1]).any():
            raise LogError("the times go backwards; give the events in order, and none after as_of")
        given = {
            name: _attribute(name, value, kind)
            for name, kind in self._learned.attributes.items()
            for key in spellings(name, attributes or ())[:1]
            if attributes and (value := attributes[key]) is not None and value == value
        }
        log = log_of_traces([[clean(str(name)) for name in activities]])
        cases = Cases(np.zeros(1, np.int64), np.array(stamps), attributes=given)
        timeline = Timeline(replace(log, cases=cases, as_of=now))
        seconds = None if deadline is None else seconds_of(deadline, "deadline")
        _, columns = Forecast(self._learned, timeline, np.ones(1), seconds).rows()
        row = {name: values.tolist()[0] for name, values in columns.items() if name != "running"}
        return {name: value if value == value else None for name, value in row.items()}

    def __repr__(self) -> str:
        learned = self._learned
        as_of = None if learned.as_of is None else iso_time(learned.as_of)
        return (
            f"Predictor(cases={learned.cases}, as_of={as_of!r}, outcomes={self.outcomes}, "
            f"attributes={self.attributes})"
        )


def read_predictor(path: StrPath) -> Predictor:
    """The predictor that `Predictor.save` wrote. Raises `ModelError` for any other file."""
    return Predictor(read_learned(path))


def learned_of(predictor: Predictor) -> Learned:
    """The rules inside."""
    return predictor._learned


def _time(given: object, what: str) -> np.datetime64:
    return np.datetime64(moment(given, what) or "NaT", "us")


def _attribute(name: str, value: object, kind: Kind) -> Attribute:
    if kind == "date":
        return Attribute(name, "case", kind, np.array([_time(value, name)]))
    if isinstance(value, Real) and not isinstance(value, bool):
        return Attribute(name, "case", "number", np.array([float(value)]))
    return Attribute(name, "case", "text", np.zeros(1, np.int32), (clean(str(value)),))
