"""The backgrounds' names, for options and settings, which must not wait for NumPy to load."""

from typing import Literal, get_args

Background = Literal["uniform", "zero-order", "restricted"]
BACKGROUNDS: tuple[Background, ...] = get_args(Background)
