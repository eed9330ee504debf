"""`erel simulate`."""

from dataclasses import replace

import click

from erel.cli.log_options import LogSource, log_options
from erel.cli.named_files import check_distinct, naming
from erel.cli.terminal import note, printable
from erel.cli.what_if import FLAGS, Changes, what_if_options
from erel.formats import read_model
from erel.simulation.sampling import prepare
from erel.simulation.timing.source import pace_of
from erel.simulation.writing import check_output, write_run


@click.command("simulate")
@click.option("--model", "path", metavar="FILE", required=True, help="The model to run.")
@click.option("--cases", type=click.IntRange(min=1), metavar="N", help="How many to draw.")
@click.option(
    "--until",
    metavar="TIME",
    help="In place of --cases: draw all cases that arrive from --start until this time.",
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
    help="With a what-if: also write the cases without it, from the same seed.",
)
@log_options(
    "--timing-from", required=False, help="A log to borrow arrivals, working hours and delays from."
)
def command(
    path: str,
    cases: int | None,
    until: str | None,
    out: str,
    seed: int,
    start: str | None,
    arrivals: float,
    detours: bool,
    changes: Changes,
    original_out: str | None,
    source: LogSource | None,
) -> None:
    """Draw cases from a model, and write them as an event log."""
    if (cases is None) == (until is None):
        raise click.UsageError("Give either --cases or --until.")
    if until and not (start or source):
        raise click.UsageError("--until needs --start or --timing-from.")
    if original_out and not any(changes):
        raise click.UsageError(f"--original-out needs {FLAGS}.")
    if detours and any(changes):
        raise click.UsageError("A what-if changes only the drawn arcs; leave out --detours.")
    if (changes.waits or changes.works) and source is None:
        raise click.UsageError("--wait and --work need --timing-from.")
    pace = pace_of(start, arrivals, until)
    check_distinct(path, source.path if source else None, out, original_out)
    for file in filter(None, (out, original_out)):
        check_output(file)
    model = read_model(path)
    with naming(model=path):
        scenario = changes.scenario(model)
    log = source.read(timestamps=True, models=[(path, model)]) if source else None
    with naming(model=path, log=source):
        runs = {out: prepare(scenario, cases or 1, seed, log, pace, detours)}
        if original_out and changes.branches:
            runs[original_out] = prepare(scenario.unchanged, cases or 1, seed, log, pace, detours)
        elif original_out:
            runs[original_out] = replace(runs[out], scenario=scenario.unchanged)
        notes: list[str] = []
        for file, run in runs.items():
            written = write_run(run, file)
            notes += written.notes
            counts = f"{written.traces:,} traces with {written.events:,} events"
            click.echo(printable(f"Wrote {counts} to {file}"))
    for text in dict.fromkeys(notes):
        note(f"note: {text}")
