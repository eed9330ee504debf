"""Decision trees as JSON values: each tree is nested, and names its activities."""

import itertools
import json
import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, get_args

import numpy as np

from erel.errors import ModelError
from erel.formats.json_text import entries, member
from erel.formats.tolerant_json import plain
from erel.formats.values import activity, number, whole
from erel.rules.questions import KINDS, Question
from erel.rules.steps import Unit
from erel.rules.trees import Cells, Fork, Trees, numbered, stumps
from erel.wording import listed, nearest, quoted

Json = dict[str, Any]

_DEEPEST = 200
_LARGEST = 10**9
_FORK_KEYS = ("ask", "yes", "no", "price", "design_effect")


def trees_to_json(trees: Trees, *, of_next: bool = False) -> Json:
    """The trees as an object. With `of_next`, the classes are named as activities and the end."""

    def written(node: int) -> Json:
        cases = {} if trees.reached is None else {"cases": plain(trees.reached[node])}
        if fork := trees.forks.get(node):
            effect = {"design_effect": fork.design_effect} if fork.design_effect != 1 else {}
            asked = {"ask": _question_json(fork.question), "price": round(fork.price, 3)}
            return asked | effect | cases | {"yes": written(fork.yes), "no": written(fork.no)}
        classes, counts = trees.counts_at(node)
        found = dict(zip(classes.tolist(), map(plain, counts), strict=True))
        if not of_next:
            return cases | {"counts": {str(target): n for target, n in found.items()}}
        end = {"end": found.pop(trees.classes - 1)} if trees.classes - 1 in found else {}
        return cases | {"next": {trees.activities[i]: n for i, n in found.items()}} | end

    document: Json = {"activities": list(trees.activities)}
    document |= {} if of_next else {"classes": trees.classes}
    if not trees.by_activity:
        return document | {"tree": written(0)}
    roots = [(None, len(trees.activities) + 1), *zip(trees.activities, itertools.count(1))]
    return document | {"trees": [{"after": name} | written(node) for name, node in roots]}


def trees_from_json(document: object) -> Trees:
    """The trees of such an object. Raises `ModelError`, with the place, if it is invalid."""
    names = tuple(activity(name, where) for where, name in entries(document, "activities"))
    if twice := [name for name, count in Counter(names).items() if count > 1]:
        raise ModelError(f'"activities" lists {quoted(twice[0])} twice; remove one')
    assert isinstance(document, Mapping)
    classes = _count(document["classes"], '"classes"') if "classes" in document else None
    reader = _Reader(stumps(names, classes or len(names) + 1, "tree" not in document), not classes)
    if "tree" in document:
        reader.read(document["tree"], 0, "the tree", 0)
        return reader.trees()
    seen = set()
    for where, tree in entries(document, "trees"):
        after = member(tree, "after", where)
        root = len(names) if after is None else reader.symbol(after, f'"after" of {where}')
        where = "the tree at the start" if after is None else f"the tree after {quoted(after)}"
        if root in seen:
            raise ModelError(f"{where} is given twice; remove one")
        seen.add(root)
        reader.read(tree, root + 1, where, 0)
    return reader.trees()


class _Reader:
    """Gathers the nodes of nested trees."""

    def __init__(self, empty: Trees, of_next: bool) -> None:
        self._empty, self._of_next = empty, of_next
        self._symbols = {name: symbol for symbol, name in enumerate(empty.activities)}
        self._forks: dict[int, Fork] = {}
        self._cells: list[tuple[int, int, float]] = []
        self._cases: dict[int, float] = {}
        self._free = itertools.count(len(empty))

    def trees(self) -> Trees:
        forks, numbers = numbered(range(len(self._empty)), self._forks)
        rows = sorted((numbers[node], target, n) for node, target, n in self._cells if n)
        nodes, classes, counts = np.array(rows, np.float64).reshape(-1, 3).T
        cells = Cells(nodes.astype(np.intp), classes.astype(np.intp), counts)
        trees = replace(self._empty, forks=forks, leaf_cells=cells)
        if not self._cases:
            return trees
        reached = trees.totals.copy()
        reached[[numbers[node] for node in self._cases]] = list(self._cases.values())
        if trees.by_activity:
            reached[0] = reached[: trees.first_child][1:].max()
        return replace(trees, reached=reached)

    def symbol(self, value: object, what: str) -> int:
        name = activity(value, what)
        if name not in self._symbols:
            raise ModelError(
                f'{what} names {quoted(name)}, which is not in "activities"; list it there, '
                f"or correct it ({nearest(name, self._symbols)})"
            )
        return self._symbols[name]

    def read(self, record: object, node: int, where: str, depth: int) -> None:
        if not isinstance(record, Mapping):
            raise ModelError(f'{where} is {quoted(record)}; write an object with "ask" or "next"')
        if depth > _DEEPEST:
            raise ModelError(f"a tree has over {_DEEPEST} questions in a row; make it shallower")
        is_fork = any(key in record for key in _FORK_KEYS[:3])
        of_leaf = ("next", "end") if self._of_next else ("counts",)
        # A misspelt key would lose its counts without a word.
        if unknown := set(record) - {*(_FORK_KEYS if is_fork else of_leaf), "cases", "after"}:
            raise ModelError(
                f'{where} has {quoted(min(unknown))}; a node has either "ask", "yes" and "no", or '
                f"its counts under {' and '.join(map(json.dumps, of_leaf))}"
            )
        if "cases" in record:
            self._cases[node] = _amount(record["cases"], f'"cases" of {where}')
        if not is_fork:
            self._cells += [(node, *cell) for cell in self._leaf(record, where).items()]
            return
        question = self._question(member(record, "ask", where), f'"ask" of {where}')
        price = _amount(record.get("price", 0), f'"price" of {where}')
        effect = max(_amount(record.get("design_effect", 1), f'"design_effect" of {where}'), 1)
        fork = self._forks[node] = Fork(question, next(self._free), next(self._free), price, effect)
        for key, child in (("yes", fork.yes), ("no", fork.no)):
            below = f"{where} > {key}"
            self.read(member(record, key, where), child, below, depth + 1)

    def _leaf(self, record: Mapping[str, object], where: str) -> dict[int, float]:
        key, last = "next" if self._of_next else "counts", self._empty.classes - 1
        counts = record.get(key, {})
        if not isinstance(counts, Mapping):
            raise ModelError(f'"{key}" of {where} is {quoted(counts)}; write an object of counts')
        found = {last: _amount(record["end"], f'"end" of {where}')} if "end" in record else {}
        for name, count in counts.items():
            what = f'"{key}" of {where}'
            target = self.symbol(name, what) if self._of_next else whole(name, what)
            if not 0 <= target <= last:
                raise ModelError(f"{what} has class {target}; the classes are 0 to {last}")
            found[target] = found.get(target, 0) + _amount(count, f"{quoted(name)} in {what}")
        return found

    def _question(self, record: object, where: str) -> Question:
        kind = member(record, "kind", where)
        if kind not in KINDS:
            raise ModelError(f"{where} has the kind {quoted(kind)}; write one of {listed(KINDS)}")
        assert isinstance(record, Mapping)
        question = Question(KINDS[KINDS.index(kind)])
        if not question.is_context:
            value = _count(member(record, "value", where), f'"value" in {where}')
            if question.activity is None:
                return question._replace(value=value)
            symbol = self.symbol(member(record, "activity", where), where)
            return question._replace(subject=self._empty.activities[symbol], value=value)
        question = question._replace(subject=str(member(record, "column", where)))
        if kind == "among":
            labels = member(record, "labels", where)
            if not isinstance(labels, list) or not labels:
                raise ModelError(f'"labels" in {where} is {quoted(labels)}; write a list of texts')
            return question._replace(labels=tuple(map(str, labels)))
        if kind == "at_least":
            least, unit = member(record, "value", where), record.get("unit", "number")
            if unit not in get_args(Unit):
                raise ModelError(f'"unit" in {where} must be one of {listed(get_args(Unit))}')
            if not isinstance(least, float) or not math.isfinite(least):
                least = number(least, f'"value" in {where}')
            return question._replace(value=float(least), unit=unit)
        return question


def _question_json(question: Question) -> Json:
    kind, subject, value, labels, unit = question
    found: Json = {"kind": kind}
    if question.is_context or question.activity is not None:
        found["column" if question.is_context else "activity"] = subject
    if kind == "among":
        return found | {"labels": list(labels)}
    if kind == "at_least":
        return found | {"value": value, "unit": unit}
    return found if kind == "known" else found | {"value": int(value)}


def _amount(value: object, what: str) -> float:
    if (found := number(value, what)) < 0:
        raise ModelError(f"{what} is {quoted(value)}; write a number from 0")
    return float(found)


def _count(value: object, what: str) -> int:
    if not 1 <= (found := whole(value, what)) <= _LARGEST:
        raise ModelError(f"{what} is {quoted(value)}; write a whole number from 1 to {_LARGEST:,}")
    return found
