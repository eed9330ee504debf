"""Replacing the files that an earlier run wrote into a folder, and no others.

`run.json` lists the files that its run wrote, each with a digest that shows a later edit.
"""

import contextlib
import hashlib
import json
import os
import re
import tempfile
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import Any

from discovery.outcome.stages import STAGES
from discovery.output.places import MAIN, place_of
from erel import ErelError
from erel.files import probe, write_text

FORMAT, VERSION = "erel-run", 2

_PLACES = (MAIN, *map(place_of, STAGES[:-1]))
_SUBFOLDERS = [place.subfolder for place in _PLACES]
_MODEL_FILE = re.compile(rf"({'|'.join(_SUBFOLDERS)})/size-\d{{4}}\.json")
_OTHER_FILES = {
    *(place.table for place in _PLACES),
    *("model.json", "model.svg", "overview.json", "overview.svg", "frontier.svg", "report.html"),
}


def is_ours(name: str) -> bool:
    """Whether a run could write a file with this path in its folder."""
    return name in _OTHER_FILES or _MODEL_FILE.fullmatch(name) is not None


def read_run(folder: Path) -> dict[str, Any] | None:
    """The folder's `run.json`; None if it has none of ours. Raises `ErelError` if it is newer."""
    try:
        run = json.loads((folder / "run.json").read_bytes())
    except (OSError, ValueError):
        return None
    if not isinstance(run, dict) or run.get("format") != FORMAT:
        return None
    if run.get("version") not in range(1, VERSION + 1):
        raise ErelError(
            f"{folder}: written in folder format {run.get('version')}, and this erel knows "
            f"formats up to {VERSION}; upgrade erel, or use another folder"
        )
    return run


def _digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:16]


def claim(folder: Path) -> dict[str, str]:
    """The digests of an earlier run's files. Raises `ErelError` if a run may not write there."""
    run = read_run(folder)
    lists = [
        files for key in ("files", "replacing") if isinstance(files := (run or {}).get(key), dict)
    ]
    try:
        nearest = next(path for path in (folder, *folder.absolute().parents) if path.exists())
        probe(nearest)
        paths = [*folder.glob("*"), *(p for sub in _SUBFOLDERS for p in (folder / sub).glob("*"))]
        found = {path.relative_to(folder).as_posix(): path for path in sorted(paths)}
        earlier = {
            name: _digest(path.read_bytes()) for name, path in found.items() if is_ours(name)
        }
    except OSError as error:
        raise ErelError(
            f"{folder}: cannot be written: {error.strerror}; choose another --out"
        ) from error
    for name, path in found.items():
        if (
            (name in earlier and not any(files.get(name) == earlier[name] for files in lists))
            or (name == "run.json" and run is None)
            or (name in _SUBFOLDERS and not path.is_dir())
        ):
            changed = any(name in files for files in lists)
            why = "it has changed since a run wrote it" if changed else "no earlier run wrote it"
            raise ErelError(f"{path} is in the way, and {why}; move it, or choose another --out")
    return earlier


def unused_beside(folder: Path) -> Path:
    """A name for a new folder next to this one: `out-2` for `out`, or the first free number."""
    named = folder if folder.name not in ("", "..") else folder.resolve()
    names = (named.parent / f"{named.name}-{number}" for number in count(2))
    return next(name for name in names if not os.path.lexists(name))


def replace_files(folder: Path, files: Mapping[str, str], run: Mapping[str, Any]) -> None:
    """Write the files and `run.json`, and remove what is left of the earlier run.

    Everything is written aside first, so a full disk leaves the earlier run as it was. While the
    files are being swapped, `run.json` also lists the earlier ones, under `replacing`.
    """
    earlier = claim(folder)
    contents = {name: text.encode(errors="replace") for name, text in sorted(files.items())}
    digests = {name: _digest(data) for name, data in contents.items()}

    def write_run(**more: object) -> None:
        write_text(
            folder / "run.json", json.dumps({**run, "files": digests, **more}, indent=1) + "\n"
        )

    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as aside:
            for index, data in enumerate(contents.values()):
                Path(aside, str(index)).write_bytes(data)
            write_run(replacing=earlier)
            for index, name in enumerate(contents):
                (folder / name).parent.mkdir(exist_ok=True)
                # Renaming over a file makes some file systems wait for the disk, for each model.
                (folder / name).unlink(missing_ok=True)
                Path(aside, str(index)).replace(folder / name)
        for name in earlier.keys() - files.keys():
            (folder / name).unlink(missing_ok=True)
    except OSError as error:
        raise ErelError(f"{folder}: cannot be written: {error.strerror or error}") from error
    for subfolder in {name.partition("/")[0] for name in earlier if "/" in name}:
        with contextlib.suppress(OSError):
            (folder / subfolder).rmdir()
    write_run()
