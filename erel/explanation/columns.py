"""Which of a log's columns may be offered as an explanation."""

import re

import numpy as np

from erel.cases import Attribute
from erel.explanation.traces import Mask, Traces
from erel.log import EventLog, single_cases
from erel.running.hindsight import filled_in_afterwards, rank_correlation
from erel.running.timeline import epoch_seconds

ID = "it has a new value nearly every time, as an id does"
CLOCK = "it only tells when something happened"
RARE = "it has a value in too few cases"
_ID_WORDS = {"id", "key", "no", "nr", "number", "ref", "reference"}
# Fewer values cannot show that a column is an id or a clock, or was filled in afterwards.
_FEWEST = 20
_IN_STEP = 0.95
_SAMPLE = 20_000


def unfit_columns(log: EventLog, traces: Traces, running: Mask) -> dict[str, str]:
    """The columns that can explain nothing, each with the reason. Constant ones are not listed."""
    reasons = {name: "it is the lifecycle" for name, role in log.columns if role == "lifecycle"}
    late = filled_in_afterwards(log, running)
    for name, attribute in single_cases(log).attributes.items():
        if reason := _reason(attribute, traces):
            reasons[name] = reason
        elif name in late:
            reasons[name] = f"it seems to be known only later, since {late[name]}"
    return {name: reasons[name] for name in single_cases(log).attributes if name in reasons}


def _reason(attribute: Attribute, traces: Traces) -> str:
    known = np.flatnonzero(attribute.known)
    if len(known) < _FEWEST and attribute.level == "case" and 2 * len(known) < len(traces):
        return RARE
    if len(known) < _FEWEST or attribute.kind == "boolean":
        return ""
    if attribute.kind == "text":
        return ID * bool(2 * np.count_nonzero(np.bincount(attribute.values[known])) > len(known))
    known = known[:: len(known) // _SAMPLE + 1]
    values = attribute.values[known]
    if attribute.kind == "date":
        values = epoch_seconds(values)
    elif (values % 1 == 0).all() and len(np.unique(values)) > _IN_STEP * len(values):
        words = re.findall("[a-z]+", re.sub("(?<=[a-z])(?=[A-Z])", " ", attribute.name).lower())
        # Serial numbers fill their range, and amounts that are all different do not.
        if _ID_WORDS & {*words} or np.ptp(values) < 2 * len(attribute.values):
            return ID
    times = (traces.began if attribute.level == "case" else traces.times)[known]
    timed = ~np.isnan(times)
    return CLOCK * (abs(rank_correlation(values[timed], times[timed])) > _IN_STEP)
