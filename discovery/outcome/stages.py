"""The stages of a search. Each starts from the frontier of the one before, and widens it."""

from typing import Literal, NamedTuple


class Stage(NamedTuple):
    """A family of models that is searched in one go.

    name: also names its stored study and, unless it is a run's last, its table and subfolder.
    split: whether an activity may have several nodes.
    rule, models, column, curve: how the summary and the charts speak of it.
    trial_share, most_trials, time_share: its part of the trials and of a time limit, unless it is
        a run's last, which gets the rest.
    effort: the length of its trials, against that of the longest.
    """

    name: Literal["plain", "split"]
    split: bool
    rule: str
    models: str
    column: str
    curve: str
    trial_share: float = 1.0
    most_trials: int = 2**63
    time_share: float = 1.0
    effort: float = 1.0


# Plain graphs are few and quickly searched, so a small part of the work suffices for them. The cap
# and the share of a time limit leave time for split graphs in a run with very many trials.
PLAIN = Stage(
    "plain",
    split=False,
    rule="one node an activity",
    models="the models without split nodes",
    column="no copies",
    curve="Plain graphs",
    trial_share=0.2,
    most_trials=200,
    time_share=0.25,
    effort=0.5,
)
SPLIT = Stage(
    "split",
    split=True,
    rule="split nodes allowed",
    models="the models with split nodes",
    column="split",
    curve="With split nodes",
)
STAGES = (PLAIN, SPLIT)


def stages_of(*, split: bool) -> tuple[Stage, ...]:
    """The stages of a run, in order."""
    return tuple(stage for stage in STAGES if split or not stage.split)
