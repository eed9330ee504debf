"""Drawing models as process maps."""

from pathlib import Path

from erel.errors import ErelError
from erel.files import StrPath, replacing
from erel.models.model import Model, require_model

FORMATS = ("svg", "png", "pdf")


def to_svg(model: Model) -> str:
    """The model's process map as the text of an SVG file."""
    return _image(model, "svg").decode()


def draw(model: Model, path: StrPath) -> None:
    """Write the model's process map as SVG, PNG or PDF, by the path's suffix.

    An SDFA is drawn as its action graph. Raises `ErelError` for another suffix, or if the file
    cannot be written.
    """
    require_model(model)
    file_format = Path(path).suffix.lower().removeprefix(".")
    if file_format not in FORMATS:
        raise ErelError(
            f"{path}: the name does not tell a picture format; end it in .svg, .png or .pdf"
        )
    image = _image(model, file_format)
    with replacing(path) as scratch:
        scratch.write_bytes(image)


def _image(model: Model, file_format: str) -> bytes:
    from erel.drawing.layout import pictures
    from erel.drawing.svg import svg
    from erel.drawing.xdot import paint

    (picture,) = pictures([model])
    return svg(picture).encode() if file_format == "svg" else paint(picture, file_format)
