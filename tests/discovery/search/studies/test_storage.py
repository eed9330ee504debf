import json
import sqlite3
import subprocess
import sys
import time
from contextlib import closing
from functools import partial
from random import Random

import optuna
import psycopg
import pytest

import discovery
import erel
from discovery.progress import Stop
from discovery.search.run import Search
from discovery.search.studies.connecting import open_storage
from discovery.search.studies.storage import opened_storage
from discovery.settings import Settings
from experiments.postgres import PASSWORD, free_port, running, server_programs
from tests.discovery.stored import finished_trials, wait_for_trials
from tests.erel.formats.samples import orders
from tests.reference import EXAMPLE, is_sound, random_log, words


@pytest.fixture
def postgres():
    with running(server_programs() or pytest.skip("needs PostgreSQL's server programs")) as server:
        yield server


def execute(server, statement):
    with psycopg.connect(server.url, autocommit=True) as connection:
        connection.execute(statement)


@pytest.fixture
def sqlite(tmp_path):
    return f"sqlite:///{tmp_path / 'study.db'}"


def assert_valid_and_without_password(folder):
    frontier = discovery.Frontier.load(folder)
    for point in frontier:
        assert is_sound(point.model)
        assert erel.relevance(orders(), point.model).bits == pytest.approx(point.bits)
    assert not any(PASSWORD.encode() in path.read_bytes() for path in folder.rglob("*.*"))
    return frontier


def test_the_same_search_resumes_and_more_trials_extend_it(sqlite):
    first = discovery.discover(orders(), 90, trials=15, storage=sqlite)
    assert first.points == discovery.discover(orders(), 90, trials=15).points
    again = discovery.discover(orders(), 90, trials=15, storage=sqlite)
    assert len(finished_trials(sqlite)) == 15
    assert again.points == first.points
    longer = discovery.discover(orders(), 90, trials=25, storage=sqlite)
    assert len(finished_trials(sqlite)) == 25
    assert all(longer.best(point.size).bits <= point.bits + 1e-9 for point in first)


@pytest.mark.parametrize("earlier_trials", [0, 2])
def test_a_warm_start_is_stored_for_the_runs_that_lack_it(sqlite, earlier_trials):
    log = random_log(Random(12), variants=60, longest=8)
    start = discovery.discover(log, 60, trials=40)
    assert discovery.discover(log, 60, trials=2).best().bits > start.best().bits
    discovery.discover(log, 60, trials=earlier_trials, storage=sqlite)
    discovery.discover(log, 60, trials=2, warm_start=start, storage=sqlite)
    assert discovery.discover(log, 60, trials=2, storage=sqlite).best().bits <= start.best().bits
    assert len(finished_trials(sqlite)) == 2


def test_graphs_that_saw_the_held_out_cases_stay_out_of_a_clean_study(sqlite):
    log, settings = random_log(Random(12), variants=60, longest=8), {"holdout": 0.2, "trials": 2}
    start = discovery.discover(log, 60, trials=40)
    with pytest.warns(UserWarning, match="held out"):
        spoiled = discovery.discover(log, 60, warm_start=start, storage=sqlite, **settings)
    clean = discovery.discover(log, 60, storage=sqlite, **settings)
    assert clean.points == discovery.discover(log, 60, **settings).points != spoiled.points


def test_a_study_deleted_mid_run_leaves_the_best_so_far(sqlite):
    def delete(progress):
        if progress.stage == "plain" and progress.done == 3:
            for name in optuna.get_all_study_names(sqlite):
                optuna.delete_study(study_name=name, storage=sqlite)

    frontier = discovery.discover(orders(), 60, storage=sqlite, progress=delete)
    assert frontier.stopped == "lost storage"
    assert frontier.best().coverage > 0.9


def test_other_logs_and_settings_get_studies_of_their_own(sqlite):
    runs = [(words(ab=3), "uniform"), (words(ab=4), "uniform"), (words(ab=3), "restricted")]
    for log, background in runs:
        discovery.discover(log, split=False, trials=2, background=background, storage=sqlite)
    assert len(finished_trials(sqlite)) == 6


def test_a_newer_study_is_refused(sqlite):
    discovery.discover(words(ab=3), split=False, trials=1, storage=sqlite)
    optuna.load_study(study_name=None, storage=sqlite).set_user_attr("version", 3)
    with pytest.raises(erel.ErelError, match=r"format 3.*upgrade erel"):
        discovery.discover(words(ab=3), split=False, storage=sqlite)


@pytest.mark.parametrize(
    "arcs", [[[1, 99, 3], [3, 2, 2]], [[1, 0, 3], [1, 1, 3], [3, 2, 2]], [[1, 0, 3]], [], "text"]
)
def test_a_damaged_stored_graph_never_reaches_the_kernels(sqlite, arcs):
    discovery.discover(words(ab=3), split=False, trials=0, storage=sqlite)
    graphs = {"graphs": [{"bits": -1.0, "arcs": arcs}]}
    trial = optuna.trial.create_trial(values=[5, 0], user_attrs=graphs)
    optuna.load_study(study_name=None, storage=sqlite).add_trial(trial)
    with pytest.raises(erel.ErelError, match="damaged"):
        discovery.discover(words(ab=3), split=False, storage=sqlite)


@pytest.mark.parametrize(
    "url",
    [
        "postgresql://erel:{password}@127.0.0.1:{port}/db",
        "postgresql://erel@127.0.0.1:{port}/db?password={password}",
        "postgresql://erel:x@{password}@127.0.0.1:{port}/db",
        "erel:{password}@127.0.0.1",
    ],
)
def test_an_unusable_database_is_a_clear_error_without_the_password(cli, tmp_path, url):
    url = url.format(password=PASSWORD, port=free_port())
    result = cli("discover", "--log", EXAMPLE, "--storage", url, "--out", tmp_path)
    assert result.code == 2
    assert "database" in result.err or "--storage" in result.err
    assert PASSWORD not in result.out + result.err


def test_a_file_that_is_no_database_is_left_alone(tmp_path):
    (tmp_path / "notes").write_text("my notes " * 50)
    with pytest.raises(erel.ErelError, match="not a database"):
        open_storage(f"sqlite:///{tmp_path / 'notes'}")
    assert (tmp_path / "notes").read_text() == "my notes " * 50


def test_two_workers_share_a_study_and_one_may_be_killed(postgres, tmp_path, discover_process):
    common = ("--log", EXAMPLE, "--budget", 80, "--trials", 800, "--jobs", 1)
    common += ("--storage", postgres.url)
    doomed, survivor = (discover_process(*common, "--out", tmp_path / name) for name in "ab")
    wait_for_trials(postgres.url, lambda trials: len({t.user_attrs["worker"] for t in trials}) == 2)
    assert doomed.poll() is None
    doomed.kill()
    out, err = survivor.communicate(timeout=200)
    assert survivor.returncode == 0, err
    assert PASSWORD not in out + err

    frontier, trials = (
        assert_valid_and_without_password(tmp_path / "b"),
        finished_trials(postgres.url),
    )
    assert 800 <= len(trials) < 1000
    assert len({trial.user_attrs["worker"] for trial in trials}) == 2
    for graph in (
        graph
        for trial in {id(t): t for t in trials}.values()
        for graph in trial.user_attrs["graphs"]
    ):
        arcs = json.loads(graph["arcs"])
        size = len(arcs) + len({target for _, _, target in arcs}) + 1
        assert frontier.best(size).bits <= graph["bits"] / orders().traces + 1e-6


def test_a_database_lost_mid_run_leaves_the_frontier_on_disk(postgres, tmp_path, discover_process):
    process = discover_process(
        "--log", EXAMPLE, "--trials", 10**6, "--storage", postgres.url, "--out", tmp_path
    )
    wait_for_trials(postgres.url, lambda trials: len(trials) >= 3)
    postgres.close()
    out, err = process.communicate(timeout=200)
    assert process.returncode == 1
    assert "was lost" in err
    assert "Traceback" not in err
    assert PASSWORD not in out + err
    assert assert_valid_and_without_password(tmp_path).stopped == "lost storage"


def failure_during_search(url, mishap):
    """The message of a search whose database meets with a mishap, and which keeps its graphs."""

    def report(progress):
        if progress.stage == "plain" and progress.done == 3:
            mishap()

    search = Search(orders(), Settings(60), jobs=1, stop=Stop(), report=report)
    with opened_storage(url) as storage:
        search.run(storage=storage)
    assert search.stop.reason == "lost storage"
    assert search.archives[-1].frontier()[-1].size > 50
    return search.storage_error


@pytest.fixture
def no_pauses(monkeypatch):
    """We and Optuna both pause before trying again."""
    monkeypatch.setattr("time.sleep", lambda _: None)


def test_each_failure_of_postgresql_is_told_by_its_cause(postgres, no_pauses):
    password = "{open}%sesame"
    execute(postgres, f"CREATE USER guest PASSWORD '{password}'")
    execute(postgres, "REVOKE CREATE ON SCHEMA public FROM PUBLIC")
    guest = postgres.url.replace(f"erel:{PASSWORD}", "guest:{open}%25sesame")

    def refusal(url):
        with pytest.raises(erel.ErelError) as caught:
            discovery.discover(words(ab=3), trials=2, storage=url)
        assert "sesame" not in str(caught.value)
        return str(caught.value)

    assert "login was refused" in refusal(guest.replace("{open}", "{shut}"))
    assert '"other" does not exist' in refusal(guest.removesuffix("postgres") + "other")
    assert "permission is missing (permission denied for schema" in refusal(guest)
    open_storage(postgres.url).engine.dispose()
    execute(postgres, "GRANT SELECT ON ALL TABLES IN SCHEMA public TO guest")
    assert "permission is missing (permission denied for table" in refusal(guest)
    execute(postgres, "GRANT ALL ON ALL TABLES IN SCHEMA public TO guest")
    execute(postgres, "GRANT ALL ON ALL SEQUENCES IN SCHEMA public TO guest")
    assert not discovery.discover(words(ab=3), trials=2, storage=guest).stopped

    revoke = partial(execute, postgres, "REVOKE INSERT ON trials FROM guest")
    assert "permission is missing" in failure_during_search(guest, revoke)
    assert "connection was lost" in failure_during_search(postgres.url, postgres.close)
    assert "there is no connection" in refusal(guest)


@pytest.mark.parametrize("table", ["studies", "Trials", "version_info", "alembic_version"])
def test_another_programs_tables_are_named_and_left_alone(sqlite, tmp_path, table):
    with closing(sqlite3.connect(tmp_path / "study.db")) as database:
        database.execute(f"CREATE TABLE {table} (study_id, title)")
        with pytest.raises(erel.ErelError, match=f"another program's tables.*{table.lower()}"):
            open_storage(sqlite)
        assert database.execute("SELECT name FROM sqlite_master").fetchall() == [(table,)]


@pytest.mark.parametrize(
    "url",
    ["sqlite://", "sqlite:///", "sqlite:///:memory:", "sqlite:///file:a?mode=memory&uri=true"],
)
def test_sqlite_without_a_file_is_refused(url):
    with pytest.raises(erel.ErelError, match="names no file"):
        open_storage(url)


def test_each_failure_of_sqlite_is_told_by_its_cause(tmp_path, no_pauses):
    file, log = tmp_path / "{a}.db", words(ab=3)
    with pytest.raises(erel.ErelError, match="its folder exists"):
        open_storage(f"sqlite:///{tmp_path}/nowhere/study.db")
    discovery.discover(log, trials=1, storage=f"sqlite:///{file}")
    read_only = f"sqlite:///file:{file}?mode=ro&uri=true"
    with pytest.raises(erel.ErelError, match="permission is missing"):
        discovery.discover(log, trials=9, storage=read_only)
    with closing(sqlite3.connect(file)) as other:
        hasty = f"sqlite:///{file}?timeout=0.05"
        assert "locked" in failure_during_search(hasty, lambda: other.execute("BEGIN EXCLUSIVE"))


def test_trials_are_stored_in_small_batches_while_the_search_goes_on(sqlite):
    unstored = []

    def look(progress):
        if progress.done % 10 == 9:
            time.sleep(0.1)
            unstored.append(progress.done - len(finished_trials(sqlite)))

    discovery.discover(orders(), 40, split=False, trials=80, storage=sqlite, progress=look)
    records = {record.number for record in finished_trials(sqlite)}
    assert len(records) < 30
    assert min(unstored[3:]) <= 12


def test_runs_that_share_a_study_draw_different_trials(sqlite):
    for trials in (3, 6):
        discovery.discover(words(ab=3), split=False, trials=trials, storage=sqlite)
    records = finished_trials(sqlite)
    assert len({t["params"]["temperature"] for r in records for t in r.user_attrs["trials"]}) == 6


def test_importing_the_search_loads_neither_optuna_nor_sqlalchemy():
    script = "import sys, discovery.search.run; print({'optuna', 'sqlalchemy'} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == "set()"
