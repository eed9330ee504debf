"""The rule model of a run."""

from datetime import datetime, timedelta

import pytest

import erel


@pytest.fixture
def export(tmp_path):
    """Every case does a, b and then Close, but a third have not come to that yet."""
    rows = [
        f"{case},{activity},{datetime(2024, 1, 1) + timedelta(hours=case + step)}"
        for case in range(90)
        for step, activity in enumerate(["a", "b", "Close"][: 3 - (case % 3 == 0)])
    ]
    (path := tmp_path / "export.csv").write_text("\n".join(["case,activity,timestamp", *rows]))
    return path


def closed(path):
    return erel.analyse(erel.read_model(path).exported()).reach["Close"]


@pytest.mark.parametrize(
    "holdout", [(), ("--holdout", 0.2), ("--holdout", 0.2, "--holdout-by", "time")]
)
def test_a_censored_case_teaches_the_rules_no_end(holdout, export, cli, tmp_path):
    words = ("--log", export, "--finished-after", "Close", "--running", "censor", *holdout)
    assert cli("discover", *words, "--trials", 0, "--out", tmp_path / "out").code == 0
    assert closed(tmp_path / "out" / "rules.json") == 1
    assert closed(tmp_path / "out" / "model.json") < 0.8


def test_retuning_censors_too(export, cli, tmp_path):
    erel.write_model(erel.learn_rules(export), seen := tmp_path / "seen.json")
    words = ("--log", export, "--finished-after", "Close", "--model", seen)
    assert cli("erel", "retune", *words, "--out", tmp_path / "tuned.json").code == 0
    assert (closed(seen), closed(tmp_path / "tuned.json")) == pytest.approx((2 / 3, 1))
