"""What the `discover` command does with its options, and what it prints."""

import json
import re
import sys
from contextlib import suppress
from functools import partial
from importlib import import_module
from pathlib import Path
from typing import Any

import click

from discovery.api import discover
from discovery.frontier import record_of
from discovery.outcome.points import figures
from discovery.outcome.result import Result
from discovery.output.folder import describe_run, save
from discovery.output.overwriting import INCOMPLETE, FolderInUse, claim, unused_beside
from discovery.output.places import place_of
from discovery.output.side_process import alongside
from discovery.output.summary import summary, which_model
from erel import ErelError
from erel.cli.log_options import LogSource
from erel.cli.terminal import note, printable
from erel.readers.labels import clean
from erel.wording import counted, listed

_ONLY_IN_THE_FOLDER = ("format", "version", "versions", "baselines")


def run_discovery(
    source: LogSource,
    out: str | None,
    no_split: bool,
    draw_all: bool,
    open_report: bool,
    as_json: bool,
    quiet: bool,
    **options: Any,
) -> None:
    """Read, search, save and tell."""
    if out == "":
        raise ErelError("--out is empty; name a folder, or . for the current one")
    folder = Path(out) if out else _default_folder(source)
    claim(folder)
    read = partial(source.read, timestamps=True, quiet=quiet)
    # On two cores, this fork saves 6% of a run on the help desk log, and 5% on BPIC 2012.
    log, _ = alongside(read, partial(_load_libraries, options["tolerant"], options["storage"]))
    name = source.name
    if "top_activities" in source.options:
        name += f" projected onto its top {len(log.activities)} activities"
        if left_out := {clean(kept) for kept in options["keep"]} - set(log.activities):
            raise ErelError(
                f"--keep {listed(sorted(left_out))}: not among the activities that "
                "--top-activities leaves; raise it, or check the name"
            )
    frontier = discover(log, split=not no_split, name=name, progress=not quiet, **options)
    result = record_of(frontier)
    for text in () if quiet else result.facts.notes[len(log.notes) :]:
        note(f"note: {text}")
    folder = _save(result, folder, draw_all)
    click.echo(_as_json(result, folder) if as_json else printable(_as_text(result, folder)))
    if open_report:
        _open(folder / "report.html")
    if frontier.storage_error:
        note(f"error: {frontier.storage_error}. The frontier so far is in {folder}")
        sys.exit(1)


def _load_libraries(tolerant: bool, storage: str | None) -> None:
    """Import what the run will need, which takes about as long as reading a large log."""
    space = f"search.{'tolerant' if tolerant else 'strict'}.space"
    database = ["search.studies.connecting"] if storage else []
    for module in (
        space,
        "search.studies.study",
        "search.build_result",
        "output.report",
        *database,
    ):
        import_module(f"discovery.{module}")


def _save(result: Result, folder: Path, draw_all: bool) -> Path:
    """Save to the folder or, if something is in the way by now, to a new one beside it."""
    try:
        try:
            claim(folder)
            save(result, folder, draw_all=draw_all, fork=True)
        except FolderInUse as error:
            folder = unused_beside(folder)
            note(f"warning: {error.cause}, so the result goes to {folder}")
            save(result, folder, draw_all=draw_all, fork=True)
    except BaseException:
        with suppress(OSError):
            note(f"{folder}: {(folder / INCOMPLETE).read_text().strip()}")
        raise
    return folder


def _default_folder(source: LogSource) -> Path:
    stem = re.sub(r"(?i)(\.[a-z]+)?(\.(gz|zip|bz2|xz))?$", "", source.name, count=1)
    return Path(f"{'log' if source.path == '-' else stem}-frontier")


def _as_text(frontier: Result, folder: Path) -> str:
    picked = frontier.picked
    files = {
        "report.html": "open this first: the overview, the frontier and its maps",
        "overview.json": "the overview; overview.svg shows it",
        "parallel.json": "the overview with blocks; parallel.svg shows it",
        "rules.json": "the rule model, to simulate; rules.csv has its rules in words",
        "model.json": f"the pick (size {picked.size}, {picked.bits:.3f} bits); model.svg shows it",
        "frontier.csv": f"the figures of the {counted(len(frontier), 'model')} in models/",
    }
    if not frontier.parallel:
        del files["parallel.json"]
    for stage, _ in frontier.by_stage[:-1]:
        table, subfolder = place_of(stage)
        files[table] = f"{stage.models}, which are in {subfolder}/"
    lines = (f"  {name:19} {purpose}" for name, purpose in files.items())
    written = "\n".join([f"Written to {folder}:", *lines])
    return "\n\n".join([summary(frontier), written, which_model(frontier, files=True)])


def _as_json(frontier: Result, folder: Path) -> str:
    run = describe_run(frontier)
    return json.dumps(
        {key: value for key, value in run.items() if key not in _ONLY_IN_THE_FOLDER}
        | {
            "out": str(folder),
            "picked": figures(frontier.picked),
            "frontier": [figures(point) for point in frontier],
        }
    )


def _open(report: Path) -> None:
    import webbrowser

    if not webbrowser.open(report.resolve().as_uri()):
        note(f"note: no browser was found; open {report} yourself")
