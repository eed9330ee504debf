"""`erel simulate`."""

import click

from erel.cli.log_options import LogSource, log_options
from erel.cli.named_files import check_distinct, naming
from erel.cli.terminal import note, printable
from erel.cli.what_if import Branch, changed, what_if_options
from erel.formats import read_model
from erel.simulation.sampling import coverage_notes
from erel.simulation.writing import log_ending, simulate_to_file


@click.command("simulate")
@click.option("--model", "path", metavar="FILE", required=True, help="The model to run.")
@click.option(
    "--cases", type=click.IntRange(min=1), metavar="N", required=True, help="How many to draw."
)
@click.option(
    "--out",
    metavar="FILE",
    required=True,
    help="The log to write: .xes, .xes.gz, .csv, .csv.gz or .parquet.",
)
@click.option("--seed", type=click.IntRange(min=0), default=0, help="One seed gives one log.")
@what_if_options
@click.option(
    "--original-out",
    metavar="FILE",
    help="With --branch or --remove: also write a log of the unchanged model.",
)
@log_options("--timing-from", required=False, help="A log to learn arrivals and delays from.")
def command(
    path: str,
    cases: int,
    out: str,
    seed: int,
    branches: tuple[Branch, ...],
    removals: tuple[str, ...],
    original_out: str | None,
    source: LogSource | None,
) -> None:
    """Draw cases from a model, and write them as an event log."""
    if original_out and not (branches or removals):
        raise click.UsageError("--original-out needs --branch or --remove.")
    check_distinct(path, source.path if source else None, out, original_out)
    for file in filter(None, (out, original_out)):
        log_ending(file)
    original = read_model(path)
    log = source.read(timestamps=True) if source else None
    with naming(model=path, log=source):
        models = {out: changed(original, branches, removals)}
        if original_out:
            models[original_out] = original
        notes = list(coverage_notes(original))
        for file, model in models.items():
            written = simulate_to_file(model, file, cases, seed=seed, timing_from=log)
            notes += written.notes
            counts = f"{written.traces:,} traces with {written.events:,} events"
            click.echo(printable(f"Wrote {counts} to {file}"))
    for text in dict.fromkeys(notes):
        note(f"note: {text}")
