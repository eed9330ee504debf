"""How commands speak: results to standard output, notes and errors to standard error."""

import sys
import warnings
from typing import TYPE_CHECKING, NoReturn

import click

from erel.cli.process import ending_cleanly, guarded_streams
from erel.errors import ErelError
from erel.files import cause_of
from erel.wording import printable

if TYPE_CHECKING:
    from rich.console import Console

__all__ = ["CONTEXT_SETTINGS", "console", "note", "printable", "run"]

CONTEXT_SETTINGS = {
    "help_option_names": ["-h", "--help"],
    "show_default": True,
    "max_content_width": 100,
}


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
    with ending_cleanly(), guarded_streams() as output_error, warnings.catch_warnings():
        warnings.showwarning = lambda message, *_, **__: note(f"warning: {message}")
        try:
            # On Windows, Click would take every value with a * for a file pattern, quoted or not.
            command.main(prog_name=command.name, windows_expand_args=False)
        except ErelError as error:
            _fail(str(error))
        except MemoryError:
            _fail(
                "out of memory; close other programs, or use a part of the log or a smaller model"
            )
        except OSError as error:
            # Our own files have their own messages. Libraries such as Graphviz use temporary ones.
            _fail(f"{error.filename or 'a temporary file'}: {cause_of(error)}")
        except SystemExit:
            if failure := output_error():
                _fail(f"standard output cannot be written: {cause_of(failure)}")
            raise


def _fail(message: str) -> NoReturn:
    note(f"error: {message}")
    sys.exit(2)
