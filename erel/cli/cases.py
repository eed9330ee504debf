"""`erel cases`."""

from typing import TYPE_CHECKING, Any

import click

import erel
from erel.cli.log_options import LogSource, log_options
from erel.cli.named_files import check_distinct, naming
from erel.cli.options import background_option
from erel.cli.tables import print_table
from erel.cli.terminal import note, printable
from erel.measure.background_names import Background
from erel.measure.case_files import table_ending, write_table
from erel.measure.cases import case_table
from erel.measure.deviations import in_words
from erel.measure.overlap import require_overlap
from erel.measure.selection import Selection
from erel.models.model import Model
from erel.wording import Table, counted, share

if TYPE_CHECKING:
    import polars as pl

_CASES_SHOWN = 5


@click.command("cases")
@click.option("--model", "path", metavar="FILE", required=True, help="The model to hold them to.")
@click.option("--out", metavar="FILE", help="The table to write: .csv, .csv.gz, .parquet or .xlsx.")
@click.option(
    "--top", type=click.IntRange(min=1), default=10, help="How many deviations to sum up."
)
@click.option(
    "--detour",
    nargs=2,
    metavar="FROM TO",
    help="Keep the cases that leave the map after FROM by going to TO. Each is an activity, "
    "(start), (end), or one copy such as 'Check stock [7]'.",
)
@click.option("--arc", nargs=2, metavar="FROM TO", help="Keep the cases that take this arc.")
@click.option(
    "--undrawn",
    nargs=2,
    metavar="FROM TO",
    help="Keep the cases that take this step on no arc, even after an earlier deviation.",
)
@click.option(
    "--variant",
    "variants",
    type=int,
    multiple=True,
    metavar="RANK",
    help="Keep the cases of this variant; 1 is the most frequent. May be repeated.",
)
@background_option
@log_options()
def command(
    source: LogSource, path: str, out: str | None, top: int, background: Background, **chosen: Any
) -> None:
    """List each case with its bits and deviations, the costliest first.

    Also adds the deviations up by place. Without --out, only that summary is shown. With
    --detour, --arc, --undrawn or --variant, it lists just the cases that have all of those.
    """
    check_distinct(path, source.path, out)
    if out is not None:
        table_ending(out)
    model, selection = erel.read_model(path), Selection(**chosen)
    log = source.read(ids=True, models=[(path, model)])
    with naming(model=path, log=source):
        require_overlap(log, model)
        table = case_table(log, model, background, selection)
    if out is not None:
        write_table(table, out)
    if len(table):
        print_table(_costliest(table))
    if selection:
        part = share(len(table) / log.traces)
        click.echo(f"Selected {len(table):,} of {counted(log.traces, 'case')} ({part}).")
        if out is None and len(table) > _CASES_SHOWN:
            note("note: --out FILE lists them all.")
    else:
        _sum_up(log, model, table, background, top)
    if out is not None:
        click.echo(printable(f"Wrote {counted(len(table), 'case')} to {out}"))


def _sum_up(
    log: "erel.EventLog", model: Model, table: "pl.DataFrame", background: Background, top: int
) -> None:
    score, places = (
        erel.relevance(log, model, background),
        erel.deviations(log, model, by="activity"),
    )
    if places:
        print_table(_deviations(places, top, log, model.hidden))
    deviating, mean = table["leaves_at"].count(), table["bits"].to_numpy().mean()
    counts = (
        "Every detour counts" if table["detours"].sum() else "Only a case's first deviation counts"
    )
    extra = "saying which cases fit" + " and the background's table" * (background != "uniform")
    click.echo(
        f"{deviating:,} of {counted(log.traces, 'case')} ({share(deviating / log.traces)}) "
        f"deviate from the model.{f' {counts} above.' if places else ''}\n"
        f"A case costs {mean:.3f} bits on average; with the bits for {extra}, the relevance is "
        f"{score.bits:.3f}."
    )
    if score.coverage < 1 and background == "uniform":
        remedy = (
            "`erel retune` on this log makes every case fit a tolerant map."
            if model.is_tolerant
            else "A tolerant map, such as overview.json, weighs each of its deviations."
        )
        note(f"note: A case that does not fit costs by its length alone. {remedy}")


def _costliest(table: "pl.DataFrame") -> Table:
    rows = [
        (
            row["case"],
            f"{row['events']:,}",
            f"{row['bits']:,.1f}",
            counted(row["detours"], "detour")
            if row["detours"]
            else "fits"
            if row["fits"]
            else "does not fit",
        )
        for row in table.head(_CASES_SHOWN).iter_rows(named=True)
    ]
    return Table(("costliest cases", "events", "bits", ""), rows)


def _deviations(
    places: "list[erel.Deviation]", top: int, log: "erel.EventLog", hidden: tuple[str, ...]
) -> Table:
    def words(place: "erel.Deviation") -> str:
        if place.instead in hidden:
            place = place._replace(instead=f"{place.instead} (hidden)")
        return in_words(place, log.activities)

    rows = [
        (words(place), share(place.cases / log.traces), f"{place.steps:,}")
        for place in places[:top]
    ]
    if rest := places[top:]:
        rows.append((f"and {len(rest):,} more", "", f"{sum(place.steps for place in rest):,}"))
    return Table(("deviations", "of all cases", "times"), rows)
