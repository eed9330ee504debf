"""`erel draw`: a model as a process map."""

from pathlib import Path

import click

import erel
from erel.cli.log_options import LogSource, log_options
from erel.cli.named_files import check_distinct, naming
from erel.cli.terminal import printable


@click.command("draw")
@click.option("--model", metavar="FILE", type=Path, required=True, help="The model to draw.")
@click.option(
    "--out", metavar="FILE", type=Path, required=True, help="The picture: .svg, .png or .pdf."
)
@log_options("--timing-from", required=False, help="A log whose waits to show on the arcs.")
def command(model: Path, out: Path, source: LogSource | None) -> None:
    """Draw a model as a process map.

    Wider arcs are taken more often or, with --timing-from, take more time in all. Copies of one
    activity share a colour.
    """
    from erel.drawing import picture_format

    picture_format(out)
    check_distinct(str(model), source.path if source else None, str(out))
    drawn = erel.read_model(model)
    log = source.read(timestamps=True, models=[(str(model), drawn)]) if source else None
    with naming(model=str(model), log=source):
        erel.draw(drawn, out, timing_from=log)
    click.echo(printable(f"Wrote {out}"))
