import xml.etree.ElementTree as ET

import pandas as pd
import pytest

import erel
from erel.drawing.layout import pictures
from erel.drawing.timing import timed

SVG = "{http://www.w3.org/2000/svg}"
MODEL = erel.ActionGraph(("a", "b", "c"), [(0, 1, 3), (1, 2, 3), (2, 3, 3), (3, 4, 3)])
# The hours at which the events of each case happen. The last case skips b.
CASES = [("abc", 0, 3, 6), ("abc", 0, 3, 9), ("abc", 0, 3, 18), ("ac", 0, 11)]


@pytest.fixture
def log_file(tmp_path):
    rows = [
        f"{case},{activity},2024-03-01T{hour:02}:00:00\n"
        for case, (trace, *hours) in enumerate(CASES)
        for activity, hour in zip(trace, hours, strict=True)
    ]
    (tmp_path / "log.csv").write_text("".join(["case,activity,timestamp\n", *rows]))
    return tmp_path / "log.csv"


def test_arcs_show_median_and_mean_and_the_note_says_what_is_off_them(log_file, tmp_path):
    erel.draw(MODEL, tmp_path / "map.svg", timing_from=log_file)
    written = [text.text for text in ET.parse(tmp_path / "map.svg").iter(f"{SVG}text")]
    assert {"3 h", "6 / 8 h"} <= set(written)
    assert "75% is on the drawn arcs and 25% is on steps that are not drawn" in " ".join(written)


def test_an_arc_is_wider_for_more_time_and_the_map_does_not_move(log_file):
    (plain,) = pictures([MODEL])
    picture = timed(plain, erel.waits(log_file, MODEL))
    start, quick, slow, end = (arrow.thickness for arrow in picture.arrows)
    assert start == end < quick < slow
    assert picture.centres == plain.centres


def test_an_arc_whose_steps_nearly_all_happen_during_work_has_no_label():
    # b is done while a is in progress, but in one case an hour after it.
    usual = [("a", "start", 0), ("b", "complete", 1), ("a", "complete", 2)]
    late = [("a", "start", 0), ("a", "complete", 2), ("b", "complete", 3)]
    rows = [(case, *event) for case, events in enumerate([usual] * 20 + [late]) for event in events]
    frame = pd.DataFrame(rows, columns=["case", "activity", "lifecycle", "timestamp"])
    frame["timestamp"] = pd.Timestamp("2024-01-01") + pd.to_timedelta(frame["timestamp"], "h")
    model = erel.ActionGraph("ab", [(0, 1, 1), (1, 2, 1), (2, 3, 1)])
    picture = timed(pictures([model])[0], erel.waits(frame, model))
    assert picture.labels == () and "mean 60.0 min, 1×" in picture.arrows[1].tooltip


def test_the_command_draws_the_same_and_names_a_log_without_times(cli, log_file, tmp_path):
    model, out = tmp_path / "model.json", tmp_path / "map.svg"
    erel.write_model(MODEL, model)
    erel.draw(erel.read_model(model), tmp_path / "own.svg", timing_from=log_file)
    command = "erel", "draw", "--model", model, "--out", out, "--timing-from", log_file
    assert cli(*command).code == 0
    assert out.read_bytes() == (tmp_path / "own.svg").read_bytes()

    log_file.write_text("case,activity\n1,a\n")
    result = cli(*command)
    assert result.code == 2
    assert log_file.name in result.err and "timestamp" in result.err
