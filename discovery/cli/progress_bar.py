"""Showing a search's progress on standard error."""

import os
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext

from discovery.progress import Phase, Progress
from erel.cli.terminal import console, note
from erel.wording import counted

Show = Callable[[Progress], None]

_STAGES: dict[Phase, str] = {
    "plain": "Searching plain graphs",
    "split": "Searching split graphs",
    "scoring": "Scoring the frontier",
}


@contextmanager
def progress_bar(*, quiet: bool) -> Iterator[Show | None]:
    """A callback that draws a bar in a terminal, and elsewhere writes a line for each stage."""
    if quiet:
        yield None
        return
    with _bar() if sys.stderr.isatty() else nullcontext((_lines(), note)) as (show_stage, say):

        def show(progress: Progress) -> None:
            if progress.stage == "compiling":
                say("Compiling the search, which takes about 20 s and is kept for later runs.")
            elif progress.stage == "resuming":
                say(f"Resuming a study with {counted(progress.done, 'finished trial')}.")
            elif progress.stage == "stopping":
                # A signal handler must not enter a buffered stream.
                os.write(2, b"\nStopping, to save the best so far. Ctrl-C again quits without.\n")
            else:
                show_stage(progress)

        yield show


def _lines() -> Show:
    seen = set()

    def show(progress: Progress) -> None:
        if progress.stage not in seen:
            seen.add(progress.stage)
            note(f"{_STAGES[progress.stage]} ...")

    return show


@contextmanager
def _bar() -> Iterator[tuple[Show, Callable[[str], None]]]:
    from rich import progress as rich

    text = rich.TextColumn("{task.description}"), rich.TextColumn("{task.fields[detail]}")
    columns = text[0], rich.BarColumn(20), text[1], rich.TimeElapsedColumn()
    with rich.Progress(*columns, console=console(stderr=True), transient=True) as bar:
        task = bar.add_task("Preparing", total=None, detail="")

        def show(progress: Progress) -> None:
            unit = "models" if progress.stage == "scoring" else "trials"
            best = "" if progress.bits is None else f", best {progress.bits:.3f} bits"
            bar.update(
                task,
                description=_STAGES[progress.stage],
                completed=progress.done,
                total=progress.total + 1,  # a full bar would stop the clock
                detail=f"{progress.done}/{progress.total} {unit}{best}",
            )

        yield show, bar.console.print
