from fractions import Fraction

import ebi
import pytest

import erel
from tests.erel.formats.samples import (
    assert_same_language,
    awkward_log,
    context_graph,
    looping_log,
    orders,
)

EXTENSIONS = [".sdfa", ".sdfm", ".slpn"]


def text_of(model, path):
    erel.write_model(model, path)
    return path.read_text(encoding="utf-8")


def ebi_probability(text, trace):
    events = [f"$multiline\n{name}\nmultiline$" if "\n" in name else f"${name}" for name in trace]
    language = "\n".join(["finite stochastic language", "1", "1", str(len(trace)), *events])
    return ebi.probability_log(text, language + "\n")[0]


@pytest.mark.parametrize("extension", EXTENSIONS)
@pytest.mark.parametrize("length", [1, 2])
@pytest.mark.parametrize("log", [looping_log(empty=2), awkward_log("two\nlines"), orders()])
def test_ebi_gives_the_same_trace_probabilities(tmp_path, extension, length, log):
    model = context_graph(log, length)
    text = text_of(model, tmp_path / f"m{extension}")
    traces = [trace for trace, _ in log][:6]
    for trace in [*traces, *(trace[:-1] for trace in traces)]:
        expected = pytest.approx(model.probability(trace), rel=1e-9, abs=0)
        assert ebi_probability(text, trace) == expected


@pytest.mark.parametrize("extension", EXTENSIONS)
def test_ebi_sees_no_false_stop_in_awkward_fractions(tmp_path, extension):
    shares = [Fraction(1, 3), Fraction(1, 10**9 + 7), Fraction(2, 3) - Fraction(1, 10**9 + 7)]
    model = erel.SDFA(0, [(0, label, 1, p) for label, p in zip("abc", shares, strict=True)])
    text = text_of(model, tmp_path / f"m{extension}")
    assert ebi_probability(text, "") == 0
    assert ebi_probability(text, "b") == pytest.approx(float(shares[1]), rel=1e-9, abs=0)


@pytest.mark.parametrize("extension", [".sdfa", ".sdfm"])
def test_the_net_that_ebi_makes_of_our_file_reads_back(tmp_path, extension):
    log = looping_log(empty=2)
    model = context_graph(log, 2)
    net = ebi.convert_stochastic_labelled_petri_net(text_of(model, tmp_path / f"m{extension}"))
    (tmp_path / "net.slpn").write_text(net)
    assert_same_language(log, model, erel.read_model(tmp_path / "net.slpn"))
