import numpy as np
import pytest

import erel
from erel.models.tolerant import uncounted_map
from erel.simulation.sampling import ACTIVITY, CASE, START, TIMESTAMP
from erel.simulation.traces import successions
from tests.erel.nets import optional_parallel
from tests.erel.simulation.offices import claims, cycle_hours, in_office_hours, side_by_side, timed

LOG = timed(claims(200))
# It hides "Assess", the longest task.
MAP = erel.retune(
    LOG, uncounted_map(("Register", "Settle"), [(0, 1), (1, 2), (2, 3)], (1, 2), LOG.activities)
)


def test_a_tolerant_map_gives_its_drawn_arcs_and_says_so():
    log = erel.simulate(MAP, 50)
    assert dict(log) == {("Register", "Settle"): 50}
    assert "drawn arcs" in log.notes[0]


def test_detours_follow_the_whole_maps_probabilities():
    log = erel.simulate(MAP, 50_000, detours=True)
    assert "Assess" in log.activities
    for trace, count in list(log)[:5]:
        assert count / log.traces == pytest.approx(MAP.probability(trace), abs=0.01)


def test_the_time_of_hidden_activities_counts_as_waiting():
    new = erel.simulate_frame(MAP, 2000, timing_from=LOG)
    real = cycle_hours(claims(200)).mean()
    assert cycle_hours(new, CASE, START, TIMESTAMP).mean() == pytest.approx(real, rel=0.2)


def test_detours_that_the_log_never_took_are_timed_too():
    with pytest.warns(UserWarning, match="no delays for"):
        new = erel.simulate_frame(MAP, 500, timing_from=LOG, detours=True)
    assert in_office_hours(new[TIMESTAMP]).all()
    work = (new[TIMESTAMP] - new[START]).groupby(new[ACTIVITY]).median()
    assert work["Assess"] > 2 * work["Register"]


def test_the_command_takes_detours_but_not_with_a_what_if(cli, tmp_path):
    erel.write_model(MAP, path := tmp_path / "m.json")
    words = ["erel", "simulate", "--model", path, "--cases=99", "--out", tmp_path / "l.xes"]
    assert "--detours samples the whole model" in cli(*words).err
    assert "detours are sampled too" in cli(*words, "--detours").err
    assert erel.read_log(tmp_path / "l.xes") == erel.simulate(MAP, 99, detours=True)
    assert cli(*words, "--detours", "--remove=Settle").code == 2


def test_a_net_is_sampled_by_its_probabilities_and_its_steps_are_known():
    net = optional_parallel()
    log, chain = erel.simulate(net, 20_000), net.sampler().chain
    for trace, count in log:
        assert count / log.traces == pytest.approx(net.probability(trace), abs=0.015)
    names = (*chain.activities, None)
    seen = {pair for trace, _ in log for pair in zip((None, *trace), trace, strict=False)}
    assert {(names[a], names[b]) for a, b in zip(*successions(chain), strict=True)} == seen


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_a_net_is_timed_by_its_activities_and_refused_as_bpmn(tmp_path):
    net, real = optional_parallel(), timed(side_by_side())
    log = erel.simulate(net, 200, timing_from=real)
    assert log == erel.simulate(net, 200)
    assert np.median(log.cases.times - log.cases.starts) >= np.timedelta64(30, "m")
    with pytest.raises(erel.ModelError, match=r"write it as \.pnml"):
        erel.write_model(net, tmp_path / "m.bpmn", timing_from=real)


def test_notes_in_python_name_keywords(tmp_path):
    for notes in (
        erel.simulate(MAP, 9).notes,
        erel.simulate_frame(MAP, 9).attrs["notes"],
        erel.simulate_to_file(MAP, tmp_path / "l.xes", 9).notes,
    ):
        text = " ".join(notes)
        assert "detours=True samples" in text
        assert "timing_from=… learns" in text
        assert "--" not in text
