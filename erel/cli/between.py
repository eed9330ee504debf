"""`erel between`: the time from one activity to another."""

import click

import erel
from erel.cli.answers import json_option, print_answer
from erel.cli.log_options import LogSource, log_options
from erel.cli.named_files import naming


@click.command("between")
@click.option("--from", "first", metavar="ACTIVITY", required=True, help="Where the time begins.")
@click.option("--to", "second", metavar="ACTIVITY", required=True, help="Where it ends.")
@click.option("--within", metavar="DURATION", help="A target time, such as 1h or 14d.")
@json_option
@log_options()
def command(source: LogSource, first: str, second: str, within: str | None, as_json: bool) -> None:
    """Give the time from one activity to another, directly or not.

    It runs from a case's first FROM to its first TO after that.
    """
    log = source.read(timestamps=True, finds_running=True)
    with naming(log=source):
        print_answer(erel.between(log, first, second, within=within), as_json)
