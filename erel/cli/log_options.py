"""The options by which every command reads a log."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import wraps
from pathlib import Path
from typing import Any

import click

import erel
from erel.cli.terminal import note

Callback = Callable[..., Any]

# The keywords of `read_log`, with the settings of their options.
_READING: dict[str, dict[str, Any]] = {
    "case": {"metavar": "COLUMN", "help": "The column of case ids, if its name is unusual."},
    "activity": {"metavar": "COLUMN", "help": "The column, or XES attribute, of activities."},
    "timestamp": {
        "metavar": "COLUMN",
        "help": "The column, or XES attribute, that orders events; 'none' keeps file order.",
    },
    "time_format": {
        "metavar": "FORMAT",
        "help": "day-first, month-first, year-first, excel, epoch-s, epoch-ms, swap-cells, "
        "keep-cells, or a pattern such as '%d/%m/%Y %H:%M'.",
    },
    "sheet": {"metavar": "NAME", "help": "The workbook's sheet, by name or by number from 1."},
    "encoding": {"metavar": "NAME", "help": "The encoding of a text file, such as cp1250."},
    "classifier": {
        "metavar": "NAME",
        "help": "An XES classifier, or the keys or columns that together make an activity.",
    },
    "lifecycle": {
        "metavar": "TRANSITION",
        "help": "Keep only the events with this transition, such as complete.",
    },
    "top_activities": {
        "metavar": "N",
        "type": click.IntRange(min=1),
        "help": "Keep only the N most frequent activities; bits are then for that projected log.",
    },
    "skip_bad_rows": {
        "is_flag": True,
        "help": "Leave out rows with no case, no activity or an unreadable date.",
    },
}


@dataclass(frozen=True)
class LogSource:
    """A log that the user named, and the keywords of `read_log` that they gave for it."""

    path: str
    options: Mapping[str, Any] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """The file's name, for display."""
        return "standard input" if self.path == "-" else Path(self.path).name

    def read(
        self, timestamps: bool = False, *, quiet: bool = False, **more: Any
    ) -> "erel.EventLog":
        """Read the log and, unless quiet, tell the user its notes. Raises `LogError`."""
        log = erel.read_log(self.path, timestamps=timestamps, **more, **self.options)
        for text in () if quiet else log.notes:
            note(f"note: {text}")
        return log


def log_options(
    flag: str = "--log",
    required: bool = True,
    help: str = "The event log: XES, CSV, xlsx, Parquet or .slang; - for standard input.",
) -> Callable[[Callback], Callback]:
    """Add `flag` and the reading options to a command, which gets them as one keyword, `source`.

    That is a `LogSource`, or None if the flag is optional and absent.
    """

    def decorate(callback: Callback) -> Callback:
        @wraps(callback)
        def with_source(*arguments: Any, log_path: str | None, **keywords: Any) -> Any:
            values = {name: keywords.pop(name) for name in _READING}
            given = {name: value for name, value in values.items() if value not in (None, False)}
            if log_path is None and given:
                raise click.UsageError(f"{_flag(next(iter(given)))} needs {flag}.")
            source = None if log_path is None else LogSource(log_path, given)
            return callback(*arguments, source=source, **keywords)

        command: Callback = with_source
        for name, settings in reversed(_READING.items()):
            command = click.option(_flag(name), **settings)(command)
        path = click.Path(allow_dash=True, readable=False)
        option = click.option(
            flag, "log_path", type=path, metavar="FILE", required=required, help=help
        )
        return option(command)

    return decorate


def _flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")
