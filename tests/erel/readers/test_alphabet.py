import pytest

import erel
from erel import LogError


def unique_activities(events):
    return "case,activity\n" + "".join(f"{n % 7},id-{n}\n" for n in range(events))


def test_near_unique_activities_get_a_hint(read):
    assert "--activity" in read(unique_activities(100)).notes[-1]


@pytest.mark.parametrize("events", [2_000, 25_000])
def test_thousands_of_unique_activities_are_refused_unless_projected(read, events):
    with pytest.raises(LogError, match=r"--activity.*--top-activities"):
        read(unique_activities(events))
    assert len(read(unique_activities(events), top_activities=5).activities) == 5


def test_activities_that_look_alike_stay_apart_with_a_note():
    log = erel.read_log([["Pay fine", "pay  fine."]])
    assert len(log.activities) == 2
    assert "'Pay fine' and 'pay  fine.' look alike" in log.notes[0]
