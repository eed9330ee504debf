"""Options that several commands have."""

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

    `--model *.json` then does what it seems to.
    """

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        many = {flag for p in self.params if (p.metavar or "").endswith("...") for flag in p.opts}
        spelled_out: list[str] = []
        for word in args:
            if not word.startswith("-") and len(spelled_out) > 1 and spelled_out[-2] in many:
                spelled_out.append(spelled_out[-2])
            spelled_out.append(word)
        return super().parse_args(ctx, spelled_out)
