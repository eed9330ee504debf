import numpy as np
import pandas as pd
import pytest

from erel.simulation.timing.local_time import DAY, HOUR, MINUTE, LocalTime, local_time_of

TIMES = np.arange(17_000 * DAY, 18_000 * DAY, 10 * MINUTE)


@pytest.mark.parametrize("zone", ["Europe/Berlin", "America/Chicago", "Australia/Sydney"])
def test_local_time_changes_when_the_zones_clocks_do(zone):
    wall = pd.to_datetime(TIMES, unit="ms", utc=True).tz_convert(zone).tz_localize(None)
    clock = LocalTime(zone, 3 * HOUR)
    assert np.ptp(wall.to_numpy("M8[ms]").astype(int) - clock.of(TIMES)) == 0
    assert (np.diff(clock.utc(TIMES)) >= 0).all()
    # The hour that the autumn repeats is taken for its second time.
    assert set(clock.utc(clock.of(TIMES)) - TIMES) == {0, HOUR}
    assert np.count_nonzero(clock.utc(clock.of(TIMES)) - TIMES) <= 3 * 6


@pytest.mark.parametrize("seed", range(5))
def test_times_without_a_rhythm_get_no_daylight_saving(seed):
    assert local_time_of(np.random.default_rng(seed).choice(TIMES, 3000)).zone is None
