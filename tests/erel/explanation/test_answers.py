"""What the four commands share: their JSON, their pictures, and values that stay text."""

import base64
import json
import re
from xml.etree import ElementTree

import numpy as np
import pytest

import erel
from tests.erel.explanation.made import table

MARKUP, FORMULA, STEERING = "<script>x</script>", r"=1+1 $\bad{$ [red]", "a\nb\x1b[2J\u202ec"
QUESTIONS = {
    "explain": ([], {"attributes"}),
    "compare": (["--by", MARKUP], {"differences", "groups"}),
    "changes": ([], {"changes"}),
    "between": (["--from", MARKUP, "--to", STEERING], {"cases", "median_seconds"}),
}


@pytest.fixture(scope="module")
def odd(tmp_path_factory):
    path = tmp_path_factory.mktemp("odd") / "log.csv"
    traces = [[MARKUP, (FORMULA, "b")[n % 2], STEERING if n < 100 else "<i>"] for n in range(200)]
    groups = np.array([f"<i>{STEERING}", FORMULA] * 100)
    table(traces, **{MARKUP: groups}).to_csv(path, index=False)
    return path


def texts_of(svg):
    elements = list(ElementTree.fromstring(svg).iter())
    assert not {"script", "i"} & {element.tag.rpartition("}")[2] for element in elements}
    return " ".join(element.text or "" for element in elements)


@pytest.mark.parametrize("command", QUESTIONS)
def test_a_terminal_gets_text_and_a_script_gets_json(cli, odd, command):
    options, keys = QUESTIONS[command]
    printed = cli("erel", command, "--log", odd, *options)
    assert printed.code == 0
    assert r"\x1b[2J\u202ec" in printed.out
    assert not re.search("[\x1b\u202e]", printed.out + printed.err)
    found = json.loads(cli("erel", command, "--log", odd, *options, "--json").out)
    assert all(found[key] for key in keys)


def test_a_notebook_gets_text_and_the_pictures(odd):
    log = erel.read_log(odd, timestamps=True, attributes=True)
    answers = (erel.explain(log), erel.between(log, MARKUP, STEERING))
    drawn = (erel.compare(log, by=MARKUP), erel.changes(log))
    for answer in (*answers, *drawn):
        html = answer._repr_html_()
        assert "&lt;" in html
        assert not re.search("<script|<i>|[\x1b\u202e]", html)
        pictures = re.findall('base64,([^"]*)', html)
        assert len(pictures) == any(answer is each for each in drawn)
        assert all(r"\u202ec" in texts_of(base64.b64decode(picture)) for picture in pictures)


def test_the_map_says_each_difference_in_words(claims, tmp_path):
    erel.compare(claims, by="office").draw(tmp_path / "map.svg")
    text = texts_of((tmp_path / "map.svg").read_bytes())
    assert "office: West (526 cases) vs the rest (1,412 cases)." in text
    assert "more: 30% vs 11%" in text
    assert "slower: " in text


def test_slight_differences_do_not_crowd_the_main_activities_off_the_map(permits, tmp_path):
    erel.compare(permits, by="OrganizationalEntity").draw(tmp_path / "map.svg")
    drawn = texts_of((tmp_path / "map.svg").read_bytes())
    assert re.search(r"Payment Handled\s", drawn.partition("are hidden")[0])
    assert "Payment Handled" not in drawn.partition("are hidden")[2]


def test_the_map_of_a_date_speaks_of_the_later_cases(claims, tmp_path):
    erel.compare(claims, at="2024-07-01").draw(tmp_path / "map.svg")
    text = texts_of((tmp_path / "map.svg").read_bytes())
    assert re.search(r"Check by hand\s+less: 0% vs 100%", text)


def test_the_timeline_dates_the_change(cli, odd, tmp_path):
    assert cli("erel", "changes", "--log", odd, "--out", tmp_path / "when.svg").code == 0
    assert "2020-04-10" in texts_of((tmp_path / "when.svg").read_bytes())


@pytest.mark.parametrize("command", [["changes"], ["compare", "--by", "desk"]])
def test_a_tiny_log_has_its_pictures(cli, tmp_path, command):
    table(["ab", "a", "a"], desk=list("xyy")).to_csv(tmp_path / "log.csv", index=False)
    result = cli("erel", *command, "--log", tmp_path / "log.csv", "--out", tmp_path / "it.png")
    assert result.code == 0
    assert (tmp_path / "it.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["compare"], "one of --by"),
        (["compare", "--by", "script", "--at", "2020-02"], "one of --by"),
        (["changes", "--out", "when.txt"], ".svg, .png or .pdf"),
        (["changes", "--timestamp", "none"], "no timestamps"),
        (["explain", "--slow", "--timestamp", "none"], "no timestamps"),
        (["between", "--from", "script", "--to", "b"], "nearest are '<script>"),
        (["between", "--from", "b", "--to", "b", "--within", "5"], "with its unit"),
    ],
)
def test_bad_input_exits_2_with_the_fix(cli, odd, words, message):
    result = cli("erel", *words, "--log", odd)
    assert (result.code, result.out) == (2, "")
    assert message in result.err
