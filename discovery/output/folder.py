"""The output folder: what it holds, and reading it back."""

import csv
import io
import json
import platform
from collections.abc import Callable
from dataclasses import asdict
from importlib.metadata import version
from itertools import compress
from pathlib import Path
from typing import Any, TypeVar

from discovery.outcome.points import FIGURES, Comparison, LogFacts, Point, RulePoint, figures
from discovery.outcome.result import Result
from discovery.outcome.stages import stages_of
from discovery.output.overwriting import FORMAT, VERSION, is_ours, read_run, replace_files
from discovery.output.places import MAIN, Place, place_of
from discovery.output.rules_table import rules_csv
from discovery.settings import Settings
from erel import ErelError, Model, ParallelMap, RuleModel, TolerantMap, read_model
from erel.formats.graph_json import dumps
from erel.simulation.differences import Difference
from erel.simulation.fidelity import ShareCheck

P = TypeVar("P", bound=Point)


def save(frontier: Result, folder: Path, *, draw_all: bool, fork: bool = False) -> None:
    """Write the folder. Only a command may `fork`, since it alone knows all of its process."""
    from discovery.output.report import report_files

    files = _table_and_models(frontier.points, MAIN)
    for stage, points in frontier.by_stage[:-1]:
        files |= _table_and_models(points, place_of(stage))
    files["model.json"] = dumps(frontier.picked.model)
    if frontier.overview:
        files["overview.json"] = dumps(frontier.overview.model)
    if frontier.parallel:
        files["parallel.json"] = dumps(frontier.parallel.model)
    if frontier.rules:
        files["rules.json"] = dumps(frontier.rules.model)
        files["rules.csv"] = rules_csv(frontier.rules.model)
    try:
        files |= report_files(frontier, draw_all=draw_all, fork=fork)
    finally:
        # Neither a failure nor a Ctrl-C while drawing may cost the user the models.
        replace_files(folder, files, describe_run(frontier))


def describe_run(frontier: Result) -> dict[str, Any]:
    """What `run.json` holds, but for the list of files."""
    packages = ("erel", "numpy", "numba", "optuna")
    return {
        "format": FORMAT,
        "version": VERSION,
        "settings": dict(frontier.settings),
        "log": asdict(frontier.facts),
        "versions": {"python": platform.python_version()} | {p: version(p) for p in packages},
        "stopped": frontier.stopped,
        "picks": {rule: point.size for rule, point in frontier.picks.items()},
        "overview": frontier.overview and figures(frontier.overview),
        "parallel": frontier.parallel and figures(frontier.parallel),
        "blocks": frontier.blocks,
        "rules": frontier.rules and figures(frontier.rules),
        "checks": {file: _check_rows(check) for file, check in frontier.checks.items()},
        "advice": frontier.advice,
        "overfitting": frontier.overfitting,
        "recommendations": {each.purpose: each.file for each in frontier.recommendations},
        "comparisons": [asdict(other) for other in frontier.comparisons],
        "baselines": dict(frontier.baselines),
    }


def _check_rows(check: ShareCheck) -> list[dict[str, Any]]:
    return [
        {"activity": pair.activity, "model": pair.model, "log": pair.log, "off": pair in check.gaps}
        for pair in check.shares
    ]


def _check_of(rows: list[dict[str, Any]]) -> ShareCheck:
    shares = [
        Difference("reach", row["activity"], float(row["model"]), float(row["log"])) for row in rows
    ]
    return ShareCheck(tuple(shares), tuple(compress(shares, (row["off"] for row in rows))))


def _table_and_models(points: tuple[Point, ...], place: Place) -> dict[str, str]:
    rows = [figures(point) | {"file": place.file(point.size)} for point in points]
    text = io.StringIO()
    writer = csv.DictWriter(text, list(rows[0]), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    models = {row["file"]: dumps(point.model) for row, point in zip(rows, points, strict=True)}
    return models | {place.table: text.getvalue()}


def load(folder: Path) -> Result:
    """Read the folder."""
    run = read_run(folder)
    if run is None:
        raise ErelError(f"{folder}: not an output folder of `discover`: it has no run.json of one")
    if "replacing" in run:
        raise ErelError(f"{folder}: its run ended while writing it; run `discover` again")
    try:
        settings = Settings(**run["settings"] | {"keep": tuple(run["settings"]["keep"])})
        points = _read_points(folder, MAIN.table)
        overview = _read_point(folder, run, "overview", Point, TolerantMap)
        first, *later = stages_of(split=settings.split)
        return Result(
            points=points,
            plain=_read_points(folder, place_of(first).table) if later else points,
            facts=_facts(run["log"]),
            settings=asdict(settings),
            baselines={
                name: tuple((size, bits) for size, bits in curve)
                for name, curve in run["baselines"].items()
            },
            comparisons=tuple(Comparison(**other) for other in run["comparisons"]),
            stopped=run["stopped"],
            overview=overview,
            overviews=(overview,) if overview else (),
            rules=_read_point(folder, run, "rules", RulePoint, RuleModel),
            parallel=_read_point(folder, run, "parallel", Point, ParallelMap),
            checks={file: _check_of(rows) for file, rows in run.get("checks", {}).items()},
        )
    except ErelError:
        raise
    except (OSError, ValueError, LookupError, TypeError, AttributeError, csv.Error) as error:
        raise ErelError(
            f"{folder}: the output folder is damaged ({type(error).__name__}: {error}); "
            "run `discover` again"
        ) from error


def _facts(stored: dict[str, Any]) -> LogFacts:
    main = tuple(map(tuple, stored.get("main_activities", ())))
    tuples: dict[str, Any] = {"notes": tuple(stored["notes"]), "main_activities": main}
    return LogFacts(**stored | tuples)


def _read_point(
    folder: Path, run: dict[str, Any], name: str, point: Callable[..., P], kind: type[Model]
) -> P | None:
    """The model in the file with this name, with its figures; None if the run has none."""
    if not run.get(name):
        return None
    model = read_model(folder / f"{name}.json")
    if model.kind != kind.kind:
        raise ValueError(f"{name}.json holds a {model.kind}, and not a {kind.kind}")
    return point(model, **run[name])


def _read_map(path: Path) -> Any:
    model = read_model(path)
    return model if model.is_tolerant else model.drawn()


def _read_points(folder: Path, table: str) -> tuple[Point, ...]:
    points = []
    with (folder / table).open(encoding="utf-8-sig", newline="") as file:
        for row in csv.DictReader(file):
            if not is_ours(row["file"]):
                raise ValueError(f"{table} names the file {json.dumps(row['file'])}")
            numbers = {name: float(row[name]) for name in FIGURES if name in row and name != "size"}
            points.append(Point(_read_map(folder / row["file"]), int(row["size"]), **numbers))
    if not points:
        raise ValueError(f"{table} has no rows")
    return tuple(points)
