import csv
import json
import os
import signal
import subprocess
import sys

import pytest

import discovery
import erel
from tests.erel.formats.samples import orders
from tests.reference import EXAMPLE

QUICK = ("discover", "--log", EXAMPLE, "--budget", 40, "--trials", 10)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_a_run_writes_the_folder_and_tells_what_it_found(cli, tmp_path):
    result = cli(*QUICK, "--pick", "knee")
    folder = tmp_path / "orders-frontier"
    for table in ("frontier.csv", "frontier-plain.csv"):
        for row in csv.DictReader((folder / table).read_text().splitlines()):
            model = erel.read_model(folder / row["file"])
            score = erel.relevance(orders(), model)
            assert model.size == int(row["size"])
            for column in ("bits", "coverage", "selector", "background", "model_cost"):
                assert float(row[column]) == pytest.approx(getattr(score, column), rel=1e-12)
    run = json.loads((folder / "run.json").read_text())
    assert run["log"]["fingerprint"] == orders().fingerprint
    assert run["settings"]["budget"] == 40
    assert erel.read_model(folder / "model.json").size == run["picks"]["knee"]
    assert all(
        (folder / name).stat().st_size for name in ("report.html", "frontier.svg", "model.svg")
    )
    assert "Budget 40 (largest size), 10 trials (search effort)" in result.out
    assert f"entropy, is {orders().entropy:.3f}" in result.out
    assert "Searching" in result.err
    assert "Searching" not in result.out


def test_every_file_is_the_same_for_any_number_of_jobs(cli, tmp_path):
    for jobs in (1, 2):
        cli(*QUICK, "--trials", 30, "--jobs", jobs, "--out", jobs)
    one, two = (
        {path.relative_to(folder): path.read_bytes() for path in folder.rglob("*.*")}
        for folder in (tmp_path / "1", tmp_path / "2")
    )
    assert len(one) > 20
    assert one == two


def test_json_and_quiet_print_one_object_and_nothing_else(cli):
    result = cli(*QUICK, "--json", "--quiet", "--no-split")
    printed = json.loads(result.out)
    assert printed["picked"] == printed["frontier"][-1]
    assert result.err == ""


def test_a_projected_log_is_called_that_even_when_quiet(cli, tmp_path):
    (tmp_path / "My.Log.XES.GZ").write_bytes(EXAMPLE.read_bytes())
    result = cli(*QUICK, "--log", "My.Log.XES.GZ", "--top-activities", 5, "--quiet")
    assert result.out.startswith("My.Log.XES.GZ projected onto its top 5 activities: 2,000 traces")
    assert (tmp_path / "My.Log-frontier").is_dir()


def test_a_resumed_search_says_so(cli):
    first, second = (cli(*QUICK, "--no-split", "--storage", "sqlite:///s.db") for _ in range(2))
    assert "Resuming" not in first.err
    assert "Resuming a study with 10 finished trials" in second.err


def test_own_models_are_placed_against_the_frontier(cli):
    cli(*QUICK, "--out", "first")
    best = erel.read_model("first/model.json")
    erel.write_model(
        erel.ActionGraph(best.labels, [(s, t, 1) for s, t, _ in best.arcs]), "flat.json"
    )
    cli(*QUICK, "--budget", 80, "--out", "large")
    result = cli(*QUICK, "--compare", "flat.json", "large/model.json")
    flat, large = result.out.split("flat.json: ")[1].split("large/model.json: ")
    assert "The frontier needs" in flat
    assert "Nothing on the frontier is as good, but the budget is only" in large


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("--budget", 3), "use --budget"),
        (("--out", ""), "--out is empty"),
        (("--top-activities", 3, "--keep", "Backorder"), "--top-activities leaves"),
        (("--compare", "none.json"), "none.json"),
        (("--out", EXAMPLE), "cannot be written"),
        (("--storage", "mysql://x/y"), "SQLite or PostgreSQL"),
    ],
)
def test_bad_input_exits_with_2_before_searching(cli, tmp_path, arguments, message):
    result = cli(*QUICK, *arguments)
    assert (result.code, result.out) == (2, "")
    assert message in result.err
    assert "Searching" not in result.err
    assert not any(tmp_path.iterdir())


@pytest.mark.skipif(os.name != "posix", reason="sends a POSIX signal")
def test_ctrl_c_still_writes_the_folder(tmp_path, discover_process):
    process = discover_process("--log", EXAMPLE, "--trials", 10**9, "--out", tmp_path / "out")
    next(line for line in process.stderr if "Searching plain" in line)
    process.send_signal(signal.SIGINT)
    out, err = process.communicate(timeout=120)
    assert "Stopping" in err
    assert "The search was interrupted" in out
    assert process.returncode == 0
    assert erel.read_model(tmp_path / "out" / "model.json").coverage > 0.9


@pytest.mark.parametrize("package", ["discovery", "erel"])
def test_help_loads_no_heavy_library(package):
    script = f"import sys, {package}.cli as c; c.command(['-h'], standalone_mode=False); "
    script += "print(*sys.modules)"
    loaded = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    heavy = {"numba", "optuna", "pm4py", "pandas", "polars", "scipy", "matplotlib", "networkx"}
    assert "click" in loaded.stdout.split()
    assert not heavy & set(loaded.stdout.split())


def test_the_summary_ends_with_which_file_to_take_for_what(cli):
    ending = cli(*QUICK).out.split("\n\n")[-1]
    assert ending.startswith("Which model to take\n  To read: overview.json")
    assert "To simulate: " in ending
    assert "For the fewest bits: " in ending


def test_a_file_edited_during_the_search_is_left_and_the_result_goes_beside(
    cli, tmp_path, monkeypatch
):
    from discovery.search.run import Search

    def edit_and_run(*arguments, run=Search.run):
        (tmp_path / "out" / "model.json").write_text("mine")
        run(*arguments)

    cli(*QUICK, "--out", "out")
    (tmp_path / "out-2").mkdir()
    monkeypatch.setattr(Search, "run", edit_and_run)
    result = cli(*QUICK, "--out", "out", "--quiet")
    assert result.code == 0
    assert "model.json is in the way" in result.err
    assert "goes to out-3" in result.err
    assert "Written to out-3" in result.out
    assert (tmp_path / "out" / "model.json").read_text() == "mine"
    assert erel.read_model(tmp_path / "out-3" / "model.json").size <= 40


def test_the_command_with_its_second_process_writes_what_python_saves(discover_process, tmp_path):
    process = discover_process(*QUICK[1:], "--out", "command")
    discovery.discover(EXAMPLE, 40, trials=10).save("python")
    assert process.wait(timeout=200) == 0
    for name in ("report.html", "overview.svg", "run.json"):
        assert (tmp_path / "command" / name).read_bytes() == (
            tmp_path / "python" / name
        ).read_bytes()
