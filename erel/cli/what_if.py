"""The options by which `erel simulate` and `erel analyse` change a model."""

from collections.abc import Callable, Sequence
from typing import Any

import click

from erel.cli.terminal import note
from erel.errors import ModelError
from erel.formats.values import activity
from erel.models.graph import ActionGraph
from erel.models.model import Model
from erel.models.tolerant import TolerantMap
from erel.simulation.branching import check_shown, with_branch
from erel.simulation.skipping import without_activity

Branch = tuple[str, str, str]


def what_if_options(callback: Callable[..., Any]) -> Callable[..., Any]:
    """Add the keywords `branches` and `removals` to a command."""
    branch = click.option(
        "--branch",
        "branches",
        nargs=3,
        multiple=True,
        metavar="FROM TO PROBABILITY",
        help="What if activity TO followed FROM with this probability? The other ways on rescale. "
        "FROM may be 'start' or 'node:ID', and TO 'end'. May be repeated.",
    )
    remove = click.option(
        "--remove",
        "removals",
        multiple=True,
        metavar="ACTIVITY",
        help="What if cases skipped this activity? Applied after --branch. May be repeated.",
    )
    return branch(remove(callback))


def changed(model: Model, branches: Sequence[Branch], removals: Sequence[str]) -> Model:
    """The model after the changes, in order; the model itself if there are none."""
    if isinstance(model, TolerantMap) and (branches or removals):
        ends = (end for branch in branches for end in branch[:2])
        check_shown(
            model, [*(end for end in ends if end.lower() not in ("start", "end")), *removals]
        )
        note("note: The what-if changes the drawn arcs of this tolerant map, and has no detours.")
        model = model.drawn()
    for source, target, probability in branches:
        graph = model.drawn()
        model = with_branch(
            graph, _source(graph, source), _activity(graph, target, "end"), _share(probability)
        )
    for name in dict.fromkeys(removals):
        model = without_activity(model, activity(name, "--remove"))
    return model


def _activity(graph: ActionGraph, text: str, terminal: str) -> str | None:
    """An activity called "start" or "end" wins; the empty text always means the terminal node."""
    name = activity(text, "--branch")
    return None if name not in graph.labels and name.lower() in (terminal, "") else name


def _source(graph: ActionGraph, text: str) -> str | int | None:
    if text in graph.labels or not text.startswith("node:"):
        return _activity(graph, text, "start")
    ids = graph.ids or tuple(map(str, range(graph.end)))
    if (wanted := text.removeprefix("node:")) not in ids:
        raise ModelError(f"no node has the id {wanted!r}; the model's .json file lists the ids")
    return ids.index(wanted)


def _share(text: str) -> float:
    try:
        return float(text[:-1]) / 100 if text.endswith("%") else float(text)
    except ValueError:
        raise click.BadParameter(
            f"{text!r} is no probability; write it like 0.25 or 25%.", param_hint="--branch"
        ) from None
