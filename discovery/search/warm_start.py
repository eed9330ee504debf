"""What a search is given to start from."""

from collections.abc import Sequence
from dataclasses import dataclass

from erel import Model


@dataclass(frozen=True)
class WarmStart:
    """Models to start from, and whether any may come from cases that are now held out."""

    models: Sequence[Model] = ()
    saw_holdout: bool = False
