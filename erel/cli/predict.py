"""`erel predict`."""

import json
import textwrap
from dataclasses import replace
from typing import Any

import click

from erel.cli.log_options import LogSource, log_options
from erel.cli.named_files import check_distinct, naming
from erel.cli.options import ManyValuesCommand
from erel.cli.tables import print_table
from erel.cli.terminal import note, printable
from erel.files import check_writable
from erel.log import EventLog
from erel.measure.table_files import table_ending, write_table
from erel.prediction.api import WHOLE, reading_options, time_of
from erel.prediction.forecast import Columns
from erel.prediction.learning import Learned, Request
from erel.prediction.planning import Prediction, given_as_of, known_by
from erel.prediction.stored import read_learned, write_learned
from erel.prediction.summary import summary_parts
from erel.readers.filters import without_choice
from erel.readers.options import names
from erel.running.cases import running_notes
from erel.running.durations import seconds_of
from erel.running.marking import CENSORED
from erel.wording import Table, counted

_WIDTH = 100


@click.command("predict", cls=ManyValuesCommand)
@click.option("--out", metavar="FILE", help="The table to write: .csv, .csv.gz, .parquet or .xlsx.")
@click.option(
    "--outcome",
    "outcomes",
    metavar="ACTIVITY...",
    multiple=True,
    help="Give each case's chance of reaching this activity; * is any text. May be repeated.",
)
@click.option(
    "--deadline",
    metavar="DURATION",
    help="Give the chance that a case takes longer than this in all, such as 14d or 36h.",
)
@click.option(
    "--backtest", is_flag=True, help="Also say how good the forecasts were on an earlier day."
)
@click.option("--backtest-at", metavar="TIME", help="That day, if you would rather choose it.")
@click.option(
    "--use",
    metavar="COLUMN",
    multiple=True,
    help="Learn from only this attribute. May be repeated.",
)
@click.option(
    "--leave-out", metavar="COLUMN", multiple=True, help="Do not learn from it. May be repeated."
)
@click.option(
    "--learn-from", metavar="LOG", help="Learn from this log, read with the same options."
)
@click.option("--predictor", metavar="FILE", help="Use a saved predictor, and learn nothing.")
@click.option(
    "--save-predictor",
    metavar="FILE",
    help="Save the rules as JSON. The file holds the attributes' values that they ask about.",
)
@click.option(
    "--all-running", is_flag=True, help="The log has only open cases, so learn from elsewhere."
)
@click.option(
    "--every-step", is_flag=True, help="Write instead the likely next step after every event."
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@log_options()
def command(
    source: LogSource,
    out: str | None,
    outcomes: tuple[str, ...],
    deadline: str | None,
    backtest: bool,
    backtest_at: str | None,
    use: tuple[str, ...],
    leave_out: tuple[str, ...],
    learn_from: str | None,
    predictor: str | None,
    save_predictor: str | None,
    all_running: bool,
    every_step: bool,
    as_json: bool,
) -> None:
    """Forecast the running cases: next step, remaining time, outcomes and lateness.

    The rules are learnt from the log itself, out of history, attributes and times. Without --out,
    only the summary is shown. Filters on cases choose those to list; the rules learn from all.
    """
    backtest = backtest or backtest_at is not None
    if learn_from and predictor:
        raise click.UsageError("--learn-from and --predictor both give the rules; give only one.")
    if every_step and (outcomes or deadline or backtest or not out):
        raise click.UsageError(
            "--every-step writes next steps alone; give it --out, and no --outcome, --deadline or "
            "--backtest."
        )
    for given in (source.path, learn_from, predictor):
        check_distinct(given, out, save_predictor)
    for path in filter(None, (out, save_predictor)):
        check_writable(path)
    if out is not None:
        table_ending(out)
    seconds = None if deadline is None else seconds_of(deadline, "--deadline")
    at = time_of(backtest_at, "--backtest-at")

    own, other = reading_options(source.options, all_running, every_step)
    teacher: EventLog | Learned | None = read_learned(predictor) if predictor else None
    log, chosen = without_choice(_read(replace(source, options=own), keeps_unchosen=True))
    taught = LogSource(learn_from, other) if learn_from else source
    if learn_from:
        teacher = known_by(_read(taught), given_as_of(log))
    request = Request(
        names(outcomes), names(use), names(leave_out), every_step or bool(save_predictor)
    )
    prediction = Prediction(log, teacher, request, seconds, all_running, chosen)
    with naming(log=taught):
        notes = prediction.notes()
    if every_step and teacher is None:
        notes.append("The rules have seen these very steps; to test them, use --learn-from.")
    if every_step and not predictor:
        notes += running_notes(teacher if isinstance(teacher, EventLog) else log)
    for text in notes:
        note(f"note: {text}")

    parts: list[str | Table] = []
    with naming(log=source):
        rows = prediction.every_step() if every_step else prediction.rows()
        summary: dict[str, Any] = {"steps": len(rows["case"])}
        if not every_step:
            summary, parts = prediction.forecast.summary(), summary_parts(prediction, rows)
            for doubt in prediction.doubts():
                notes.append(doubt)
                note(f"note: {doubt}")
        if backtest:
            result = prediction.backtest(at)
            summary["backtest"] = result.as_json()
            parts += [result.opening(), result.table(), result.closing()]
    written = []
    if save_predictor:
        write_learned(prediction.learned, save_predictor)
        written.append(f"Saved the predictor to {save_predictor}")
    if out is not None:
        _write(rows, out)
        what = "step" if every_step else "running case"
        written.append(f"Wrote {counted(len(rows['case']), what)} to {out}")
    if as_json:
        click.echo(json.dumps(summary | {"notes": notes}))
        return
    for part in parts:
        if isinstance(part, str):
            click.echo("\n".join(map(_wrapped, printable(part).splitlines())) + "\n")
        elif part.rows:
            print_table(part)
    if written:
        click.echo(printable("\n".join(written)))


def _read(source: LogSource, **more: Any) -> EventLog:
    """What censoring does to maps is of no interest here."""
    log = source.read(quiet=True, **WHOLE, **more)
    for text in log.notes:
        note(f"note: {text.replace(f' {CENSORED}', '')}")
    return log


def _wrapped(line: str) -> str:
    indent = "    " * line.startswith(" ")
    return textwrap.fill(line, _WIDTH, subsequent_indent=indent, break_on_hyphens=False)


def _write(columns: Columns, path: str) -> None:
    import polars as pl

    series = [
        pl.Series(name, values.tolist(), pl.String)
        if values.dtype == object
        else pl.Series(name, values.round(4), nan_to_null=True)
        for name, values in columns.items()
    ]
    write_table(pl.DataFrame(series), path)
