import numpy as np
import pytest
from scipy import stats

import erel
from erel.log import log_of_arrays
from tests.erel.formats.samples import context_graph, looping_log, orders

MONDAY = np.datetime64("2024-01-01", "us")
HOUR = np.timedelta64(1, "h")


def timed_log(cases):
    """Cases as (trace, hours since a Monday for each event); None is a missing time."""
    symbols = np.array(["abcde".index(name) for trace, _ in cases for name in trace])
    times = [
        None if h is None else MONDAY + np.timedelta64(round(h * 3600), "s")
        for _, hours in cases
        for h in hours
    ]
    offsets = np.cumsum([0, *(len(trace) for trace, _ in cases)])
    return log_of_arrays("abcde", symbols, offsets, times=np.array(times, "datetime64[us]"))


def cases_of(log):
    ends = np.cumsum(log.lengths[log.cases.variants])
    hours = np.split((log.cases.times - MONDAY) / HOUR, ends[:-1])
    return [(log.trace(v), h) for v, h in zip(log.cases.variants, hours, strict=True)]


def delays(log):
    return {("".join(trace), *np.diff(hours).round(6)) for trace, hours in cases_of(log)}


def starts(log):
    return np.array([hours[0] for _, hours in cases_of(log)])


def test_artificial_times_are_evenly_spaced():
    log = erel.simulate(context_graph(looping_log()), 60_000)
    assert log.cases.times[0] == np.datetime64("2000-01-01")
    assert np.allclose(np.diff(starts(log)), 1 / 60)
    assert np.allclose(np.diff(cases_of(log)[0][1]), 1 / 3600)


@pytest.mark.parametrize("context", [1, 2])
def test_a_delay_depends_on_the_path_so_far_even_without_split_nodes(context):
    log = timed_log([("acd", [0, 1, 2]), ("bcd", [5, 6, 56])])
    simulated = erel.simulate(context_graph(log, context), 99, timing_from=log)
    assert delays(simulated) == {("acd", 1, 1), ("bcd", 1, 50)}


def test_arcs_that_the_log_lacks_borrow_delays_and_say_so(tmp_path):
    log = timed_log([("ab", [0, 2]), ("cd", [1, 8]), ("cd", [3, None])])
    model = context_graph(erel.read_log([list("abde")]))
    with pytest.warns(UserWarning, match="[23] of the 3 arcs") as caught:
        simulated = erel.simulate(model, 99, timing_from=log)
        erel.analyse(model, timing_from=log)
        erel.write_model(model, tmp_path / "model.bpmn", timing_from=log)
    assert len(caught) == 3
    assert delays(simulated) == {("abde", 2, 7, 2), ("abde", 2, 7, 7)}


def test_arrivals_keep_their_rate_and_office_hours():
    random = np.random.default_rng(1)
    days = 7 * random.integers(20, size=2000) + random.integers(5, size=2000)
    log = timed_log([("a", [hour]) for hour in 24 * days + random.uniform(9, 16.9, 2000)])
    hours = starts(erel.simulate(context_graph(log), 20_000, timing_from=log))
    assert hours[0] == starts(log).min()
    assert (np.diff(hours) >= 0).all()
    assert set(hours // 24 % 7) == set(range(5))
    assert set(hours % 24 // 1) == set(range(9, 17))
    assert hours[-1] == pytest.approx(10 * 20 * 168, rel=0.05)


def test_a_log_of_dates_gives_dates():
    log = timed_log([("ab", [24 * (i // 3), 24 * (i // 3 + i % 2)]) for i in range(300)])
    simulated = erel.simulate(context_graph(log), 3000, timing_from=log)
    assert not any((hours % 24).any() for _, hours in cases_of(simulated))
    assert starts(simulated)[-1] == pytest.approx(24 * 1000, rel=0.1)


def test_cycle_times_resemble_the_logs_and_match_the_exact_mean():
    log, model = orders(), context_graph(orders(), 2)
    real, simulated = (
        [np.ptp(hours) for _, hours in cases_of(x)]
        for x in (log, erel.simulate(model, 10_000, timing_from=log))
    )
    exact = erel.analyse(model, timing_from=log).expected_cycle_time / 3600
    assert exact == pytest.approx(np.mean(real), rel=1e-6)
    assert exact == pytest.approx(np.mean(simulated), rel=0.05)
    assert stats.ks_2samp(real, simulated).statistic < 0.1


@pytest.mark.parametrize(
    ("log", "message"),
    [
        (looping_log(), "no timestamps"),
        (timed_log([("ab", [0, 1])]), "at least two cases"),
        (timed_log([("de", [0, 1]), ("de", [1, 2])]), "none of the model's activities"),
        (timed_log([("a", [0]), ("b", [1])]), "two timestamps in a row"),
        (timed_log([("ab", [0, 1]), ("ab", [10**6, 10**6])]), "year 9999"),
    ],
)
@pytest.mark.filterwarnings("ignore:The log gives no delays")
def test_a_log_that_cannot_give_times_is_refused(log, message):
    with pytest.raises(erel.ErelError, match=message):
        erel.simulate(context_graph(looping_log()), timing_from=log)


@pytest.mark.parametrize(
    "command", [("analyse",), ("simulate", "--cases=1", "--out=l.csv"), ("convert", "--out=m.bpmn")]
)
def test_a_command_names_the_log_that_has_no_times(cli, tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    erel.write_model(context_graph(looping_log()), "m.json")
    (tmp_path / "bare.slang").write_text("finite stochastic language\n1\n1\n1\na\n")
    code, _, err = cli("erel", *command, "--model=m.json", "--timing-from=bare.slang")
    assert code == 2
    assert "bare.slang: the log to learn times from has no timestamps" in err
