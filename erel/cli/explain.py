"""`erel explain`: the columns that tell why cases differ."""

import click

import erel
from erel.cli.answers import json_option, print_answer, top_option
from erel.cli.log_options import LogSource, log_options
from erel.cli.named_files import naming


@click.command("explain")
@click.option("--outcome", metavar="ACTIVITY", help="Explain which cases get to this activity.")
@click.option("--slow", is_flag=True, help="Explain which cases are in the slowest quarter.")
@top_option
@json_option
@log_options()
def command(source: LogSource, outcome: str | None, slow: bool, top: int, as_json: bool) -> None:
    """Rank the log's columns by what they tell about the way that a case goes.

    Ids, noise and values that were known only later are left out. What is found is an association,
    and need not be a cause.
    """
    log = source.read(timestamps=True, attributes=True, finds_running=True)
    with naming(log=source):
        print_answer(erel.explain(log, outcome=outcome, slow=slow), as_json, top)
