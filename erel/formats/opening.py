"""Getting a model file's text, and saying what a file is when it is no model."""

import json
import re

from erel.errors import ModelError
from erel.readers.decoding import declared_encoding

_GIVE_A_MODEL = "give a model file, such as the model.json that `discover` writes"
_NOT_MODELS = (
    (r"\s*\Z", "the file is empty"),
    (r"\x1f", "this is a gzip file, as event logs are and models are not"),
    (r"PK\x03\x04", "this is a workbook or a zip file, as event logs are and models are not"),
    (r"PAR1", "this is a Parquet table, so an event log rather than a model"),
    (r"\s*<.*<([\w.-]+:)?log[\s>]|\s*<log[\s>]", "this is an XES event log, not a model"),
    (r"(\s*#[^\n]*\n)*+\s*finite stochastic language", "this is a .slang event log, not a model"),
    (r'\s*\{.*"(ocel:[\w-]+|objectTypes|events)"', "this is an event log, not a model"),
    (r"(?i).*<(!doctype html|html)", "this is a web page, not a model"),
    (r".*<([\w.-]+:)?definitions[\s>]", "erel writes BPMN but does not read it"),
    (r".*<graphml[\s>]", "erel writes GraphML but reads it only through `erel.from_networkx`"),
    (r"\s*(strict\s+)?digraph", "erel writes DOT but does not read it"),
    (r"(?![\s{<\[])[^\n]*[,;\t|]", "this is a table, so an event log rather than a model"),
)


def decode(data: bytes, *, strict: bool = True) -> str:
    """The text, by its byte-order mark or XML declaration and else as UTF-8, with Unix lines."""
    encoding = declared_encoding(data) or json.detect_encoding(data)
    try:
        text = data.decode(encoding, "strict" if strict else "replace")
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        raise ModelError(
            f"line {line}: the text is not valid {encoding.upper()}; save the file as UTF-8"
        ) from None
    except (LookupError, UnicodeError):
        raise ModelError(f"the encoding {encoding!r} is unknown; save the file as UTF-8") from None
    return text.replace("\r\n", "\n").replace("\r", "\n").lstrip("\ufeff").removesuffix("\x1a")


def refusal(head: str) -> str | None:
    """Why a file that begins so is not a model that can be read, if that can be told."""
    for pattern, reason in _NOT_MODELS:
        if re.match(pattern, head, re.DOTALL):
            return f"{reason}; {_GIVE_A_MODEL}"
    return None
