import pytest

import erel
from erel import LogError


def test_the_most_frequent_activities_stay_and_so_does_every_trace():
    whole = erel.read_log({("a", "x", "b"): 2, ("a", "b"): 3, ("y", "y", "y"): 1})
    log = erel.read_log(whole, top_activities=2)
    assert dict(log) == {("a", "b"): 5, (): 1}
    assert "2 most frequent of 4" in log.notes[-1]
    assert "projected log" in log.notes[-1]
    assert erel.read_log(whole, top_activities=4) == whole


def test_the_remaining_events_keep_their_times(read, sample):
    log = read(sample.csv(), top_activities=2, timestamps=True)
    kept = read(sample.csv([r for r in sample.rows if r[1] in ("Pay", "NA")]), timestamps=True)
    assert log == kept
    assert log.cases.variants.tolist() == kept.cases.variants.tolist()
    assert log.cases.times.tolist() == kept.cases.times.tolist()


def test_at_least_one_activity_must_stay():
    with pytest.raises(LogError, match="from 1"):
        erel.read_log([["a"]], top_activities=0)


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
