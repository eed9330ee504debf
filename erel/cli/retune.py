"""`erel retune`."""

import click

from erel import read_model, relevance, retune, write_model
from erel.cli.log_options import LogSource, log_options
from erel.cli.named_files import naming
from erel.cli.terminal import printable
from erel.wording import share


@click.command("retune")
@log_options()
@click.option("--model", "path", required=True, metavar="FILE", help="The model to retune.")
@click.option(
    "--out", required=True, metavar="FILE", help="Where to write it; format by extension."
)
def command(source: LogSource, path: str, out: str) -> None:
    """Give a model the probabilities that encode a log best.

    Frequencies are counted over the traces that fit; what none of them uses is dropped.
    """
    model, log = read_model(path), source.read()
    with naming(model=path):
        tuned = retune(log, model)
    write_model(tuned, out)
    before, after = relevance(log, model), relevance(log, tuned)
    click.echo(
        printable(
            f"{out}: {before.bits:.3f} → {after.bits:.3f} bits per trace, "
            f"size {model.size} → {tuned.size}, coverage {share(after.coverage)}"
        )
    )
