"""Drawing models as process maps."""

from pathlib import Path

from erel.drawing.picture import Picture
from erel.errors import ErelError, ModelError
from erel.files import StrPath, replacing
from erel.models.model import Model, require_model
from erel.models.petri.net import PetriNet

FORMATS = ("svg", "png", "pdf")


def to_svg(model: Model) -> str:
    """The model's process map as the text of an SVG file."""
    return _image(_picture(model), "svg").decode()


def draw(model: Model, path: StrPath, *, timing_from: object = None) -> None:
    """Write the model's process map as SVG, PNG or PDF, by the path's suffix.

    With `timing_from`, a log or whatever `read_log` takes, the arcs show its cases' median and
    mean waits. An SDFA is drawn as its action graph, and a Petri net as a net, without waits. A
    PNG or PDF warns of characters that no installed font has. Raises `ErelError` for another
    suffix, if the file cannot be written, or if the log has no timestamps.
    """
    require_model(model)
    picture_format(path)
    write_picture(
        _picture(model) if timing_from is None else _timed_picture(model, timing_from), path
    )


def write_picture(picture: Picture, path: StrPath) -> None:
    """Write the picture in the format that the path's suffix names."""
    image = _image(picture, picture_format(path))
    with replacing(path) as scratch:
        scratch.write_bytes(image)


def picture_format(path: StrPath) -> str:
    """The format that the path's suffix names. Raises `ErelError` if it names none."""
    file_format = Path(path).suffix.lower().removeprefix(".")
    if file_format not in FORMATS:
        raise ErelError(
            f"{path}: the name does not tell a picture format; end it in .svg, .png or .pdf"
        )
    return file_format


def _image(picture: Picture, file_format: str) -> bytes:
    from erel.drawing.svg import svg
    from erel.drawing.xdot import paint

    return svg(picture).encode() if file_format == "svg" else paint(picture, file_format)


def _picture(model: Model) -> Picture:
    from erel.drawing.layout import pictures
    from erel.drawing.net import net_picture

    return net_picture(model) if isinstance(model, PetriNet) else pictures([model])[0]


def _timed_picture(model: Model, log: object) -> Picture:
    from erel.drawing.timing import timed
    from erel.measure.waits import waits

    if isinstance(model, PetriNet):
        raise ModelError(
            "waits are shown on process maps only, and this is a Petri net; draw it without a "
            "log, or draw a map of the log, such as its overview"
        )
    return timed(_picture(model), waits(log, model))
