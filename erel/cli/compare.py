"""`erel compare`: how groups of cases differ."""

from dataclasses import replace

import click

import erel
from erel.cli.answers import check_picture, json_option, print_answer, top_option
from erel.cli.log_options import LogSource, log_options
from erel.cli.named_files import naming
from erel.cli.terminal import note


@click.command("compare")
@click.option("--by", metavar="COLUMN", help="Compare the groups of this column's values.")
@click.option("--at", metavar="DATE", help="Compare the cases that began before and from then.")
@click.option("--with", "other", metavar="LOG", help="Compare with this log, read in the same way.")
@click.option("--out", metavar="PICTURE", help="The map of differences: .svg, .png or .pdf.")
@top_option
@json_option
@log_options()
def command(
    source: LogSource,
    by: str | None,
    at: str | None,
    other: str | None,
    out: str | None,
    top: int,
    as_json: bool,
) -> None:
    """Show the activities, branches and waits in which groups of cases differ.

    Give one of --by, --at and --with. Groups that differ only by chance show no difference, 19
    times in 20.
    """
    if sum(choice is not None for choice in (by, at, other)) != 1:
        raise click.UsageError("Give one of --by COLUMN, --at DATE and --with LOG.")
    check_picture(out, source.path, other)
    log = source.read(timestamps=True, attributes=False if by is None else [by], finds_running=True)
    if other is None:
        with naming(log=source):
            found = erel.compare(log, by=by, at=at)
    else:
        second = replace(source, path=other)
        names = (source.path, other) if source.name == second.name else (source.name, second.name)
        found = erel.compare(log, second.read(timestamps=True, finds_running=True), names=names)
    print_answer(found, as_json, top)
    if out is not None:
        found.draw(out)
        note(f"Wrote {out}")
