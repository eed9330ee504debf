"""The options by which `erel simulate` and `erel analyse` change a model."""

from collections.abc import Callable
from functools import wraps
from typing import Any, NamedTuple

import click

from erel.cli.terminal import note
from erel.errors import ModelError
from erel.formats.values import activity
from erel.models.model import Model
from erel.simulation.what_if import Scenario, WhatIf, scenario_of

FLAGS = "--branch, --remove, --wait or --work"
# A bare number below this may be meant as a factor, as in 0.5 or 2.
_LEAST_BARE_PERCENT = 5


class Changes(NamedTuple):
    """The what-if options, with the activities as they were typed."""

    branches: tuple[tuple[str, str, float], ...]
    removals: tuple[str, ...]
    waits: dict[str, float]
    works: dict[str, float]

    def scenario(self, model: Model) -> Scenario:
        """The model with these changes. Raises `ModelError` if they name what it lacks."""
        what_if = WhatIf(
            [(_source(model, a), _activity(model, b, "end"), p) for a, b, p in self.branches],
            [activity(name, "--remove") for name in self.removals],
            self.waits,
            self.works,
        )
        scenario = scenario_of(model, what_if)
        if what_if and model.is_tolerant:
            note(f"note: The what-if changes the drawn arcs of this {model.kind}, not its detours.")
        return scenario


def what_if_options(callback: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options to a command, which gets them as the keyword `changes`."""

    @click.option(
        "--branch",
        "branches",
        nargs=3,
        multiple=True,
        metavar="FROM TO PROBABILITY",
        help="What if activity TO followed FROM with this probability? The other ways on rescale. "
        "FROM may be 'start' or 'node:ID', and TO 'end'. May be repeated.",
    )
    @click.option(
        "--remove",
        "removals",
        multiple=True,
        metavar="ACTIVITY",
        help="What if cases skipped this activity, and the wait before it? May be repeated.",
    )
    @click.option(
        "--wait",
        "waits",
        nargs=2,
        multiple=True,
        metavar="ACTIVITY PERCENT",
        help="What if the wait before this activity were this share of what it is? 50% halves it. "
        "Needs --timing-from. May be repeated.",
    )
    @click.option(
        "--work",
        "works",
        nargs=2,
        multiple=True,
        metavar="ACTIVITY PERCENT",
        help="As --wait, for the activity's own duration. The log must tell when work starts.",
    )
    @wraps(callback)
    def with_changes(
        *,
        branches: tuple[tuple[str, str, str], ...],
        removals: tuple[str, ...],
        waits: tuple[tuple[str, str], ...],
        works: tuple[tuple[str, str], ...],
        **keywords: Any,
    ) -> Any:
        changes = Changes(
            tuple((source, target, _share(text)) for source, target, text in branches),
            removals,
            _factors(waits, "--wait"),
            _factors(works, "--work"),
        )
        return callback(changes=changes, **keywords)

    return with_changes


def _activity(model: Model, text: str, terminal: str) -> str | None:
    """An activity called "start" or "end" wins; the empty text always means the terminal node."""
    name = activity(text, "--branch")
    return None if name not in model.shown and name.lower() in (terminal, "") else name


def _source(model: Model, text: str) -> str | int | None:
    if text in model.shown or not text.startswith("node:"):
        return _activity(model, text, "start")
    graph = model.drawn()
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


def _factors(given: tuple[tuple[str, str], ...], flag: str) -> dict[str, float]:
    factors: dict[str, float] = {}
    for typed, text in given:
        if (name := activity(typed, flag)) in factors:
            raise click.BadParameter(f"{name!r} is given twice; keep one.", param_hint=flag)
        try:
            percent = float(text.removesuffix("%"))
        except ValueError:
            percent = -1
        is_unclear = text.startswith("+") or (0 < percent < _LEAST_BARE_PERCENT and "%" not in text)
        if is_unclear or not percent >= 0:
            raise click.BadParameter(
                f"{text!r} does not say what share of the time remains; write 50% for half as "
                "long, or 200% for twice.",
                param_hint=flag,
            )
        factors[name] = percent / 100
    return factors
