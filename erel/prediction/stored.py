"""A predictor's file: JSON with a version."""

import json
from collections.abc import Mapping
from datetime import datetime
from pathlib import Path
from typing import Any, get_args

import numpy as np

from erel.cases import Kind
from erel.errors import ModelError
from erel.files import StrPath, write_text
from erel.formats.json_text import member, parse
from erel.formats.opening import decode
from erel.formats.trees_json import trees_from_json, trees_to_json
from erel.formats.values import activity, whole
from erel.prediction.estimates import Estimate, RemainingTime
from erel.prediction.forecast import iso_time
from erel.prediction.learning import Learned
from erel.rules.trees import Trees
from erel.running.endings import Endings
from erel.running.life_table import INTERVALS
from erel.running.timeline import Floats
from erel.wording import listed, quoted

FORMAT, VERSION = "erel-predictor", 1

_SAVE_ONE = "give a file that `erel predict --save-predictor` wrote"


def write_learned(learned: Learned, path: StrPath) -> None:
    """Write the rules, whole or not at all."""
    assert learned.steps is not None
    endings, remaining = learned.endings, learned.remaining
    document = {
        "format": FORMAT,
        "version": VERSION,
        "cases": learned.cases,
        "as_of": None if learned.as_of is None else iso_time(learned.as_of),
        "preparation": learned.preparation,
        "attributes": learned.attributes,
        "steps": trees_to_json(learned.steps),
        "next": trees_to_json(learned.next.trees),
        "endings": endings and _with_table(endings.trees, endings.running),
        "remaining": remaining
        and _with_table(remaining.trees, remaining.shares) | {"edges": remaining.edges.tolist()},
        "outcomes": {name: _with_table(e.trees, e.shares) for name, e in learned.outcomes.items()},
    }
    write_text(path, json.dumps(document, ensure_ascii=False, separators=(",", ":")) + "\n")


def read_learned(path: StrPath) -> Learned:
    """The rules in a file. Raises `ModelError`, with the file's name, if it holds none."""
    try:
        data = Path(path).read_bytes()
    except OSError as error:
        raise ModelError(f"{path}: cannot be read: {error.strerror}; {_SAVE_ONE}") from None
    try:
        is_object = decode(data[:100], strict=False).lstrip().startswith("{")
        return _learned(parse(decode(data)) if is_object else None)
    except ModelError as error:
        raise ModelError(f"{path}: {error}") from None


def _with_table(trees: Trees, table: Floats) -> dict[str, Any]:
    rows = [[number or 0 for number in row] for row in table.round(6).tolist()]
    return {"rules": trees_to_json(trees), "table": rows}


def _learned(document: object) -> Learned:
    if not isinstance(document, Mapping) or document.get("format") != FORMAT:
        raise ModelError(f"this is not a predictor; {_SAVE_ONE}")
    if (version := whole(member(document, "version", "the predictor"), '"version"')) > VERSION:
        raise ModelError(
            f"the file is in version {version} of the predictor format, and this erel reads up to "
            f"version {VERSION}; upgrade erel"
        )

    def part(key: str, kind: type = dict, optional: bool = False) -> Any:
        value = member(document, key, "the predictor")
        if not (isinstance(value, kind) or (optional and value is None)):
            raise _damaged(key, f"is {quoted(value)}")
        return value

    if any(kind not in get_args(Kind) for kind in part("attributes").values()):
        raise _damaged("attributes", f"has a kind other than {listed(get_args(Kind))}")
    as_of, endings, remaining = part("as_of", str, True), part("endings", dict, True), None
    try:
        seconds = None if as_of is None else datetime.fromisoformat(as_of).timestamp()
    except ValueError:
        raise _damaged("as_of", f"is {quoted(as_of)}") from None
    if (record := part("remaining", dict, True)) is not None:
        edges = _numbers(member(record, "edges", '"remaining"'), "remaining")
        if edges.ndim != 1 or len(edges) < 2 or (np.diff(edges) < 0).any():
            raise _damaged("remaining", "has edges that do not rise")
        remaining = RemainingTime(*_table(record, "remaining", len(edges) - 1), edges)
    following, steps = _trees(part("next"), "next", 0), _trees(part("steps"), "steps", 1)
    return Learned(
        part("cases", int),
        seconds,
        part("preparation"),
        part("attributes"),
        None if endings is None else Endings(*_table(endings, "endings", INTERVALS)),
        Estimate(following, following.probabilities),
        remaining,
        {
            activity(k, "an outcome"): Estimate(*_table(v, k, 2))
            for k, v in part("outcomes").items()
        },
        steps,
    )


def _trees(record: object, key: str, ends: int | None = None) -> Trees:
    """ends: if the classes are the activities, how many more there are for the end."""
    try:
        trees = trees_from_json(record)
    except ModelError as error:
        raise ModelError(f"in {quoted(key)}: {error}") from None
    if not trees.by_activity or (
        ends is not None and trees.classes != len(trees.activities) + ends
    ):
        raise _damaged(key, "does not have a tree and a class for each activity")
    return trees


def _table(record: object, key: str, width: int) -> tuple[Trees, Floats]:
    trees = _trees(member(record, "rules", quoted(key)), key)
    table = _numbers(member(record, "table", quoted(key)), key)
    if table.shape != (len(trees), width) or (table > 1).any():
        raise _damaged(key, f"needs a table of {len(trees):,} rows with {width} probabilities each")
    return trees, table


def _numbers(values: object, key: str) -> Floats:
    try:
        numbers = np.array(values, np.float64)
    except (TypeError, ValueError, OverflowError):
        numbers = np.array(np.nan)
    if not (np.isfinite(numbers) & (numbers >= 0)).all():
        raise _damaged(key, "has something else than rows of numbers from 0")
    return numbers


def _damaged(key: str, fault: str) -> ModelError:
    return ModelError(f"{quoted(key)} {fault}; the file is damaged, so save the predictor again")
