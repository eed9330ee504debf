"""The options by which every command reads a log."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import click

import erel
from erel.cli.terminal import note

if TYPE_CHECKING:
    from erel.models.model import Model

Callback = Callable[..., Any]

# The keywords of `read_log`, with the settings of their options.
_READING: dict[str, dict[str, Any]] = {
    "case": {"metavar": "COLUMN", "help": "The column of case ids, if unusual; A+B joins two."},
    "activity": {
        "metavar": "COLUMN",
        "help": "The column, or XES attribute, of activities; A+B joins two.",
    },
    "timestamp": {
        "metavar": "COLUMN",
        "help": "The column, or XES attribute, that orders events; 'none' keeps file order.",
    },
    "ties": {
        "metavar": "COLUMN",
        "help": "What orders events with one timestamp: a column, 'rows' or 'reversed'.",
    },
    "resource": {"metavar": "COLUMN", "help": "The column, or XES attribute, of who did the work."},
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
    "lifecycle_column": {
        "metavar": "COLUMN",
        "help": "The column of start and complete, if it is not found; 'none' for no column.",
    },
    "case_ids": {
        "type": click.Choice(["clean", "exact"]),
        "help": "clean: join ids that differ only in spelling, and leave out NULL and the like. "
        "exact: take every id as written.",
    },
    "drop_duplicates": {
        "is_flag": True,
        "help": "Leave out events that wholly repeat an earlier one.",
    },
    "skip_bad_rows": {
        "is_flag": True,
        "help": "Leave out events with no case, no activity, or no readable time.",
    },
}
_FILTERS: dict[str, dict[str, Any]] = {
    "where": {
        "metavar": "COLUMN=VALUE",
        "multiple": True,
        "help": "Keep the cases with such an event or attribute; * is any text. Also !=, and for "
        "numbers and dates <, <=, > and >=, as in 'amount>=1000'. May be repeated.",
    },
    "since": {"metavar": "DATE", "help": "Keep the cases that began at or after this time."},
    "before": {"metavar": "DATE", "help": "Keep the cases that began before this time."},
    "min_duration": {
        "metavar": "DURATION",
        "help": "Keep the cases that last at least so long, such as 90min, 12h, 3d or 2w.",
    },
    "max_duration": {"metavar": "DURATION", "help": "Keep the cases that last at most so long."},
    "having": {
        "metavar": "PATTERN",
        "multiple": True,
        "help": "Keep the cases that have such an activity; * is any text. May be repeated.",
    },
    "lacking": {
        "metavar": "PATTERN",
        "multiple": True,
        "help": "Keep the cases that have no such activity. May be repeated.",
    },
    "ends_with": {
        "metavar": "ACTIVITY",
        "multiple": True,
        "help": "Keep the cases that end with this activity. May be repeated.",
    },
    "only": {
        "metavar": "PATTERN",
        "multiple": True,
        "help": "Keep only the events of these activities; * is any text. May be repeated.",
    },
    "without": {
        "metavar": "PATTERN",
        "multiple": True,
        "help": "Remove the events of these activities; * is any text. May be repeated.",
    },
    "top_activities": {
        "metavar": "N",
        "type": click.IntRange(min=1),
        "help": "Keep only the N most frequent activities; bits are then for that projected log.",
    },
}
_RUNNING: dict[str, dict[str, Any]] = {
    "running": {
        "type": click.Choice(["keep", "drop", "censor"]),
        "help": "Take running cases for finished, leave them out, or count their steps and no end "
        "in rules, analysis and times. By default keep, or censor if you say which they are.",
    },
    "as_of": {
        "metavar": "TIME",
        "help": "The moment of the export, by default its last event. Later events are left out.",
    },
    "finished_after": {
        "metavar": "PATTERN",
        "multiple": True,
        "help": "The cases that have had such an activity are finished, and all others running. "
        "May be repeated.",
    },
    "finished_when": {
        "metavar": "COLUMN=VALUE",
        "multiple": True,
        "help": "The same by a column's last value, written as for --where. May be repeated.",
    },
    "running_when": {
        "metavar": "COLUMN=VALUE",
        "multiple": True,
        "help": "These cases are running, and all others finished. May be repeated.",
    },
}
_SECTIONS = {
    "Filters, in the order in which they apply": _FILTERS,
    "Cases that had not ended at the export": _RUNNING,
    "Reading the log": _READING,
}


class _SectionOption(click.Option):
    """An option that the help lists under one of `_SECTIONS`, below the command's own."""

    def get_help_record(self, ctx: click.Context) -> None:
        # Click has no groups of options, and this works whatever class the command has.
        vars(ctx.command)["format_epilog"] = _write_sections


def _write_sections(ctx: click.Context, formatter: click.HelpFormatter) -> None:
    options = {option.name: option for option in ctx.command.params}
    for heading, names in _SECTIONS.items():
        chosen = (cast(click.Option, options[name]) for name in names)
        with formatter.section(heading):
            formatter.write_dl([r for o in chosen if (r := click.Option.get_help_record(o, ctx))])
    click.Command.format_epilog(ctx.command, ctx, formatter)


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
        self,
        timestamps: bool = False,
        *,
        quiet: bool = False,
        models: Iterable[tuple[str, "Model"]] = (),
        **more: Any,
    ) -> "erel.EventLog":
        """Read the log and, unless quiet, tell the user its notes. Raises `LogError`.

        models: those that the log is for, with their names. One that was made from a log with other
            options gets a note.
        more: further fields of `ReadOptions`.
        """
        from erel.readers import read_with
        from erel.readers.options import ReadOptions
        from erel.readers.preparation import preparation_notes

        log = read_with(
            self.path, ReadOptions.of({"timestamps": timestamps, **more, **self.options})
        )
        for text in () if quiet else (*log.notes, *preparation_notes(log, models)):
            note(f"note: {text}")
        return log


def log_options(
    flag: str = "--log",
    required: bool = True,
    help: str = "The event log: XES, MXML, CSV, xlsx, Parquet or .slang; - for standard input.",
) -> Callable[[Callback], Callback]:
    """Add `flag` and the reading options to a command, which gets them as one keyword, `source`.

    That is a `LogSource`, or None if the flag is optional and absent.
    """

    def decorate(callback: Callback) -> Callback:
        @wraps(callback)
        def with_source(*arguments: Any, log_path: str | None, **keywords: Any) -> Any:
            values = {name: keywords.pop(name) for names in _SECTIONS.values() for name in names}
            given = {
                name: value for name, value in values.items() if value not in (None, False, ())
            }
            if log_path is None and given:
                raise click.UsageError(f"{_flag(next(iter(given)))} needs {flag}.")
            source = None if log_path is None else LogSource(log_path, given)
            return callback(*arguments, source=source, **keywords)

        command: Callback = with_source
        for name, settings in (pair for names in _SECTIONS.values() for pair in names.items()):
            command = click.option(_flag(name), cls=_SectionOption, **settings)(command)
        path = click.Path(allow_dash=True, readable=False)
        option = click.option(
            flag, "log_path", type=path, metavar="FILE", required=required, help=help
        )
        return option(command)

    return decorate


def _flag(keyword: str) -> str:
    return "--" + keyword.replace("_", "-")
