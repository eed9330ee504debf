import numpy as np
import pytest

import erel
from tests.erel.running.tickets import DAY, EXPORT, ends, export, read, tickets, truly_running

EARLIER = EXPORT - 40 * DAY


def test_as_of_gives_the_export_of_that_day():
    cut, then = read(export(), as_of=EARLIER), read(export(EARLIER))
    assert cut == then and list(cut.cases.ids) == list(then.cases.ids)
    assert cut.as_of == np.datetime64(EARLIER)


def test_as_of_hides_what_was_filled_in_later():
    cut = read(export(), as_of=EARLIER)
    running, attributes = truly_running(cut, EARLIER), cut.cases.attributes
    for name in ("ticket state", "shut", "billed"):
        assert not attributes[name].known[running].any() and attributes[name].known[~running].all()
    assert attributes["priority"].known.all()


def test_drop_leaves_the_finished_cases():
    finished = tickets()[tickets()["case"].map(ends() <= EXPORT)]
    dropped = erel.read_log(export(), running="drop")
    assert dropped == erel.read_log(finished)
    assert erel.read_log(export(), **dropped.preparation) == dropped
    assert erel.read_log(export(), running="keep") == erel.read_log(export())


def test_running_cases_are_found_before_events_are_removed():
    log = erel.read_log(export(), running="drop", only="Open")
    assert log.traces == (ends() <= EXPORT).sum()


def test_censored_cases_count_for_their_steps_and_no_end():
    from erel.rules.model import learn_rules

    def ends_early(**options):
        traces = erel.simulate(learn_rules(erel.read_log(export(), **options)), 2000, seed=0)
        return any(trace[-1] in ("Open", "Check", "Fix") for trace, _ in erel.read_log(traces))

    assert erel.read_log(export(), running="censor") == erel.read_log(export())
    assert ends_early() and not ends_early(running="censor")


@pytest.mark.parametrize(
    "marks",
    [
        {"finished_when": ["ticket state=solved", "ticket state=refused"]},
        {"finished_when": "ticket state!=open"},
        {"running_when": {"ticket state": "open"}},
        {"running_when": "shut="},
    ],
)
@pytest.mark.parametrize("at", [None, EARLIER])
def test_a_status_column_says_which_cases_run(marks, at):
    log = erel.read_log(export(), ids=True, as_of=at, **marks)
    assert (log.cases.running == truly_running(log, at or EXPORT)).all()
    assert "are still running" in log.notes[-1]


def test_a_status_on_events_counts_with_its_last_value(tmp_path):
    rows = ["case,activity,state", "1,a,open", "1,b,shut", "2,a,open", "2,b,shut", "2,a,open"]
    (path := tmp_path / "log.csv").write_text("\n".join([*rows, "3,a,shut", "3,b,"]))
    for marks in ({"finished_when": "state=shut"}, {"running_when": "state=open"}):
        assert erel.read_log(path, **marks).cases.running.tolist() == [False, True, False]


def test_a_finishing_activity_need_not_be_the_last():
    traces = [["apply", "approve", "file"], ["apply", "decline"], ["apply"], ["apply", "file"]]
    log = erel.read_log(traces, finished_after=["approve", "decl*"], running="drop")
    assert log == erel.read_log(traces[:2])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"running": "maybe"}, "keep, drop or censor"),
        ({"as_of": "yesterday"}, "--as-of is 'yesterday'"),
        ({"as_of": "2001"}, "no event by that time; give one after 2024-01"),
        ({"finished_after": "Clos"}, "--finished-after 'Clos' matches no activity.*'Close'"),
        ({"finished_when": "ticket state=solve"}, "--finished-when: no case has.*'solved'"),
        ({"running_when": "nothing"}, "--running-when is 'nothing'"),
        ({"running": "drop", "timestamp": "none"}, "needs timestamps.*--finished-after"),
        ({"as_of": "2024", "timestamp": "none"}, "--as-of needs timestamps"),
        ({"running": "drop", "running_when": "amount>0"}, "leaves no case"),
    ],
)
def test_bad_options_are_refused(options, message):
    with pytest.raises(erel.LogError, match=message):
        erel.read_log(export(cases=100), **options)
