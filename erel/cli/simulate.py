"""`erel simulate`."""

import click

from erel.cli.log_options import LogSource, log_options
from erel.cli.named_files import check_distinct, naming
from erel.cli.terminal import note, printable
from erel.cli.what_if import Branch, changed, what_if_options
from erel.formats import read_model
from erel.simulation.sampling import model_notes, prepare
from erel.simulation.timing.source import pace_of
from erel.simulation.writing import log_ending, write_run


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
@click.option(
    "--start",
    metavar="TIME",
    help="When the first case arrives, such as 2025-03-03T09:00+01:00; UTC if it has no offset.",
)
@click.option(
    "--arrivals",
    type=float,
    default=1.0,
    metavar="FACTOR",
    help="Scales the rate of arrivals. There are no queues, so more load slows no case.",
)
@click.option(
    "--detours", is_flag=True, help="Sample all of a tolerant map, not only its drawn arcs."
)
@what_if_options
@click.option(
    "--original-out",
    metavar="FILE",
    help="With --branch or --remove: also write a log of the unchanged model.",
)
@log_options(
    "--timing-from", required=False, help="A log to borrow arrivals, working hours and delays from."
)
def command(
    path: str,
    cases: int,
    out: str,
    seed: int,
    start: str | None,
    arrivals: float,
    detours: bool,
    branches: tuple[Branch, ...],
    removals: tuple[str, ...],
    original_out: str | None,
    source: LogSource | None,
) -> None:
    """Draw cases from a model, and write them as an event log."""
    if original_out and not (branches or removals):
        raise click.UsageError("--original-out needs --branch or --remove.")
    if detours and (branches or removals):
        raise click.UsageError("--branch and --remove change the drawn arcs; leave out --detours.")
    pace_of(start, arrivals)
    check_distinct(path, source.path if source else None, out, original_out)
    for file in filter(None, (out, original_out)):
        log_ending(file)
    original = read_model(path)
    log = source.read(timestamps=True, models=[(path, original)]) if source else None
    with naming(model=path, log=source):
        models = {out: changed(original, branches, removals)}
        if original_out:
            models[original_out] = original
        if log is not None:
            from erel.simulation.timing.timed_events import timing_log

            # A changed tolerant map is a strict one, which no longer knows what it passes over.
            log = timing_log(log, original, detours=detours)
        notes = list(model_notes(original, detours))
        for file, model in models.items():
            written = write_run(prepare(model, cases, seed, log, start, arrivals, detours), file)
            notes += written.notes
            counts = f"{written.traces:,} traces with {written.events:,} events"
            click.echo(printable(f"Wrote {counts} to {file}"))
    for text in dict.fromkeys(notes):
        note(f"note: {text}")
