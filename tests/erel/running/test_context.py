import numpy as np
import pandas as pd

from erel.rules.steps import steps_of
from erel.running.context import attribute_columns, time_columns
from erel.running.hindsight import filled_in_afterwards
from tests.erel.running.tickets import DAY, EXPORT, export, read


def test_an_attribute_is_known_from_its_event_on_and_only_in_its_case():
    times = pd.to_datetime(["2024-07-01 09:00", "2024-07-01 10:00", "2024-07-02 10:00"] * 2)
    frame = pd.DataFrame(
        {"case": [1] * 3 + [2] * 3, "activity": list("abcabc"), "timestamp": times}
    )
    steps = steps_of(read(frame.assign(fee=[None, 5, None, None, None, 7])))
    (fee,) = attribute_columns(steps)
    assert np.nan_to_num(fee.values, nan=-1).tolist() == [-1, -1, 5, 5, -1, -1, -1, 7]
    age, wait, hour, weekday, _ = (column.take(np.arange(1, 4)) for column in time_columns(steps))
    assert (age.values / 3600).tolist() == [0, 1, 25] and wait.values[2] == 86_400
    assert hour.values.tolist() == [9, 10, 10]
    assert [weekday.labels[day] for day in weekday.values] == ["Monday", "Monday", "Tuesday"]


def test_only_what_was_filled_in_afterwards_is_named():
    for at in (EXPORT, EXPORT + 100 * DAY):
        frame = export(at)
        times = frame.groupby("case")["timestamp"]
        frame["days"] = (times.transform("max") - times.transform("min")) / DAY
        frame["FinalPrice"] = frame["planned duration"] = frame["amount"] + 1
        late = filled_in_afterwards(read(frame))
        assert set(late) == {"ticket state", "shut", "billed", "days", "FinalPrice"}
        assert "'Fix'" in late["billed"] or "'Close'" in late["billed"]


def test_a_value_that_foretells_a_step_is_kept_if_running_cases_have_it():
    frame, future = export(), export(EXPORT + 100 * DAY)
    will_be_fixed = frame["case"].isin(future["case"][future["activity"] == "Fix"])
    frame["warranty"] = frame["amount"].where(will_be_fixed)
    assert "warranty" not in filled_in_afterwards(read(frame))


def test_an_event_attribute_that_tells_the_future_is_named():
    frame = export()[["case", "activity", "timestamp", "billed"]].copy()
    times = frame.groupby("case")["timestamp"]
    frame.loc[frame.index[1], "billed"] = 1.5
    frame["days left"] = (times.transform("max") - frame["timestamp"]) / DAY
    frame["handed on"] = times.shift(-1)
    frame["result"] = np.where(frame["activity"] == "Check", "fine", None)
    log = read(frame, timestamp="timestamp")
    assert {attribute.level for attribute in log.cases.attributes.values()} == {"event"}
    assert set(filled_in_afterwards(log)) == {"billed", "days left", "handed on"}
