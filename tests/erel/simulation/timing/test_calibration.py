import numpy as np
import pytest
from scipy.stats import wasserstein_distance

import erel
from erel.simulation.sampling import CASE, TIMESTAMP
from erel.simulation.timing import borrowed
from tests.erel.formats.samples import context_graph
from tests.erel.simulation.offices import cycle_hours, frame_of, in_office_hours, timed


@pytest.mark.parametrize("cases", [900, 4000])
def test_cycle_times_get_the_spread_that_a_loop_without_memory_loses(monkeypatch, cases):
    """Real cases go round two or three times; the model's do so any number of times."""
    random, rows = np.random.default_rng(5), []
    for case, now in enumerate(np.cumsum(random.exponential(1, 800))):
        hours = np.cumsum([now, *random.exponential(200, random.integers(2, 4))])
        rows += [(case, "ab"[i > 0], None, hour, hour) for i, hour in enumerate(hours)]
    frame = frame_of(rows)[["case", "activity", "end_time"]]
    log, real = timed(frame), cycle_hours(frame, start="end_time")

    def distance():
        new = erel.simulate_frame(context_graph(log), cases, timing_from=log)
        assert in_office_hours(new[TIMESTAMP]).all()
        times = cycle_hours(new, CASE, TIMESTAMP, TIMESTAMP)
        assert times.mean() == pytest.approx(real.mean(), rel=0.2)
        return wasserstein_distance(real, times)

    corrected = distance()
    monkeypatch.setattr(borrowed, "reference_of", lambda *_: None)
    assert corrected < 0.6 * distance()
