import json
import re

import numpy as np
import pytest

import erel
from tests.erel.formats.samples import context_graph
from tests.erel.simulation.offices import claims, timed

OFFICE = [{"from": "MONDAY", "to": "FRIDAY", "beginTime": "09:00:00", "endTime": "17:00:00"}]


@pytest.fixture
def export(tmp_path):
    def run(frame):
        files = erel.write_model(
            context_graph(timed(frame)), tmp_path / "m.bpmn", timing_from=frame
        )
        return json.loads(files[1].read_text())

    return run


def sizes(parameters):
    return {p["name"]: p["resource_list"][0]["amount"] for p in parameters["resource_profiles"]}


def mean_hours(distribution):
    return distribution["distribution_params"][0]["value"] / 3600


def test_teams_their_hours_and_their_work_are_found_and_no_one_is_named(export, tmp_path):
    parameters = export(claims())
    assert sizes(parameters) == {"team_1": 2, "team_2": 2, "team_3": 3}
    assert "busy 6" in parameters["notes"][0]
    assert all(hours["time_periods"] == OFFICE for hours in parameters["resource_calendars"])
    assert parameters["arrival_time_calendar"] == OFFICE
    work = {
        resource["resource_id"]: mean_hours(resource)
        for task in parameters["task_resource_distribution"]
        for resource in task["resources"]
    }
    assert work == pytest.approx({"team_1": 1, "team_2": 0.25, "team_3": 0.25}, rel=0.1)
    assert not any(re.search(r"\b(Eve|Gus)\b", file.read_text()) for file in tmp_path.iterdir())


def test_timers_keep_only_what_queues_and_calendars_do_not_explain(export):
    assert sum(map(mean_hours, export(claims())["event_distribution"])) < 0.02
    longest = max(map(mean_hours, export(claims(pause=2))["event_distribution"]))
    assert longest == pytest.approx(2, rel=0.2)


def test_someone_who_replaces_another_or_helps_once_does_not_enlarge_a_team(export):
    frame = claims()
    frame.loc[(frame["resource"] == "Gus") & (frame["case"] > 250), "resource"] = "Joe"
    frame.loc[
        (frame["resource"] == "Hal") & frame["case"].isin([*range(9), 498, 499]), "resource"
    ] = "Kim"
    assert sizes(export(frame))["team_3"] == 3


def test_a_few_events_at_night_do_not_open_the_calendar(export):
    frame = claims()
    frame.loc[frame["case"] % 100 == 50, ["start_time", "end_time"]] += np.timedelta64(11, "h")
    assert export(frame)["resource_calendars"][0]["time_periods"] == OFFICE


def test_calendars_are_in_utc_as_of_the_end_of_the_log(export):
    (period,) = export(claims(gap=2, zone="Europe/Rome"))["arrival_time_calendar"][:1]
    assert (period["beginTime"], period["endTime"]) == ("07:00:00", "15:00:00")


def test_a_mostly_empty_resource_column_gives_a_warning_and_no_queues(export):
    frame = claims()
    frame.loc[frame["case"] % 5 > 0, "resource"] = None
    with pytest.warns(UserWarning, match="20.0% of the events name a resource"):
        found = sizes(export(frame))
    assert all(name.startswith("unstaffed") and size >= 8 for name, size in found.items())


def test_a_log_without_starts_says_that_sizes_change_nothing(export):
    parameters = export(claims().drop(columns="start_time"))
    assert any("size changes nothing" in note for note in parameters["notes"])
    assert len(parameters["event_distribution"]) == 2


def test_the_command_takes_a_resource_column_and_lists_the_teams(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    claims().rename(columns={"resource": "wie"}).to_csv("log.csv", index=False)
    erel.write_model(context_graph(erel.read_log("log.csv")), "m.json")
    words = ["erel", "convert", "--model", "m.json", "--out", "m.bpmn", "--timing-from", "log.csv"]
    assert "--resource" in cli(*words).err
    assert "team_1: 2 at a time" in cli(*words, "--resource=wie").err


def test_a_map_that_misses_the_logs_shares_is_named_in_the_notes(export, tmp_path):
    frame = claims()
    assert "far from the log" not in " ".join(export(frame)["notes"])
    short = frame[(frame["activity"] != "Assess") | (frame["case"] % 2 == 0)]
    files = erel.write_model(context_graph(timed(short)), tmp_path / "m.bpmn", timing_from=frame)
    assert re.search(
        "'Assess', against 100.*rules.json", json.loads(files[1].read_text())["notes"][0]
    )
