"""Reading and writing the XML of model files."""

import re
from collections.abc import Iterable
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

from erel.errors import ModelError

_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def check_labels(labels: Iterable[str]) -> None:
    """Raise `ModelError` if XML has no way to write one of these activities."""
    for label in labels:
        if _NOT_IN_XML.search(label):
            raise ModelError(
                f"XML cannot hold the control character in activity {label!r}; "
                "rename the activity, or choose a format that is not XML"
            )


def parse(text: str) -> Element:
    """The root element, with namespaces taken off all tags."""
    if "<!ENTITY" in text:
        raise ModelError("the file declares XML entities, which are never expanded; remove them")
    try:
        root = ElementTree.fromstring(text.lstrip())
    except (ElementTree.ParseError, UnicodeError) as error:
        raise ModelError(
            f"not valid XML ({error}); correct it there, or check that the file is complete"
        ) from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def add(parent: Element, tag: str, text: object = None, /, **attributes: object) -> Element:
    """Give the parent a new last child, and return the child."""
    child = ElementTree.SubElement(parent, tag, {k: str(v) for k, v in attributes.items()})
    child.text = None if text is None else str(text)
    return child


def serialise(root: Element) -> str:
    """The indented text of a document."""
    ElementTree.indent(root)
    body = keep_returns(ElementTree.tostring(root, encoding="unicode"))
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{body}\n'


def keep_returns(xml: str) -> str:
    """Escape carriage returns, which a parser would otherwise turn into line feeds."""
    return xml.replace("\r", "&#13;")
