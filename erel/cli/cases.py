"""`erel cases`."""

from typing import TYPE_CHECKING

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
from erel.measure.overlap import require_overlap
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
@background_option
@log_options()
def command(
    source: LogSource, path: str, out: str | None, top: int, background: Background
) -> None:
    """List each case with its bits and deviations, the costliest first.

    Also adds the deviations up by place. Without --out, only that summary is shown.
    """
    check_distinct(path, source.path, out)
    if out is not None:
        table_ending(out)
    model = erel.read_model(path)
    log = source.read(ids=True, models=[(path, model)])
    with naming(model=path, log=source):
        require_overlap(log, model)
        table, score = case_table(log, model, background), erel.relevance(log, model, background)
        places = erel.deviations(log, model, by="activity")
    if out is not None:
        write_table(table, out)
    print_table(_costliest(table))
    if places:
        print_table(_deviations(places, top, log.traces, getattr(model, "hidden", ())))
    deviating, mean = table["leaves_at"].count(), table["bits"].to_numpy().mean()
    counts = (
        "Every detour counts" if table["detours"].sum() else "Only a case's first deviation counts"
    )
    extra = "the selector" if background == "uniform" else "the selector and the prelude"
    click.echo(
        f"{deviating:,} of {counted(log.traces, 'case')} ({share(deviating / log.traces)}) "
        f"deviate from the model.{f' {counts} above.' if places else ''}\n"
        f"A case costs {mean:.3f} bits on average; with {extra}, the relevance is {score.bits:.3f}."
    )
    if score.coverage < 1 and background == "uniform":
        remedy = (
            "`erel retune` on this log makes every case fit a tolerant map."
            if isinstance(model, erel.TolerantMap)
            else "A tolerant map, such as overview.json, weighs each of its deviations."
        )
        note(f"note: A case that does not fit costs by its length alone. {remedy}")
    if out is not None:
        click.echo(printable(f"Wrote {counted(log.traces, 'case')} to {out}"))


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
    places: "list[erel.Deviation]", top: int, cases: int, hidden: tuple[str, ...]
) -> Table:
    rows = [
        (
            str(
                place._replace(instead=f"{place.instead} (hidden)")
                if place.instead in hidden
                else place
            ),
            share(place.cases / cases),
            f"{place.steps:,}",
        )
        for place in places[:top]
    ]
    if rest := places[top:]:
        rows.append((f"and {len(rest):,} more", "", f"{sum(place.steps for place in rest):,}"))
    return Table(("deviations", "of all cases", "times"), rows)
