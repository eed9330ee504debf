import math
import random
from collections import Counter

import ebi
import pm4py
import pytest

import erel
from tests.erel.formats.samples import AWKWARD, context_graph, looping_log
from tests.erel.nets import enumerated, net, optional_parallel, random_net
from tests.reference import words

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*(no weight|can get stuck|without a specified final)"
)

MARKED = "<initialMarking><text>1</text></initialMarking>"


def named(label):
    return f"<name><text>{label}</text></name>"


@pytest.fixture
def choice(tmp_path):
    """Reads the net in which `a` is followed by `b` or by a transition `u` with this content."""

    def read(content, attributes="", *, start=MARKED, name=named, more="", end=""):
        arcs = ("st", "tp", "pv", "vo", "pu", "uo")
        (tmp_path / "n.pnml").write_text(
            f'<pnml><net><page><place id="s">{start}</place><place id="p"/><place id="o"/>'
            f'<transition id="t">{name("a")}</transition>'
            f'<transition id="v">{name("b")}</transition>'
            f'<transition id="u" {attributes}>{content}</transition>{more}'
            + "".join(f'<arc source="{source}" target="{target}"/>' for source, target in arcs)
            + f"</page>{end}</net></pnml>",
            "utf-8",
        )
        return erel.read_model(tmp_path / "n.pnml")

    return read


def finals(*places):
    ends = (f'<marking><place idref="{place}"><text>1</text></place></marking>' for place in places)
    return f"<finalmarkings>{''.join(ends)}</finalmarkings>"


@pytest.mark.parametrize("content", ["", "<name/>", named(" "), "<name><value/></name>"])
def test_a_nameless_transition_is_silent_with_a_warning(choice, content):
    with pytest.warns(UserWarning, match=r"n\.pnml: .*without a name .* silent: 'u'"):
        assert choice(content).probability("a") == 0.5


def test_ids_are_the_activities_of_a_net_without_any_names(choice):
    assert choice("", name=lambda _: "").probability("tu") == 0.5


@pytest.mark.parametrize(
    ("content", "attributes"),
    [
        (named("skip") + r'<toolspecific tool="ProM" activity="skip\n$invisible$"/>', ""),
        (named("skip") + '<toolspecific tool="ProM" activity="$invisible$"/>', ""),
        (named("t1\n\n$invisible$"), ""),
        *((named("skip"), a) for a in ('invisible="TRUE"', 'silent="1"', 'visible="false"')),
        (named("skip") + "<invisible><text>true</text></invisible>", ""),
        (named("skip") + '<toolspecific tool="x"><invisible/></toolspecific>', ""),
        (named("skip") + '<toolspecific><property key="silent">true</property></toolspecific>', ""),
        (
            named("skip") + "<toolspecific><event><type>$invisible$</type></event></toolspecific>",
            "",
        ),
    ],
)
def test_every_mark_of_an_invisible_transition_is_known(choice, content, attributes):
    assert choice(content, attributes).probability("a") == 0.5


@pytest.mark.parametrize(
    ("content", "attributes"),
    [
        ("", 'name="c"'),
        ('<name><text>c</text><graphics visible="false"/></name>', ""),
        (named("c") + "<invisible>false</invisible>", ""),
    ],
)
def test_a_transition_with_no_such_mark_is_visible(choice, content, attributes):
    assert choice(content, attributes).probability("ac") == 0.5


def test_a_final_marking_may_omit_its_one_token_and_an_arc_may_use_a_reference(choice):
    more = (
        f'<place id="d"/><transition id="x">{named("x")}</transition>'
        '<referencePlace id="r" ref="p"/><arc source="r" target="x"/><arc source="x" target="d"/>'
    )
    end = '<finalMarkings><marking><place idref="o"/></marking></finalMarkings>'
    assert choice(named("c"), more=more, end=end).probability("ac") == pytest.approx(0.5)


@pytest.mark.parametrize("label", ["tau", "τ", "tau_1", "skip_12"])
def test_a_name_that_miners_give_to_silent_transitions_draws_a_warning(choice, label):
    with pytest.warns(UserWarning, match=f"named '{label}' are taken as activities"):
        assert choice(named(label)).probability(["a", label]) == 0.5


def test_names_and_tokens_may_be_in_value_elements(choice):
    def valued(label):
        return f"<name><graphics/><value>{label}</value></name>"

    start = "<initialMarking><value>Default,1</value></initialMarking>"
    assert choice(valued("c"), name=valued, start=start).probability("ac") == 0.5


def test_an_unmarked_net_starts_in_its_only_source(choice):
    with pytest.warns(UserWarning, match="no initial marking.*source, s"):
        assert choice(named("c"), start="", more='<place id="apart"/>').probability("ac") == 0.5
    with pytest.raises(erel.ModelError, match="r, s all lack an incoming arc"):
        choice(named("c"), start="", more='<place id="r"/><arc source="r" target="u"/>')


def test_a_run_must_end_in_one_of_the_final_markings(choice):
    aside = '<place id="x"/><transition id="w">' + named("d") + "</transition>"
    aside += '<arc source="p" target="w"/><arc source="w" target="x"/>'
    with pytest.warns(UserWarning, match=r"stuck in marking \[x\], short of the final marking"):
        model = choice(named("c"), more=aside, end=finals("o"))
    assert [model.probability(trace) for trace in ("ab", "ad")] == pytest.approx([0.5, 0])
    model = choice(named("c"), more=aside, end=finals("o", "x"))
    assert model.probability("ad") == pytest.approx(1 / 3)
    marked = aside.replace('"x"/>', '"x"><finalMarking><text>1</text></finalMarking></place>', 1)
    assert choice(named("c"), more=marked).probability("ad") == pytest.approx(1)


def test_a_net_without_weights_reads_with_a_warning(tmp_path):
    (path,) = erel.write_model(context_graph(looping_log()), tmp_path / "m.pnml")
    path.write_text(path.read_text().replace("StochasticPetriNet", "other"))
    with pytest.warns(UserWarning, match="no weight"):
        assert erel.read_model(path).probability("ab") == pytest.approx(1 / 2 / 3 / 2)


@pytest.mark.parametrize("extension", [".pnml", ".slpn"])
def test_a_deterministic_net_reads_as_its_graph_unless_it_is_asked_for(tmp_path, extension):
    model = net(("i", None, 1, "pq"), ("p", "a", 3, "o"), ("q", "b", 1, "o"))
    (path,) = erel.write_model(model, tmp_path / f"m{extension}")
    assert erel.read_model(path) == model.to_graph()
    assert erel.read_model(path, as_net=True).size == model.size


def through(way, model, tmp_path):
    if way == "objects":
        return erel.read_model(erel.to_petri_net(model), as_net=True)
    (path,) = erel.write_model(model, tmp_path / f"m{way.removeprefix('pm4py')}")
    if way == "pm4py.pnml":
        return erel.from_petri_net(*pm4py.read_pnml(str(path)))
    return erel.read_model(path, as_net=True)


@pytest.mark.parametrize("way", [".pnml", ".slpn", "objects", "pm4py.pnml"])
def test_a_random_net_keeps_its_size_and_probabilities(tmp_path, way):
    draw = random.Random(2)
    for _ in range(10):
        model = random_net(draw, final=way != ".slpn")
        again = through(way, model, tmp_path)
        assert again.size == model.size
        for trace, probability in enumerated(model).items():
            assert again.probability(trace) == pytest.approx(probability, abs=1e-10)


def test_pnml_keeps_names_weights_and_what_the_net_was_tuned_to(tmp_path):
    log = erel.read_log(words(abd=5, acbd=2, abxd=1, ad=2), without="x")
    tuned = erel.retune(log, optional_parallel())
    again = through(".pnml", tuned, tmp_path)
    assert (again, again.coverage, again.preparation) == (tuned, 0.8, log.preparation)
    assert log.preparation


def test_a_net_from_slpn_has_valid_ids_in_pnml_and_keeps_awkward_labels(tmp_path):
    model = net(*(("i", label, 1, place) for label in AWKWARD for place in "pq"))
    again = through("pm4py.pnml", through(".slpn", model, tmp_path), tmp_path)
    assert again.activities == tuple(sorted(AWKWARD))
    assert not any(" " in place for place in again.places)


def test_pm4pys_mined_net_is_read_as_it_comes():
    frame = erel.simulate_frame(context_graph(looping_log()), 30)
    mined = pm4py.discover_petri_net_inductive(frame)
    model = erel.read_model(mined, as_net=True)
    assert model.size == sum(map(len, (mined[0].places, mined[0].transitions, mined[0].arcs)))
    assert erel.relevance(frame, model).coverage == 1
    with pytest.raises(erel.ModelError, match="give pm4py's net, and then its two markings"):
        erel.from_petri_net(mined)
    with pytest.raises(erel.ModelError, match="not a place of the net"):
        erel.from_petri_net(mined[0], Counter("x"))


def test_ebi_gives_the_retuned_help_desk_net_the_same_probabilities(shared, tmp_path):
    log = erel.read_log(shared / "logs" / "helpdesk.xes.gz")
    tuned = erel.retune(log, erel.read_model(shared / "examples" / "nets" / "helpdesk.pnml"))
    assert erel.relevance(log, tuned).bits < 6.06
    text = erel.write_model(tuned, tmp_path / "m.slpn")[0].read_text("utf-8")
    for trace, _, bits, leaves_at, *_ in (vars(c).values() for c in erel.variant_costs(log, tuned)):
        language = "\n".join(["finite stochastic language", "1", "1", str(len(trace)), *trace, ""])
        ours = 2**-bits if leaves_at is None else 0
        assert ebi.probability_log(text, language)[0] == pytest.approx(ours, rel=1e-9, abs=0)


@pytest.mark.parametrize("extension", [".json", ".sdfa", ".sdfm", ".dfg", ".bpmn", ".graphml"])
def test_a_format_that_cannot_hold_a_net_names_those_that_can(tmp_path, extension):
    with pytest.raises(erel.ModelError, match=rf"m\{extension}: .*write it as \.pnml or \.slpn"):
        erel.write_model(optional_parallel(), tmp_path / f"m{extension}")
    assert not list(tmp_path.iterdir())


def test_slpn_refuses_a_net_whose_runs_can_stick(tmp_path):
    with pytest.raises(erel.ModelError, match=r"no final marking.*use \.pnml"):
        erel.write_model(
            net(("i", "a", 1, "o"), ("i", "b", 1, "x"), final="o"), tmp_path / "m.slpn"
        )


def test_a_wide_net_stays_a_net_and_is_scored_exactly(tmp_path):
    names = "ABCDEFGHIJ"
    before, after = ([f"{side}{name}" for name in names] for side in "pq")
    rows = [("fork", None, 1, ["i"], before), ("join", None, 1, after, ["o"])]
    rows += [(name, name, 1, [f"p{name}"], [f"q{name}"]) for name in names]
    erel.write_model(erel.PetriNet(["i", "o", *before, *after], rows, ["i"]), tmp_path / "n.pnml")
    net = erel.read_model(tmp_path / "n.pnml")
    assert net.size == 76
    assert erel.relevance(erel.simulate(net, 50), net).bits == pytest.approx(math.log2(3628800))
