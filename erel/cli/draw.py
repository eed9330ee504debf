"""`erel draw`: a model as a process map."""

from pathlib import Path

import click

import erel
from erel.cli.terminal import printable


@click.command("draw")
@click.option("--model", metavar="FILE", type=Path, required=True, help="The model to draw.")
@click.option(
    "--out", metavar="FILE", type=Path, required=True, help="The picture: .svg, .png or .pdf."
)
def command(model: Path, out: Path) -> None:
    """Draw a model as a process map.

    Wider arcs are taken more often, and copies of one activity share a colour.
    """
    erel.draw(erel.read_model(model), out)
    click.echo(printable(f"Wrote {out}"))
