import pytest

import erel
from erel.models.tolerant import uncounted_map
from tests.erel.nets import optional_parallel

MAP = uncounted_map("a", [(0, 1), (1, 2)], (), "ax")
MESSAGE = "none of the model's activities: it has 'x', 'y', and the model 'a'"


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rows = (f"{case},{a},2024-01-0{day}T10:00" for case in "12" for day, a in enumerate("xy", 1))
    (tmp_path / "log.csv").write_text("\n".join(["case,activity,timestamp", *rows]))
    erel.write_model(MAP, "map.json")


@pytest.mark.parametrize(
    "words",
    [
        "retune --log log.csv --out out.json",
        "cases --log log.csv --out out.csv",
        "draw --timing-from log.csv --out out.svg",
        "analyse --log log.csv",
    ],
)
def test_a_log_of_another_process_is_refused(cli, tmp_path, words):
    result = cli("erel", *words.split(), "--model", "map.json")
    assert result.code == 2 and f"log.csv: the log has {MESSAGE}" in result.err
    assert not list(tmp_path.glob("out.*"))


@pytest.mark.parametrize(
    ("model", "file"),
    [(MAP, "m.json"), (MAP.drawn(), "m.sdfa"), (optional_parallel(), "m.pnml")],
)
def test_it_is_still_scored_with_a_warning(cli, model, file):
    erel.write_model(model, file)
    result = cli("erel", "score", "--log", "log.csv", "--model", file)
    assert result.code == 0 and "none of the model's activities" in result.err


def test_a_map_that_shows_nothing_suits_any_log():
    assert erel.retune("log.csv", uncounted_map("", [(0, 1)], (), "a")).hidden == ("x", "y")
