"""Showing a search's progress on standard error."""

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from discovery.progress import Progress, Stage
from erel.cli.terminal import console, note

_STAGES: dict[Stage, str] = {
    "compiling": "Compiling the search, which takes about 20 s and is kept for later runs",
    "plain": "Searching plain graphs",
    "split": "Searching split graphs",
    "scoring": "Scoring the frontier",
}


@contextmanager
def progress_bar(*, quiet: bool) -> Iterator[Callable[[Progress], None] | None]:
    """A callback that draws a bar in a terminal, and elsewhere writes a line for each stage."""
    if quiet:
        yield None
    elif sys.stderr.isatty():
        with _bar() as show:
            yield show
    else:
        yield _lines()


def _lines() -> Callable[[Progress], None]:
    seen = set()

    def show(progress: Progress) -> None:
        if progress.stage not in seen:
            seen.add(progress.stage)
            note(f"{_STAGES[progress.stage]} ...")

    return show


@contextmanager
def _bar() -> Iterator[Callable[[Progress], None]]:
    from rich import progress as rich

    text = rich.TextColumn("{task.description}"), rich.TextColumn("{task.fields[detail]}")
    columns = text[0], rich.BarColumn(20), text[1], rich.TimeElapsedColumn()
    with rich.Progress(*columns, console=console(stderr=True), transient=True) as bar:
        task = bar.add_task("Preparing", total=None, detail="")

        def show(progress: Progress) -> None:
            if progress.stage == "compiling":
                bar.console.print(f"{_STAGES['compiling']}.")
                return
            best = "" if progress.bits is None else f", best {progress.bits:.3f} bits"
            bar.update(
                task,
                description=_STAGES[progress.stage],
                completed=progress.done,
                total=progress.total + 1,
                detail=f"{progress.done}/{progress.total} trials{best}",
            )

        yield show
