"""`erel analyse`."""

import json
import math
import textwrap
from dataclasses import asdict, replace
from functools import wraps
from typing import Any

import click

from erel.cli.log_options import Callback, LogSource, log_options
from erel.cli.named_files import check_distinct, naming
from erel.cli.tables import print_table
from erel.cli.terminal import note, printable
from erel.cli.what_if import Changes, what_if_options
from erel.files import check_writable
from erel.formats import format_for, read_model, write_model
from erel.measure.overlap import require_overlap
from erel.measure.prefix_times import read_timed
from erel.simulation.analysis import Analysis, analysis_of
from erel.simulation.analysis_tables import tables, verdict
from erel.simulation.what_if import scenario_of

_WIDTH = 88


def _timing_from(callback: Callback) -> Callback:
    """Add `--timing-from` as another name of `--log`, and tell the command if it was used."""

    @wraps(callback)
    def with_either(*, log_path: str | None, timed_path: str | None, **keywords: Any) -> Any:
        if log_path and timed_path and log_path != timed_path:
            raise click.UsageError("--log and --timing-from both name the log; give only one.")
        return callback(log_path=log_path or timed_path, needs_times=bool(timed_path), **keywords)

    return click.option(
        "--timing-from",
        "timed_path",
        type=click.Path(allow_dash=True, readable=False),
        metavar="FILE",
        help="As --log, but the log must have timestamps.",
    )(with_either)


@click.command("analyse")
@click.option("--model", "path", metavar="FILE", required=True, help="The model to analyse.")
@click.option(
    "--top", type=click.IntRange(0, 10_000), default=10, help="How many likely traces to list."
)
@what_if_options
@click.option("--out", metavar="FILE", help="With --branch or --remove: write the changed model.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@_timing_from
@log_options(required=False, help="A log to hold the model against, and to take times from.")
def command(
    path: str,
    top: int,
    changes: Changes,
    out: str | None,
    as_json: bool,
    source: LogSource | None,
    needs_times: bool,
) -> None:
    """Compute what a model's traces are like, and hold that against a log.

    Gives the expected length, the entropy, each activity's expected visits and chance of being
    reached, and the most likely traces. A log's own figures stand beside them and, if it has
    timestamps, the arcs on which its cases lose most time. With --branch, --remove, --wait or
    --work, the figures of that what-if stand beside the original's.
    """
    if out and not (changes.branches or changes.removals):
        raise click.UsageError("--out needs --branch or --remove; a model file holds no times.")
    if (changes.waits or changes.works) and source is None:
        raise click.UsageError("--wait and --work need --timing-from.")
    check_distinct(path, source.path if source else None, out)
    if out:
        check_writable(out)
    model = read_model(path)
    with naming(model=path):
        scenarios = [scenario_of(model), *([changes.scenario(model)] if any(changes) else [])]
        changed = scenarios[-1].changed if out else model
    if out:
        format_for(out, model=changed)
    log = source.read(timestamps=True, models=[(path, model)]) if source else None
    with naming(model=path, log=source):
        if log is not None:
            require_overlap(read_timed(log) if needs_times else log, model)
        analysis = analysis_of(scenarios, top, log, needs_times=needs_times)
    for file in write_model(changed, out) if out else ():
        note(f"note: Wrote the changed model to {file}")
    if out and changes.removals:
        note("note: For times, use --remove on the original: the file forgets what was removed.")
    if as_json:
        click.echo(json.dumps(_record(analysis)))
    else:
        for table in tables(analysis):
            print_table(table)
        for sentence in verdict(analysis):
            click.echo(printable(textwrap.fill(sentence, _WIDTH, break_on_hyphens=False)))
    for text in analysis.notes:
        note(f"note: {text}")
    if source is None:
        note("note: --log FILE puts a log's figures beside the model's.")


def _record(analysis: Analysis) -> dict[str, Any]:
    record = asdict(replace(analysis, waits=None, what_if=None, change=None, probabilities={}))
    del record["what_if"], record["change"], record["probabilities"]
    record["entropy"] = None if math.isnan(analysis.entropy) else analysis.entropy
    record["likeliest"] = [{"trace": trace, "probability": p} for trace, p in analysis.likeliest]
    record["errors"] = analysis.errors and analysis.errors._asdict()
    record["differences"] = [pair._asdict() for pair in analysis.differences]
    if seen := analysis.observed:
        record["observed"]["shares"] = [{"trace": trace, "share": p} for trace, p in seen.shares]
    if waits := analysis.waits:
        rows = {key: getattr(waits, key) for key in ("arcs", "work", "undrawn")}
        record["waits"] = vars(waits) | {k: [row._asdict() for row in rows[k]] for k in rows}
    if what_if := analysis.what_if:
        change = what_if.change and what_if.change._asdict()
        record["what_if"] = _record(what_if) | {"change": change}
    return record
