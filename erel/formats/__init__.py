"""Model files. A format is a module with `dumps` and perhaps `loads`, and a line in `FORMATS`."""

import os
import re
import warnings
from importlib import import_module
from pathlib import Path
from types import ModuleType
from typing import Any, NamedTuple

from erel.errors import ModelError
from erel.files import StrPath, write_text
from erel.formats.drawn_arcs import warn_of_loss
from erel.formats.opening import decode, refusal
from erel.formats.petri.pm4py_net import from_petri_net, is_pm4py_net
from erel.models.capabilities import require
from erel.models.model import Model, require_model

MAX_BYTES = 256 << 20
_HEAD_BYTES = 1 << 16
_COMMENTS = r"(?:\s*+#[^\n]*\n)*+\s*"


class Format(NamedTuple):
    """A file format. `signature` matches how its files begin; without one it is only written.

    detours, nets: whether it holds a tolerant map's detours, and any Petri net.
    """

    extension: str
    module_name: str
    signature: str | None = None
    detours: bool = False
    nets: bool = False

    @property
    def module(self) -> ModuleType:
        """The module that implements the format."""
        return import_module(f"erel.formats.{self.module_name}")


FORMATS = (
    Format(".json", "graph_json", r'\s*[{/].*"(nodes|arcs|format)"\s*:', detours=True),
    Format(
        ".sdfa",
        "sdfa_json",
        r'\s*([{/].*"(initialState|transitions)"\s*:|\[\s*[{\]])',
        detours=True,
    ),
    Format(".sdfm", "sdfm", rf"(?i){_COMMENTS}stochastic\s+directly\s+follows\s+model"),
    Format(
        ".slpn", "petri.slpn", rf"(?i){_COMMENTS}stochastic\s+labelled\s+Petri\s+net", nets=True
    ),
    Format(".pnml", "petri.pnml", r"\s*(<.*)?<([\w.-]+:)?pnml[\s>]", nets=True),
    Format(".dfg", "dfg", r"\s*[0-9]+[^\S\n]*\n"),
    Format(".bpmn", "bpmn.process"),
    Format(".graphml", "graphml"),
    Format(".dot", "dot"),
)


def read_model(path: StrPath | Any, *, as_net: bool = False) -> Model:
    """The model in a file, whose format is told by its content, or in pm4py's (net, markings).

    A deterministic Petri net becomes the graph of its markings, unless `as_net` keeps it a net.
    Raises `ModelError`, with the file and the place in it, if it holds no valid model.
    """
    if isinstance(path, str | os.PathLike):
        model = _read_file(path)
        for note in model.notes:
            warnings.warn(f"{path}: {note}", stacklevel=2)
    elif is_pm4py_net(path):
        model = from_petri_net(*(path if isinstance(path, tuple | list) else [path]))
    else:
        raise ModelError(
            f"the model is a {type(path).__name__}; give a file's path, or pm4py's net with its "
            "two markings"
        )
    return model if as_net else model.simplest()


def _read_file(path: StrPath) -> Model:
    try:
        if Path(path).is_dir():
            inside = Path(path) / "model.json"
            fix = f"give {inside}" if inside.is_file() else "give a model file"
            raise ModelError(f"cannot be read: it is a folder; {fix}")
        with Path(path).open("rb") as file:
            head = file.read(_HEAD_BYTES)
            found = _recognise(decode(head, strict=False), Path(path).suffix.lower())
            data = head + file.read(MAX_BYTES)
        if len(data) > MAX_BYTES:
            raise ModelError(f"a model file may have at most {MAX_BYTES >> 20} MB")
        model: Model = found.module.loads(decode(data))
    except OSError as error:
        raise ModelError(f"{path}: cannot be read: {error.strerror or error}") from error
    except ModelError as error:
        raise ModelError(f"{path}: {error}") from None
    return model


def write_model(model: Model, path: StrPath, *, timing_from: object = None) -> list[Path]:
    """Write the model in the format that the path's extension names, and return the files written.

    Beside `x.bpmn` goes `x.prosimos.json`, with the branch probabilities and with the times of
    the log `timing_from`. A file appears whole or not at all. A warning says so if the
    format keeps only a tolerant map's drawn arcs.
    Raises `ModelError` if there is no such format or it cannot hold the model.
    """
    require_model(model)
    found = format_for(path, timed=timing_from is not None, model=model)
    try:
        held = model if found.detours else model.exported()
        if found.extension == ".bpmn":
            from erel.formats.bpmn.prosimos import scenario

            diagram, parameters = scenario(model if model.is_tolerant else held, timing_from)
            texts = {Path(path): diagram, Path(path).with_suffix(".prosimos.json"): parameters}
        else:
            texts = {Path(path): found.module.dumps(held)}
    except ModelError as error:
        raise ModelError(f"{path}: {error}") from None
    if not found.detours:
        warn_of_loss(model, f"{path}: this format")
    for file, text in texts.items():
        write_text(file, text)
    return list(texts)


def format_for(path: StrPath, *, timed: bool = False, model: Model | None = None) -> Format:
    """The format to write under this name.

    Raises `ModelError` if none is, or it holds no times, or it needs a map and the model has none.
    """
    extension = Path(path).suffix.lower()
    found = next((known for known in FORMATS if known.extension == extension), None)
    if found is None:
        endings = ", ".join(known.extension for known in FORMATS)
        raise ModelError(
            f"{path}: the name gives no model format; end it in one of {endings}, "
            "or use `erel draw` for a picture"
        )
    if timed and extension != ".bpmn":
        raise ModelError(f"{path}: only .bpmn keeps times; use it, or leave out --timing-from")
    # The kinds with a file version of their own also have their own way into these formats.
    own_way = model and model.file_version > 1 and (found.detours or extension == ".bpmn")
    if model and not (found.nets or own_way):
        try:
            require(model, "draw")
        except ModelError as error:
            raise ModelError(f"{path}: {error}") from None
    return found


def _recognise(head: str, extension: str) -> Format:
    readable = [known for known in FORMATS if known.signature]
    for known in readable:
        if known.signature and re.match(known.signature, head, re.DOTALL):
            return known
    if reason := refusal(head):
        raise ModelError(reason)
    # The reader that the name points to can best say what is wrong.
    for known in readable:
        if known.extension == extension:
            return known
    endings = ", ".join(known.extension for known in readable)
    raise ModelError(f"this is not a model in a known format; erel reads {endings}")
