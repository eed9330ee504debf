"""Options that several commands have."""

import glob
import os

import click

from erel.measure.background_names import BACKGROUNDS

background_option = click.option(
    "--background",
    type=click.Choice(BACKGROUNDS),
    default="uniform",
    help="How traces that do not fit the model are coded.",
)


class ManyValuesCommand(click.Command):
    """A command whose repeatable options with `...` in their metavar also take several values.

    `--model *.json` then does what it seems to, also where no shell expands the pattern.
    """

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        many = {flag for p in self.params if (p.metavar or "").endswith("...") for flag in p.opts}
        spelled_out: list[str] = []
        for given in args:
            # Such options name files. Others' values may have a * of their own, and are left alone.
            theirs = not given.startswith("-") and not many.isdisjoint(spelled_out[-2:])
            for word in _matches(given) if theirs else [given]:
                if theirs and spelled_out[-1] not in many:
                    spelled_out.append(spelled_out[-2])
                spelled_out.append(word)
        return super().parse_args(ctx, spelled_out)


def _matches(pattern: str) -> list[str]:
    """The paths that a pattern stands for; itself, if it is a path or matches none."""
    found = [] if os.path.lexists(pattern) else glob.glob(pattern)  # noqa: PTH207
    return sorted(found) or [pattern]
