"""`erel analyse`."""

import json
from collections.abc import Iterable, Sequence
from dataclasses import asdict
from typing import Any

import click

from erel.cli.log_options import LogSource, log_options
from erel.cli.named_files import check_distinct, naming
from erel.cli.terminal import console, note, printable
from erel.cli.what_if import Branch, changed, what_if_options
from erel.formats import read_model, write_model
from erel.models.model import Model
from erel.simulation.analysis import Analysis, analyse
from erel.simulation.sampling import coverage_notes


@click.command("analyse")
@click.option("--model", "path", metavar="FILE", required=True, help="The model to analyse.")
@click.option(
    "--top", type=click.IntRange(0, 10_000), default=10, help="How many likely traces to list."
)
@what_if_options
@click.option("--out", metavar="FILE", help="With --branch or --remove: write the changed model.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
@log_options("--timing-from", required=False, help="A log with times, for the mean cycle time.")
def command(
    path: str,
    top: int,
    branches: tuple[Branch, ...],
    removals: tuple[str, ...],
    out: str | None,
    as_json: bool,
    source: LogSource | None,
) -> None:
    """Compute what a model's traces are like, without sampling.

    Gives the expected length, the entropy, each activity's expected visits and chance of being
    reached, and the most likely traces. With --branch or --remove, the changed model's figures
    stand beside the original's.
    """
    if out and not (branches or removals):
        raise click.UsageError("--out needs --branch or --remove.")
    check_distinct(path, source.path if source else None, out)
    models = [read_model(path)]
    log = source.read(timestamps=True) if source else None
    with naming(model=path, log=source):
        if branches or removals:
            models.append(changed(models[0], branches, removals))
        analyses = [analyse(model, top, timing_from=log) for model in models]
    for text in coverage_notes(models[0]):
        note(f"note: {text}")
    if out:
        for file in write_model(models[1], out):
            note(f"note: Wrote the changed model to {file}")
    if as_json:
        original, *what_if = map(_record, analyses)
        click.echo(json.dumps(original | ({"what_if": what_if[0]} if what_if else {})))
    else:
        _show(models, analyses)


def _record(analysis: Analysis) -> dict[str, Any]:
    likeliest = [{"trace": trace, "probability": p} for trace, p in analysis.likeliest]
    return asdict(analysis) | {"likeliest": likeliest}


def _show(models: Sequence[Model], analyses: Sequence[Analysis]) -> None:
    def columns(name: str) -> list[str]:
        return [name, "what if"][: len(models)]

    totals = [
        ["Expected length (events)", *(f"{a.expected_length:,.3f}" for a in analyses)],
        ["Entropy (bits per trace)", *(f"{a.entropy:,.3f}" for a in analyses)],
    ]
    if times := [a.expected_cycle_time for a in analyses if a.expected_cycle_time is not None]:
        totals.append(["Expected cycle time", *map(_duration, times)])
    _table(["", *columns("model")], totals)
    _table(
        ["activity", *columns("expected visits"), *columns("reached")],
        (
            [
                name,
                *(f"{a.visits.get(name, 0):,.4f}" for a in analyses),
                *(_percent(a.reach.get(name, 0)) for a in analyses),
            ]
            for name in analyses[0].visits
        ),
    )
    if traces := dict.fromkeys(trace for a in analyses for trace, _ in a.likeliest):
        _table(
            ["most likely traces", *columns("probability")],
            (
                [" → ".join(t) or "(empty)", *(_percent(m.probability(t)) for m in models)]
                for t in traces
            ),
        )


def _table(header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    from rich import box
    from rich.table import Table

    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    table.add_column(header[0], overflow="fold")
    for name in header[1:]:
        table.add_column(name, justify="right", no_wrap=True)
    for row in rows:
        table.add_row(*map(printable, row))
    console().print(table, "")


def _percent(share: float) -> str:
    return f"{100 * share:.1e}%" if 0 < share < 1e-4 else f"{share:.2%}"


def _duration(seconds: float) -> str:
    for unit, size in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.2f} {unit}"
    return f"{seconds:.2f} seconds"
