"""Each tool's way of writing a choice's weights."""

import pandas as pd
import pytest

import erel


def choice(tmp_path, inside=("", ""), arcs_in=("", ""), arcs_out=("", ""), more=""):
    """A file with the net that chooses between a and b."""
    parts = ['<place id="i"><initialMarking><text>1</text></initialMarking></place><place id="o"/>']
    for name, own, before, after in zip("ab", inside, arcs_in, arcs_out, strict=True):
        parts += [
            f'<transition id="{name}"><name><text>{name}</text></name>{own}</transition>',
            f'<arc id="i{name}" source="i" target="{name}">{before}</arc>',
            f'<arc id="{name}o" source="{name}" target="o">{after}</arc>',
        ]
    (path := tmp_path / "n.pnml").write_text(f"<pnml><net>{''.join(parts)}{more}</net></pnml>")
    return path


def woped(*shares):
    return [
        f'<toolspecific tool="WoPeD"><probability>{p}</probability></toolspecific>' for p in shares
    ]


def pipe(rate, timed="false"):
    return f"<rate><value>{rate}</value></rate><timed><value>{timed}</value></timed>"


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "parts",
    [
        {"arcs_in": woped(0.8, 0.2), "arcs_out": woped(1.0, 1.0)},
        {"arcs_in": woped(1.0, 1.0), "arcs_out": woped(0.8, 0.2)},
        {"inside": (pipe(4.0), pipe(1.0))},
        {"inside": (pipe(2, "true"), pipe(0.5, "true"))},
    ],
)
def test_woped_and_pipe_keep_their_weights(tmp_path, parts):
    assert erel.read_model(choice(tmp_path, **parts)).probability("a") == pytest.approx(0.8)


@pytest.mark.parametrize(
    "parts",
    [{"arcs_in": woped(0.0, 0.0)}, {"arcs_in": woped(1, 1)}, {"inside": (pipe(1), pipe(1))}],
)
def test_an_editors_defaults_are_no_weights(tmp_path, parts):
    with pytest.warns(UserWarning, match="have no weight"):
        assert erel.read_model(choice(tmp_path, **parts)).probability("a") == 0.5


def test_pipes_immediate_transition_is_not_weighed_against_a_timed_one(tmp_path):
    with pytest.raises(erel.ModelError, match="priorities"):
        erel.read_model(choice(tmp_path, inside=(pipe(4), pipe(1, "true"))))


def test_a_subprocess_is_refused_by_name(tmp_path):
    with pytest.raises(erel.ModelError, match="'a' is a subprocess"):
        erel.read_model(choice(tmp_path, more='<page id="a"><net/></page>'))


def test_pm4pys_own_stochastic_map_is_read_without_its_priorities(tmp_path):
    pm4py = pytest.importorskip("pm4py")
    from pm4py.algo.simulation.montecarlo.utils.replay import get_map_from_log_and_net

    rows = [
        (str(case), name, pd.Timestamp("2024-01-01", tz="UTC") + pd.Timedelta(hours=hour * case))
        for case in range(1, 41)
        for hour, name in enumerate("abc" if case % 4 else "ac")
    ]
    frame = pd.DataFrame(rows, columns=["case:concept:name", "concept:name", "time:timestamp"])
    net, first, last = pm4py.discover_petri_net_inductive(frame)
    found = get_map_from_log_and_net(pm4py.convert_to_event_log(frame), net, first, last)
    assert {variable.get_priority() for variable in found.values()} == {0, 1}
    assert erel.from_petri_net(net, first, last, found).probability("abc") == pytest.approx(0.75)
    for transition, variable in found.items():
        transition.properties["stochastic_distribution"] = variable
    pm4py.write_pnml(net, first, last, str(tmp_path / "n.pnml"))
    with pytest.warns(UserWarning, match="as in pm4py"):
        assert erel.read_model(tmp_path / "n.pnml").probability("abc") == pytest.approx(0.75)
