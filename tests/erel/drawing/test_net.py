from xml.etree import ElementTree

import pytest

import erel
from erel.drawing.net import net_picture
from erel.drawing.svg import svg
from erel.drawing.xdot import paint
from tests.erel.nets import net, optional_parallel
from tests.reference import words


def texts(model):
    root = ElementTree.fromstring(svg(net_picture(model)))
    return [text.text for text in root.iterfind(".//{*}text")]


def test_every_place_transition_and_arc_is_drawn_from_the_start_down():
    model = optional_parallel()
    picture = net_picture(model)
    assert len(picture.boxes) + len(picture.arrows) == model.size
    top, *_, bottom = sorted(
        zip(picture.boxes, picture.centres, strict=True), key=lambda b: b[1].imag
    )
    assert (top[0].lines[0].text, bottom[0].lines[0].text) == ("●", "■")


def test_equal_weights_are_not_passed_off_as_findings():
    shown = texts(optional_parallel())
    assert not any("%" in text or text.startswith("w ") for text in shown)
    assert "All weights are equal" in " ".join(shown)


def test_a_retuned_net_shows_weights_and_each_choices_share():
    shown = texts(erel.retune(words(abd=7, acbd=2, abcd=1), optional_parallel()))
    assert sorted(text for text in shown if text.endswith("%")) == ["30%", "70%"]
    assert sum(text.startswith("w ") for text in shown) == 5


def test_names_stay_text_and_a_net_that_never_ends_is_still_drawn():
    shown = texts(net(("i", "<b>&", 2, "pp"), ("p", None, 1, "p")))
    assert {"<b>&", "×2", "w 2"} <= set(shown)


@pytest.mark.parametrize(("file_format", "start"), [("png", b"\x89PNG"), ("pdf", b"%PDF")])
def test_a_net_is_painted(file_format, start):
    assert paint(net_picture(optional_parallel()), file_format).startswith(start)
