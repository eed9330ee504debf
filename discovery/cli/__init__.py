"""The `discover` command."""

import json
import re
import sys
from pathlib import Path
from typing import Any, get_args

import click

from discovery.api import discover
from discovery.cli.progress_bar import progress_bar
from discovery.folder import describe_run, figures
from discovery.frontier import Frontier
from discovery.ownership import claim
from discovery.settings import MAX_BUDGET, HoldoutBy, Pick
from erel import ErelError
from erel.cli.log_options import LogSource, log_options
from erel.cli.options import ManyValuesCommand, background_option
from erel.cli.terminal import CONTEXT_SETTINGS, note, printable, run
from erel.readers.labels import clean
from erel.wording import listed


@click.command("discover", cls=ManyValuesCommand, context_settings=CONTEXT_SETTINGS)
@log_options()
@click.option(
    "--budget",
    default=200,
    metavar="SIZE",
    help=f"The largest model, in nodes + arcs; at most {MAX_BUDGET}.",
)
@click.option("--trials", default=200, metavar="N", help="The search effort, in local searches.")
@click.option(
    "--out",
    type=click.Path(),
    metavar="DIR",
    help="The output folder.  [default: the log's name + -frontier]",
)
@click.option("--no-split", is_flag=True, help="Give each activity one node at most.")
@click.option(
    "--keep",
    multiple=True,
    metavar="ACTIVITY",
    help="An activity that every model must have; repeatable.",
)
@click.option(
    "--pick",
    type=click.Choice(get_args(Pick)),
    default="best",
    help="Which model becomes model.json: the fewest bits, the bend of the curve, the fewest bits "
    "with the model's own description, or the fewest on held-out cases.",
)
@click.option(
    "--holdout",
    type=float,
    metavar="SHARE",
    help="Keep this share of the cases from the search, to test on.",
)
@click.option(
    "--holdout-by",
    type=click.Choice(get_args(HoldoutBy)),
    default="random",
    help="Hold out random cases, or those that start last.",
)
@click.option(
    "--compare",
    multiple=True,
    metavar="MODEL...",
    help="Your own models, to place against the frontier.",
)
@click.option(
    "--warm-start",
    multiple=True,
    metavar="PATH...",
    help="Models or earlier output folders to start from.",
)
@background_option
@click.option(
    "--seed", default=0, metavar="N", help="One seed gives one result, whatever --jobs is."
)
@click.option("--jobs", type=int, metavar="N", help="Threads to search with.  [default: all cores]")
@click.option(
    "--time-limit",
    type=float,
    metavar="SECONDS",
    help="Stop searching after this long, as Ctrl-C does; then score and write the best so far.",
)
@click.option(
    "--storage",
    metavar="URL",
    help="Keep the trials in SQLite or PostgreSQL, to resume them or to share them among machines.",
)
@click.option("--draw-all", is_flag=True, help="Put a map of every model in the report (slower).")
@click.option("--open", "open_report", is_flag=True, help="Open the report in a browser.")
@click.option("--json", "as_json", is_flag=True, help="Print the result as one JSON object.")
@click.option("--quiet", is_flag=True, help="Show no progress and no notes.")
@click.version_option(package_name="erel")
def command(
    source: LogSource,
    out: str | None,
    no_split: bool,
    draw_all: bool,
    open_report: bool,
    as_json: bool,
    quiet: bool,
    **options: Any,
) -> None:
    """Find the process models that explain an event log best at each size.

    Models are judged by entropic relevance: the bits per trace needed to encode the log with them.
    """
    if out == "":
        raise ErelError("--out is empty; name a folder, or . for the current one")
    folder = Path(out) if out else _default_folder(source)
    claim(folder)
    log = source.read(timestamps=options["holdout_by"] == "time", quiet=quiet)
    name = source.name
    if "top_activities" in source.options:
        name += f" projected onto its top {len(log.activities)} activities"
        if left_out := {clean(kept) for kept in options["keep"]} - set(log.activities):
            raise ErelError(
                f"--keep {listed(sorted(left_out))}: not among the activities that "
                "--top-activities leaves; raise it, or check the name"
            )
    with progress_bar(quiet=quiet) as progress:
        frontier = discover(log, split=not no_split, name=name, progress=progress, **options)
    frontier.save(folder, draw_all=draw_all)
    click.echo(_as_json(frontier, folder) if as_json else printable(_as_text(frontier, folder)))
    if open_report:
        _open(folder / "report.html")
    if frontier.stopped == "lost storage":
        note("error: the database was lost during the search; run the command again to resume")
        sys.exit(1)


def _default_folder(source: LogSource) -> Path:
    stem = re.sub(r"(?i)(\.[a-z]+)?(\.(gz|zip|bz2|xz))?$", "", source.name, count=1)
    return Path(f"{'log' if source.path == '-' else stem}-frontier")


def _as_text(frontier: Frontier, folder: Path) -> str:
    picked = frontier.picked
    files = {
        "report.html": "explore the frontier and its maps",
        "model.json": f"the pick (size {picked.size}, {picked.bits:.3f} bits); model.svg shows it",
        "frontier.csv": f"all {len(frontier)} models, which are in models/",
    }
    if frontier.settings["split"]:
        files["frontier-plain.csv"] = "the models without split nodes, which are in plain/"
    lines = (f"  {name:19} {purpose}" for name, purpose in files.items())
    return "\n".join([str(frontier), "", f"Written to {folder}:", *lines])


def _as_json(frontier: Frontier, folder: Path) -> str:
    run = describe_run(frontier)
    return json.dumps(
        {key: run[key] for key in ("log", "settings", "picks", "advice", "comparisons", "stopped")}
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


def main() -> None:
    """Run the command."""
    run(command)
