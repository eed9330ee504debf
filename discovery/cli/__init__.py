"""The `discover` command's options."""

import atexit
import gc
import os
from typing import Any, get_args

import click

from discovery.settings import MAX_BUDGET, HoldoutBy, Pick
from erel.cli.log_options import log_options
from erel.cli.options import ManyValuesCommand, background_option
from erel.cli.terminal import CONTEXT_SETTINGS, run

_OBJECTS_BETWEEN_COLLECTIONS = 500_000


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
    "--tolerant",
    is_flag=True,
    help="Search tolerant maps: the main roads are drawn, and each step off them is paid for.",
)
@click.option(
    "--parallel",
    is_flag=True,
    help="As --tolerant, with blocks of branches in any order wherever they save bits.",
)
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
def command(**options: Any) -> None:
    """Find the process models that explain an event log best at each size.

    Models are judged by entropic relevance: the bits per trace needed to encode the log with them.
    """
    # Loaded only now, so that --help answers at once.
    from discovery.cli.running import run_discovery

    run_discovery(**options)


def main() -> None:
    """Run the command."""
    # Nothing here multiplies large matrices, and a pool of threads for that spins as it starts.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # The libraries make a million objects that live to the end. Looking for cycles among them,
    # again and again and once more on exit, would take a tenth of a run.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    run(command)
