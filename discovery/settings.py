"""What a user can ask of a search, and the limits of it."""

import os
from collections.abc import Iterable
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Literal, get_args

from erel import ErelError
from erel.measure.background_names import BACKGROUNDS, Background

Pick = Literal["best", "knee", "mdl", "holdout"]
HoldoutBy = Literal["random", "time"]

# A run writes a model for nearly every size, so its output grows with the budget's square.
MAX_BUDGET = 2000


@dataclass(frozen=True)
class Settings:
    """All that decides a search's result, besides the log. See `discover`."""

    budget: int = 200
    split: bool = True
    trials: int = 200
    seed: int = 0
    background: Background = "uniform"
    keep: tuple[str, ...] = ()
    holdout: float | None = None
    holdout_by: HoldoutBy = "random"
    pick: Pick = "best"
    tolerant: bool = False
    parallel: bool = False

    def __post_init__(self) -> None:
        for name, least in (("budget", 1), ("trials", 0), ("seed", 0)):
            object.__setattr__(self, name, whole_number(name, getattr(self, name), least))
        for name in ("split", "tolerant", "parallel"):
            object.__setattr__(self, name, bool(getattr(self, name)))
        # Maps with blocks are tolerant.
        object.__setattr__(self, "tolerant", self.tolerant or self.parallel)
        if self.budget > MAX_BUDGET:
            raise ErelError(f"the budget is a model's size, and may be at most {MAX_BUDGET}")
        choices = {
            "background": BACKGROUNDS,
            "pick": get_args(Pick),
            "holdout_by": get_args(HoldoutBy),
        }
        for name, allowed in choices.items():
            if getattr(self, name) not in allowed:
                raise ErelError(f"{name} is {getattr(self, name)!r}; choose {', '.join(allowed)}")
        if self.holdout is None:
            if self.pick == "holdout" or self.holdout_by == "time":
                raise ErelError("no cases are held out; add a share such as --holdout 0.2")
        elif isinstance(self.holdout, Real) and 0 < float(self.holdout) < 1:
            object.__setattr__(self, "holdout", float(self.holdout))
        else:
            raise ErelError(
                f"holdout is {self.holdout!r}; give a share between 0 and 1, such as 0.2"
            )


def whole_number(name: str, value: object, least: int) -> int:
    """The value as an int. Raises `ErelError` unless it is a whole number from `least` on."""
    if not isinstance(value, Integral) or int(value) < least:
        raise ErelError(f"{name} is {value!r}; give a whole number from {least} on")
    return int(value)


def kept_names(keep: str | Iterable[str] | None) -> tuple[str, ...]:
    """The activities to keep, however they were given."""
    return (keep,) if isinstance(keep, str) else tuple(map(str, () if keep is None else keep))


def threads(jobs: int | None) -> int:
    """The threads to search with: by default one for each core that the process may use."""
    if jobs is not None:
        return whole_number("jobs", jobs, 1)
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def seconds(time_limit: float | None) -> float | None:
    """The time limit. Raises `ErelError` if it is negative or not a number."""
    if time_limit is not None and not time_limit >= 0:
        raise ErelError(f"the time limit is {time_limit}; give a number of seconds from 0 on")
    return time_limit
