"""`erel changes`: the dates at which the process changed."""

import click

import erel
from erel.cli.answers import check_picture, json_option, print_answer, top_option
from erel.cli.log_options import LogSource, log_options
from erel.cli.named_files import naming
from erel.cli.terminal import note


@click.command("changes")
@click.option("--out", metavar="PICTURE", help="The timeline to draw: .svg, .png or .pdf.")
@top_option
@json_option
@log_options()
def command(source: LogSource, out: str | None, top: int, as_json: bool) -> None:
    """Find the dates at which the process changed, and say what changed."""
    check_picture(out, source.path)
    log = source.read(timestamps=True)
    with naming(log=source):
        found = erel.changes(log)
    print_answer(found, as_json, top)
    if out is not None:
        found.draw(out)
        note(f"Wrote {out}")
