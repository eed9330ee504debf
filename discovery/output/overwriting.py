"""Replacing the files that an earlier run wrote into a folder, and no others.

`run.json` lists the files that its run wrote, each with a digest that shows a later edit. A folder
holds one whole run, or else a file that says what it lacks.
"""

import contextlib
import hashlib
import json
import os
import re
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import Any

from discovery.outcome.stages import STAGES
from discovery.output.places import MAIN, place_of
from erel import ErelError
from erel.cli.process import uninterrupted
from erel.files import cause_of, probe, remove, scratch_folder

FORMAT, VERSION = "erel-run", 3

_PLACES = (MAIN, *map(place_of, STAGES[:-1]))
_SUBFOLDERS = [place.subfolder for place in _PLACES]
_MODEL_FILE = re.compile(rf"({'|'.join(_SUBFOLDERS)})/size-\d{{4}}\.json")
_OTHER_FILES = {
    *(place.table for place in _PLACES),
    *("model.json", "model.svg", "overview.json", "overview.svg", "frontier.svg", "report.html"),
    *("rules.json", "rules.csv", "parallel.json", "parallel.svg"),
}
INCOMPLETE = "RUN-INCOMPLETE.txt"
_ASIDE = ".writing"
_ENDED_EARLY = (
    "The run ended while it was writing this folder, so files are missing. Run `discover` again.\n"
)
_NO_REPORT = (
    "The run ended while it was drawing. Its models and tables are whole, but the report and the "
    "pictures are missing. Run `discover` again to get them.\n"
)


class FolderInUse(ErelError):
    """Something in the folder must not or cannot be replaced. The folder is as it was."""

    @property
    def cause(self) -> str:
        """The message without its advice."""
        return str(self).rpartition(";")[0]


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
        raise FolderInUse(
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
        raise FolderInUse(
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
            raise FolderInUse(f"{path} is in the way, and {why}; move it, or choose another --out")
    return earlier


def unused_beside(folder: Path) -> Path:
    """A name for a new folder next to this one: `out-2` for `out`, or the first free number."""
    named = folder if folder.name not in ("", "..") else folder.resolve()
    names = (named.parent / f"{named.name}-{number}" for number in count(2))
    return next(name for name in names if not os.path.lexists(name))


def replace_files(folder: Path, files: Mapping[str, str], run: Mapping[str, Any]) -> None:
    """Write the files and `run.json` in the place of the earlier run's.

    Everything is written aside first, so a full disk leaves the earlier run as it was. So does a
    file that another program holds open, which raises `FolderInUse`. Ctrl-C waits for the end.
    """
    with uninterrupted():
        earlier = claim(folder)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            remove(folder.glob(f"{_ASIDE}-*"))
            with scratch_folder(folder / _ASIDE) as aside:
                _swap(folder, aside, files, run, earlier)
        except OSError as error:
            raise ErelError(f"{folder}: cannot be written: {cause_of(error)}") from error
        finally:
            for subfolder in _SUBFOLDERS:
                with contextlib.suppress(OSError):
                    (folder / subfolder).rmdir()


def _swap(
    folder: Path,
    aside: Path,
    files: Mapping[str, str],
    run: Mapping[str, Any],
    earlier: Mapping[str, str],
) -> None:
    """All earlier files go before a new one comes, so that not even a killed run mixes them.

    Meanwhile `run.json` also lists the earlier ones, under `replacing`, for the next run to remove.
    """
    unused = (aside / str(number) for number in count())

    def written(data: bytes) -> Path:
        (path := next(unused)).write_bytes(data)
        return path

    new, digests = {}, {}
    for name, text in sorted(files.items()):
        data = text.encode(errors="replace")
        new[name], digests[name] = written(data), _digest(data)

    def listing(**more: object) -> Path:
        return written((json.dumps({**run, "files": digests, **more}, indent=1) + "\n").encode())

    during = {INCOMPLETE: written(_ENDED_EARLY.encode()), "run.json": listing(replacing=earlier)}
    before = {n: written((folder / n).read_bytes()) for n in during if (folder / n).exists()}
    after = {"run.json": listing()}
    if "report.html" not in files:
        after[INCOMPLETE] = written(_NO_REPORT.encode())

    with contextlib.ExitStack() as undo:
        try:
            for name, path in during.items():
                path.replace(folder / name)
                if name in before:
                    undo.callback(before[name].replace, folder / name)
                else:
                    undo.callback((folder / name).unlink)
            # Renaming over a file would make some file systems wait for the disk, for each model.
            for name in earlier:
                undo.callback((folder / name).replace(next(unused)).replace, folder / name)
        except PermissionError as error:
            raise FolderInUse(
                f"{folder / name} cannot be replaced, and may be open in another program; "
                "close it, or choose another folder"
            ) from error
        for name, path in new.items():
            (folder / name).parent.mkdir(exist_ok=True)
            undo.callback(path.replace(folder / name).unlink)
        for name, path in after.items():
            path.replace(folder / name)
        undo.pop_all()
    if INCOMPLETE not in after:
        (folder / INCOMPLETE).unlink()
