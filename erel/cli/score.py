"""`erel score`."""

import json
from dataclasses import asdict
from typing import Any

import click

from erel import read_model, relevance
from erel.cli.log_options import LogSource, log_options
from erel.cli.options import ManyValuesCommand, background_option
from erel.cli.terminal import console, printable
from erel.measure.background_names import Background
from erel.measure.relevance import non_dominated
from erel.wording import share


@click.command("score", cls=ManyValuesCommand)
@log_options()
@click.option(
    "--model",
    "paths",
    multiple=True,
    required=True,
    metavar="FILE...",
    help="The models. Several are shown side by side.",
)
@background_option
@click.option("--json", "as_json", is_flag=True, help="Print a JSON object a line, one a model.")
def command(
    source: LogSource, paths: tuple[str, ...], background: Background, as_json: bool
) -> None:
    """Measure models' entropic relevance to a log, in bits per trace."""
    models = [read_model(path) for path in paths]
    log = source.read()
    scores = [relevance(log, model, background) for model in models]
    # An automaton's size counts other things than a graph's.
    mixed = len(set(map(type, models))) > 1
    sizes = [(model.drawn() if mixed else model).size for model in models]
    best = non_dominated([(n, round(s.bits, 9)) for n, s in zip(sizes, scores, strict=True)])
    rows = [
        {"model": path, "size": model.size, "bits": score.bits}
        | asdict(score)
        | {"non_dominated": index in best}
        for index, (path, model, score) in enumerate(zip(paths, models, scores, strict=True))
    ]
    if as_json:
        click.echo("\n".join(map(json.dumps, rows)))
        return
    _print_table(rows)
    click.echo(
        f"\nBits are per trace, with the {background} background; lower is better. "
        f"The floor, the log's entropy, is {log.entropy:.3f}."
    )
    if len(rows) > 1:
        click.echo("* No other of these models is as small and as good.")
    if mixed:
        as_graphs = ", ".join(map(str, sizes))
        click.echo(f"  Automata were compared as graphs, which makes the sizes {as_graphs}.")


def _print_table(rows: list[dict[str, Any]]) -> None:
    from rich.table import Table

    table = Table(box=None, pad_edge=False)
    table.add_column("model", overflow="fold")
    for heading in ("size", "bits", "coverage", "selector", "background", "model cost", ""):
        table.add_column(heading, justify="right", no_wrap=True)
    for row in rows:
        table.add_row(
            printable(row["model"]),
            str(row["size"]),
            f"{row['bits']:.3f}",
            share(row["coverage"]),
            *(f"{row[part]:.3f}" for part in ("selector", "background", "model_cost")),
            "*" if row["non_dominated"] and len(rows) > 1 else "",
        )
    console().print(table)
