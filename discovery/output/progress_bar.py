"""Showing a search's progress: on standard error, or under a notebook's cell."""

import os
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from importlib import import_module

from discovery.progress import Phase, Progress
from erel.cli.terminal import console, note
from erel.wording import counted

Show = Callable[[Progress], None]
Say = Callable[[str], None]

_STAGES: dict[Phase, str] = {
    "plain": "Searching plain graphs",
    "split": "Searching split graphs",
    "scoring": "Scoring the frontier",
}
_COMPILING = "Compiling the search, which takes some seconds and is kept for later runs."
_STOPPING = b"\nStopping, to save the best so far. Ctrl-C again quits without saving.\n"
# A notebook drops output that comes faster than its browser can show it.
_NOTEBOOK_SECONDS = 0.1


def in_notebook() -> bool:
    """Whether this runs in a Jupyter kernel."""
    shell = sys.modules["IPython"].get_ipython() if "IPython" in sys.modules else None
    return hasattr(shell, "kernel")


@contextmanager
def reporting(progress: Show | bool | None) -> Iterator[Show]:
    """The callback for `discover`'s keyword: a bar in a terminal or notebook, elsewhere lines."""
    if in_notebook():
        # Optuna's own bar, which is never shown, asks for a widget extension when it is imported.
        warnings.filterwarnings("ignore", message="IProgress not found")
    if callable(progress) or not (in_notebook() if progress is None else progress):
        yield progress if callable(progress) else lambda _: None
        return
    display = _notebook_bar if in_notebook() else _bar if sys.stderr.isatty() else _lines
    with display() as (show_stage, say):

        def show(progress: Progress) -> None:
            if progress.stage == "compiling":
                say(_COMPILING)
            elif progress.stage == "resuming":
                say(f"Resuming a study with {counted(progress.done, 'finished trial')}.")
            elif progress.stage == "stopping":
                # A signal handler must not enter a buffered stream.
                with suppress(OSError):
                    os.write(2, _STOPPING)
            else:
                show_stage(progress)

        yield show


@contextmanager
def _lines() -> Iterator[tuple[Show, Say]]:
    seen = set()

    def show(progress: Progress) -> None:
        if progress.stage not in seen:
            seen.add(progress.stage)
            note(f"{_STAGES[progress.stage]} ...")

    yield show, note


def _detail(progress: Progress) -> str:
    unit = "models" if progress.stage == "scoring" else "trials"
    best = "" if progress.bits is None else f", best {progress.bits:.3f} bits"
    return f"{progress.done}/{progress.total} {unit}{best}"


@contextmanager
def _notebook_bar() -> Iterator[tuple[Show, Say]]:
    """Plain HTML, which needs no widget extension."""
    display = import_module("IPython.display").display
    began = shown = time.monotonic()

    def content(text: str, amount: str = "") -> dict[str, str]:
        return {"text/html": f"<progress{amount}></progress> {text}", "text/plain": text}

    handle = display(content("Preparing"), raw=True, display_id=True)

    def show(progress: Progress) -> None:
        nonlocal shown
        if time.monotonic() - shown >= _NOTEBOOK_SECONDS:
            shown, amount = time.monotonic(), f' value="{progress.done}" max="{progress.total}"'
            text = f"{_STAGES[progress.stage]}: {_detail(progress)}"
            handle.update(content(text, amount), raw=True)

    ending = content("Stopped", ' value="0"')
    try:
        yield show, lambda text: handle.update(content(text), raw=True)
        ending = content(f"Searched in {time.monotonic() - began:.1f} s", ' value="1"')
    finally:
        handle.update(ending, raw=True)


@contextmanager
def _bar() -> Iterator[tuple[Show, Say]]:
    from rich import progress as rich

    text = rich.TextColumn("{task.description}"), rich.TextColumn("{task.fields[detail]}")
    columns = text[0], rich.BarColumn(20), text[1], rich.TimeElapsedColumn()
    with rich.Progress(*columns, console=console(stderr=True), transient=True) as bar:
        task = bar.add_task("Preparing", total=None, detail="")

        def show(progress: Progress) -> None:
            bar.update(
                task,
                description=_STAGES[progress.stage],
                completed=progress.done,
                total=progress.total + 1,  # a full bar would stop the clock
                detail=_detail(progress),
            )

        yield show, bar.console.print
