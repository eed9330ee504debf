"""A program written against a release keeps working: its names, arguments and flags remain."""

import json
from pathlib import Path

import pytest

from tests import interface

RELEASES = sorted(Path(__file__).with_name("frozen").glob("interface-*.json"))
NAMES, FLAGS = dict(interface.names()), dict(interface.flags())


def broken_calls(old, new):
    """How calls that suited the old parameters can fail with the new ones."""
    by_name = {name: (kind, default) for name, kind, default in new}
    for place, (name, kind, default) in enumerate(old):
        if name not in by_name:
            yield f"{name} is gone"
        elif kind != "KEYWORD_ONLY" and (new[place:] or [[]])[0][:2] != [name, kind]:
            yield f"{name} has moved"
        elif default not in (None, by_name[name][1]):
            yield f"{name} has another default"
    for name in by_name.keys() - {name for name, _, _ in old}:
        if by_name[name][1] is None and not by_name[name][0].startswith("VAR_"):
            yield f"{name} is new and required"


@pytest.fixture(params=RELEASES, ids=lambda path: path.stem)
def release(request):
    return json.loads(request.param.read_text("utf-8"))


def test_the_first_release_is_frozen():
    assert "interface-ade1893" in [path.stem for path in RELEASES]


def test_released_names_take_their_released_arguments(release):
    assert release["names"].keys() - NAMES.keys() == set()
    faults = {
        name: list(broken_calls(old, NAMES[name] or []))
        for name, old in release["names"].items()
        if old is not None
    }
    assert {name: found for name, found in faults.items() if found} == {}


def test_released_flags_mean_what_they_meant(release):
    assert release["flags"].keys() - FLAGS.keys() == set()
    for flag, old in release["flags"].items():
        new = FLAGS[flag]
        assert (new["values"], new["default"]) == (old["values"], old["default"]), flag
        assert new["required"] <= old["required"], flag
        assert new["repeatable"] >= old["repeatable"], flag
        assert set(new["choices"]) >= set(old["choices"]), flag
    commands = {flag.rpartition(" ")[0] for flag in release["flags"]}
    added = FLAGS.keys() - release["flags"].keys()
    assert [f for f in added if FLAGS[f]["required"] and f.rpartition(" ")[0] in commands] == []


@pytest.mark.parametrize(
    ("changed", "fault"),
    [
        (lambda log, *, seed=0: None, "size is gone"),
        (lambda log, extra=1, size=2, *, seed=0: None, "size has moved"),
        (lambda log, size=3, *, seed=0: None, "size has another default"),
        (lambda log, size=2, *, seed=0, name: None, "name is new and required"),
    ],
)
def test_a_change_that_breaks_calls_is_found(changed, fault):
    old = interface.parameters(lambda log, size=2, *, seed=0: None)
    assert list(broken_calls(old, interface.parameters(changed))) == [fault]
