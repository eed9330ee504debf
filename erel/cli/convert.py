"""`erel convert`."""

import json

import click

from erel.cli.log_options import LogSource, log_options
from erel.cli.named_files import naming
from erel.cli.terminal import note, printable
from erel.files import check_writable
from erel.formats import FORMATS, format_for, read_model, write_model

_READ = ", ".join(known.extension for known in FORMATS if known.signature)
_WRITTEN = ", ".join(known.extension for known in FORMATS)


@click.command("convert")
@click.option("--model", "path", metavar="FILE", required=True, help=f"The model: {_READ}.")
@click.option("--out", metavar="FILE", required=True, help=f"The file to write: {_WRITTEN}.")
@log_options(
    "--timing-from", required=False, help="For .bpmn: a log to learn times and teams from."
)
def command(path: str, out: str, source: LogSource | None) -> None:
    """Write a model in another tool's format.

    The extension of --out gives the format. Beside X.bpmn goes X.prosimos.json, which holds the
    branch probabilities, times, teams and calendars for the Prosimos simulator.
    """
    extension = format_for(out, timed=source is not None).extension
    check_writable(out)
    model = read_model(path)
    log = source.read(timestamps=True, resources=True, models=[(path, model)]) if source else None
    with naming(log=source):
        files = write_model(model, out, timing_from=log)
    for file in files:
        click.echo(printable(f"Wrote {file}"))
    if extension == ".bpmn":
        for text in json.loads(files[-1].read_text("utf-8"))["notes"]:
            note(f"note: {text}")
