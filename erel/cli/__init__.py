"""The `erel` command. Each subcommand is the `command` of the module with its name."""

from importlib import import_module

import click

from erel.cli.terminal import CONTEXT_SETTINGS, run

_COMMANDS = (
    "info",
    "score",
    "cases",
    "retune",
    "convert",
    "draw",
    "simulate",
    "analyse",
    "predict",
    "explain",
    "compare",
    "changes",
    "between",
)


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = import_module(f"erel.cli.{cmd_name}").command
        return command


@click.group("erel", cls=_Commands, context_settings=CONTEXT_SETTINGS)
@click.version_option(package_name="erel")
def command() -> None:
    """Measure, convert, draw and simulate stochastic process models.

    To find models for a log, use the `discover` command.
    """


def main() -> None:
    """Run the command."""
    run(command)
