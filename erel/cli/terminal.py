"""How commands speak: results to standard output, notes and errors to standard error."""

import io
import re
import sys
import warnings
from typing import TYPE_CHECKING

import click

from erel.errors import ErelError

if TYPE_CHECKING:
    from rich.console import Console

CONTEXT_SETTINGS = {
    "help_option_names": ["-h", "--help"],
    "show_default": True,
    "max_content_width": 100,
}

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """The text with its control characters spelled out, so that it cannot steer the terminal."""
    return _CONTROL.sub(lambda match: f"\\x{ord(match[0]):02x}", text)


def note(text: str) -> None:
    """Tell the user something that is not the result."""
    click.echo(printable(text), err=True)


def console(*, stderr: bool = False) -> "Console":
    """A Rich console that takes no text for markup, and cuts no table short in a pipe."""
    from rich.console import Console

    width = None if (sys.stderr if stderr else sys.stdout).isatty() else 200
    return Console(stderr=stderr, markup=False, highlight=False, emoji=False, width=width)


def run(command: click.Command) -> None:
    """Run a command as the whole program. Bad input exits with 2 and no traceback."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    with warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: note(f"warning: {message}")
        try:
            command.main(prog_name=command.name)
        except ErelError as error:
            note(f"error: {error}")
            sys.exit(2)
