"""What `erel explain`, `compare`, `changes` and `between` share."""

import json
from typing import TYPE_CHECKING

import click

from erel.cli.named_files import check_distinct
from erel.cli.tables import print_table
from erel.cli.terminal import note, printable
from erel.files import check_writable
from erel.wording import Table

if TYPE_CHECKING:
    from erel.explanation.answer import Answer

json_option = click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
top_option = click.option(
    "--top", type=click.IntRange(min=1), default=10, help="How many findings of a sort to show."
)


def check_picture(out: str | None, *logs: str | None) -> None:
    """Refuse a picture's name before any work is done."""
    if out is not None:
        from erel.drawing import picture_format

        picture_format(out)
        check_writable(out)
        for log in logs:
            check_distinct(log, out)


def print_answer(answer: "Answer", as_json: bool, top: int = 10) -> None:
    """Print the answer, and then its notes on standard error."""
    if as_json:
        click.echo(json.dumps(answer.to_dict()))
    for part in () if as_json else answer.parts(top):
        if isinstance(part, Table):
            print_table(part)
        else:
            click.echo(printable(f"{part}\n"))
    for text in answer.notes:
        note(f"note: {text}")
