"""The choice between a deterministic Petri net and its process map."""

from typing import cast

import click

from erel.cli.terminal import note
from erel.formats import read_model
from erel.models.model import Model
from erel.models.petri.net import PetriNet

as_net_option = click.option(
    "--as-net", is_flag=True, help="Keep a deterministic Petri net a net, not its process map."
)


def given_model(path: str, *, as_net: bool) -> Model:
    """The file's model, with a note if a net that is more than a state machine becomes a map."""
    model = read_model(path, as_net=True)
    simpler = model if as_net else model.simplest()
    # Of a net that is only a state machine, the map is the same thing in other words.
    if simpler is not model and any(
        t.consumes.total() > 1 for t in cast("PetriNet", model).transitions
    ):
        note(
            f"note: {path}: the net is deterministic, so it is taken as its process map, of size "
            f"{simpler.size}; --as-net keeps it a net, of size {model.size}"
        )
    return simpler
