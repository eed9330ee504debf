"""Version 3 of the model file: a rule model, as its activities and a tree for each."""

from collections.abc import Mapping
from typing import Any

from erel.formats.node_link import preparation_of
from erel.formats.trees_json import trees_from_json, trees_to_json
from erel.rules.model import RuleModel


def to_document(model: RuleModel) -> dict[str, Any]:
    """The model as the JSON object of a model file, but for the format and the version."""
    known = {} if model.preparation is None else {"preparation": dict(model.preparation)}
    return known | trees_to_json(model.trees, of_next=True)


def from_document(document: Mapping[str, Any]) -> RuleModel:
    """The model of such an object. Raises `ModelError`, with the place, if it is invalid."""
    trees = trees_from_json({key: document[key] for key in {"activities", "trees"} & set(document)})
    return RuleModel(trees, preparation_of(document.get("preparation")))
