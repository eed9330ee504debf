"""`erel retune`."""

import warnings

import click

from erel import relevance, retune, write_model
from erel.cli.log_options import LogSource, log_options
from erel.cli.named_files import naming
from erel.cli.net_options import as_net_option, given_model
from erel.cli.terminal import note, printable
from erel.files import check_writable
from erel.formats import format_for
from erel.wording import share

# Nets with fewer are retuned in seconds, unless the log has thousands of long variants.
_MANY_MARKINGS = 2000


@click.command("retune")
@log_options()
@click.option("--model", "path", required=True, metavar="FILE", help="The model to retune.")
@click.option(
    "--out", required=True, metavar="FILE", help="Where to write it; format by extension."
)
@as_net_option
def command(source: LogSource, path: str, out: str, as_net: bool) -> None:
    """Give a model the probabilities that encode a log best.

    Frequencies are counted over the traces that fit; what none of them uses is dropped. A tolerant
    map is counted over all traces. A rule model keeps its questions, and gets new counts. A Petri
    net stays the same net, with new weights.
    """
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*transitions have no weight")
        model = given_model(path, as_net=as_net)
    keeps_detours = format_for(out, model=model).detours
    check_writable(out)
    log = source.read(models=[(path, model)])
    if (markings := len(getattr(model, "markings", ()))) > _MANY_MARKINGS:
        note(f"note: The net has {markings:,} markings, so this may take minutes.")
    with naming(model=path, log=source):
        tuned = retune(log, model)
        written = tuned if keeps_detours else tuned.exported()
        before, after = relevance(log, model), relevance(log, written)
    write_model(tuned, out)
    unit = f" ({written.size_unit})" if written.size_note else ""
    drawn = f", on the map {share(written.on_map)}" if written.on_map is not None else ""
    click.echo(
        printable(
            f"{out}: {before.bits:.3f} → {after.bits:.3f} bits per trace, "
            f"size {model.size} → {tuned.size}{unit}, coverage {share(after.coverage)}{drawn}"
        )
    )
