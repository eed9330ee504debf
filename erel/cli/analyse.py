"""`erel analyse`."""

import json
import textwrap
from dataclasses import asdict, replace
from functools import wraps
from typing import Any

import click

from erel.cli.log_options import Callback, LogSource, log_options
from erel.cli.named_files import check_distinct, naming
from erel.cli.tables import print_table
from erel.cli.terminal import note, printable
from erel.cli.what_if import Branch, changed, what_if_options
from erel.formats import read_model, write_model
from erel.models.graph import ActionGraph
from erel.models.model import Model
from erel.models.tolerant import TolerantMap
from erel.readers.preparation import preparation_notes
from erel.simulation.analysis import Analysis, analyse, require_map
from erel.simulation.analysis_tables import tables, verdict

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
    branches: tuple[Branch, ...],
    removals: tuple[str, ...],
    out: str | None,
    as_json: bool,
    source: LogSource | None,
    needs_times: bool,
) -> None:
    """Compute what a model's traces are like, and hold that against a log.

    Gives the expected length, the entropy, each activity's expected visits and chance of being
    reached, and the most likely traces. A log's own figures stand beside them and, if it has
    timestamps, the arcs on which its cases lose most time. With --branch or --remove, the changed
    model's figures stand beside the original's.
    """
    if out and not (branches or removals):
        raise click.UsageError("--out needs --branch or --remove.")
    check_distinct(path, source.path if source else None, out)
    models = [read_model(path)]
    with naming(model=path):
        # A Petri net that has no map is refused before a long log is read.
        require_map(models[0])
        if branches or removals:
            models.append(changed(models[0], branches, removals))
    log = source.read(timestamps=True, models=[(path, models[0])]) if source else None
    with naming(model=path, log=source):
        timed = log if needs_times else None
        alike = [models[0], *(_hiding_as(models[0], model.drawn()) for model in models[1:])]
        analyses = [analyse(model, top, log=log, timing_from=timed) for model in alike]
    if out:
        for file in write_model(models[1], out):
            note(f"note: Wrote the changed model to {file}")
    if as_json:
        original, *what_if = map(_record, analyses)
        click.echo(
            json.dumps(original | ({"what_if": what_if[0] | {"notes": []}} if what_if else {}))
        )
    else:
        for table in tables(analyses, [model.drawn() for model in models]):
            print_table(table)
        for sentence in verdict(analyses[0]):
            click.echo(printable(textwrap.fill(sentence, _WIDTH, break_on_hyphens=False)))
    # The first notes are on how the log was prepared, which reading it has told with flags.
    told = len(preparation_notes(log, [(path, models[0])])) if log else 0
    for text in analyses[0].notes[told:]:
        note(f"note: {text}")
    if source is None:
        note("note: --log FILE puts a log's figures beside the model's.")


def _hiding_as(original: Model, graph: ActionGraph) -> Model:
    """The changed graph, hiding what the original hides, so that both are timed in one way."""
    if not isinstance(original, TolerantMap) or graph.livelocks:
        return graph
    activities = (*dict.fromkeys(graph.labels), *original.hidden)
    return TolerantMap(graph.labels, graph.arcs, activities, (0,) * graph.end)


def _record(analysis: Analysis) -> dict[str, Any]:
    record = asdict(replace(analysis, waits=None))
    record["likeliest"] = [{"trace": trace, "probability": p} for trace, p in analysis.likeliest]
    if seen := analysis.observed:
        record["observed"]["shares"] = [{"trace": trace, "share": p} for trace, p in seen.shares]
    if waits := analysis.waits:
        record["waits"] = vars(waits) | {
            "arcs": [arc._asdict() for arc in waits.arcs],
            "undrawn": [step._asdict() for step in waits.undrawn],
        }
    return record | {"differences": [pair._asdict() for pair in analysis.differences]}
