"""Reading JSON as people and the paper's tools write it."""

import json
import re
from collections.abc import Mapping
from typing import Any

from erel.errors import ModelError
from erel.wording import quoted

# Strings are matched too, so that what is inside one is left alone.
_STRING = r'("(?:[^"\\]|\\.)*+"?)'
_COMMENT = re.compile(rf"{_STRING}|//[^\n]*|/\*.*?(?:\*/|\Z)", re.DOTALL)
_TRAILING_COMMA = re.compile(rf"{_STRING}|,(?=\s*+[\]}}])", re.DOTALL)


def parse(text: str) -> object:
    """The value of a JSON text, which may have comments and trailing commas."""
    try:
        try:
            return json.loads(text, object_pairs_hook=_object)
        except json.JSONDecodeError:
            tidy = _TRAILING_COMMA.sub(_blank, _COMMENT.sub(_blank, text))
            return json.loads(tidy, object_pairs_hook=_object)
    except json.JSONDecodeError as error:
        found = text[error.pos : error.pos + 20].partition("\n")[0]
        raise ModelError(
            f"line {error.lineno}, column {error.colno}: not valid JSON at "
            f"{quoted(found) if found else 'the end'} ({error.msg}); "
            "correct it there, or check that the file is complete"
        ) from None
    except ModelError:
        raise
    except (RecursionError, ValueError):
        raise ModelError("the JSON nests too deeply or has too long a number for a model") from None


def _blank(match: re.Match[str]) -> str:
    """Spaces in place of all but a string, so that errors keep their line and column."""
    return match[1] or re.sub(".", " ", match[0])


def _object(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    found: dict[str, Any] = {}
    for key, value in pairs:
        if found.setdefault(key, value) is not value and found[key] != value:
            raise ModelError(
                f"one object gives {quoted(key)} both as {quoted(found[key])} and as "
                f"{quoted(value)}; keep one"
            )
    return found


def member(record: object, key: str, where: str) -> object:
    """The value under a key that a JSON object must have."""
    if not isinstance(record, Mapping):
        raise ModelError(f'{where} is {quoted(record)}; write an object with a "{key}"')
    if key not in record:
        raise ModelError(f'{where} has no "{key}"; add one')
    return record[key]


def entries(document: object, key: str) -> list[tuple[str, object]]:
    """The items of a list that the document must have, each with its place for messages."""
    items = member(document, key, "the model")
    if not isinstance(items, list):
        raise ModelError(f'"{key}" is {quoted(items)}; write a list')
    return [(f'entry {place} of "{key}"', item) for place, item in enumerate(items, 1)]
