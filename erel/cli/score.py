"""`erel score`."""

import json
from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import click

from erel import Model, on_map, relevance
from erel.cli.log_options import LogSource, log_options
from erel.cli.named_files import naming
from erel.cli.net_options import as_net_option, given_model
from erel.cli.options import ManyValuesCommand, background_option
from erel.cli.terminal import console, note
from erel.measure.background_names import Background
from erel.measure.overlap import mismatch
from erel.measure.relevance import non_dominated
from erel.wording import one_line, share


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
@as_net_option
@click.option("--json", "as_json", is_flag=True, help="Print a JSON object a line, one a model.")
def command(
    source: LogSource, paths: tuple[str, ...], background: Background, as_net: bool, as_json: bool
) -> None:
    """Measure models' entropic relevance to a log, in bits per trace."""
    models = [given_model(path, as_net=as_net) for path in paths]
    log = source.read(models=zip(paths, models, strict=True))
    rows: list[dict[str, Any]] = []
    for path, model in zip(paths, models, strict=True):
        with naming(model=path):
            score = relevance(log, model, background)
        if clause := mismatch(log, model):
            note(f"warning: {path}: {clause}")
        rows.append(
            {"model": path, "kind": model.kind, "size": model.size, "size_unit": model.size_unit}
            | {"bits": score.bits, **asdict(score)}
            | ({"on_map": on_map(log, model)} if model.is_tolerant else {})
        )
    mixed = len({model.kind for model in models}) > 1
    sizes = [model.compared_size if mixed else model.size for model in models]
    best = non_dominated([(n, round(row["bits"], 9)) for n, row in zip(sizes, rows, strict=True)])
    for index, row in enumerate(rows):
        row["non_dominated"] = index in best
    if as_json:
        click.echo("\n".join(map(json.dumps, rows)))
        return
    _print_table(rows, mixed)
    click.echo(
        "\nBits are per trace; lower is better. "
        f"The floor, the log's entropy, is {log.entropy:.3f}.\n"
        "Coverage is the share of cases that fit. Bits are the sum of the model cost of those,\n"
        f"the {background} background's code for the others, and the selector, which says "
        "which is which."
    )
    if any("on_map" in row for row in rows):
        click.echo("On the map is the share of the log's steps that follow a drawn arc.")
    for model in {model.size_note: model for model in models if model.size_note}.values():
        click.echo(model.size_note if mixed else f"Size is {model.size_unit}.")
    if len(rows) > 1:
        click.echo("* No other of these models is as small and as good.")
    if sizes != [model.size for model in models]:
        as_graphs = ", ".join(map(str, sizes))
        click.echo(f"  Automata were compared as graphs, which makes the sizes {as_graphs}.")


def _print_table(rows: list[dict[str, Any]], mixed: bool) -> None:
    from rich.table import Table

    bits = "{:.3f}".format
    columns: dict[str, Callable[[Any], str]] = {"size": str, "bits": bits, "coverage": share}
    if any("on_map" in row for row in rows):
        columns["on_map"] = share
    columns |= {"selector": bits, "background": bits, "model_cost": bits}
    table = Table(box=None, pad_edge=False)
    table.add_column("model", overflow="fold")
    for key in (*columns, ""):
        table.add_column(key.replace("_", " "), justify="right", no_wrap=True)
    for row in rows:
        name = one_line(row["model"], 240)
        table.add_row(
            f"{name} ({row['kind']})" if mixed and row["kind"] != Model.kind else name,
            *(spell(row[key]) if key in row else "" for key, spell in columns.items()),
            "*" if row["non_dominated"] and len(rows) > 1 else "",
        )
    console().print(table)
