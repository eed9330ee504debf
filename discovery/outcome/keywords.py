"""Sentences are written with the commands' flags; Python users get them with keywords."""

import re

_FLAG = re.compile(
    r"(?<![\w'-])--(?:(?P<chooser>pick|holdout-by|lifecycle|time-format) (?P<choice>[a-z][a-z-]*)"
    r"|(?P<name>[a-z][a-z-]*)(?: (?P<value>\d+(?:\.\d+)?|'[^']*'))?)"
)
_SWITCHES = {"tolerant", "detours", "skip-bad-rows"}


def as_keywords(text: str) -> str:
    """The text with `--pick mdl` as `pick="mdl"`, `--holdout 0.2` as `holdout=0.2`, and so on."""
    return _FLAG.sub(_keyword, text)


def _keyword(flag: re.Match[str]) -> str:
    name = flag["chooser"] or flag["name"]
    if name == "no-split":
        return "split=False"
    value = f'"{flag["choice"]}"' if flag["choice"] else flag["value"]
    return f"{name.replace('-', '_')}={'True' if name in _SWITCHES else value or '…'}"
