"""All that the page needs of a model once it is shown, packed until then."""

import base64
import gzip
import json
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from discovery.outcome.filters import filters
from discovery.outcome.points import Point
from discovery.outcome.result import Result
from discovery.output.report import findings
from discovery.output.report.captions import (
    all_cases,
    common_activities,
    notes,
    titled,
    why_no_times,
)
from discovery.output.report.findings import Record
from discovery.output.report.words import log_line
from erel.drawing.layout import pictures
from erel.drawing.picture import Picture
from erel.drawing.svg import svg
from erel.drawing.text import percent
from erel.drawing.timing import timed
from erel.formats import graph_json
from erel.log import symbol_counts
from erel.measure.moves import moves
from erel.measure.selection import node_names
from erel.measure.waits import waits_of
from erel.wording import counted, share

_NAMED_MISSING = 6


class Packed(NamedTuple):
    """A model's map as a titled SVG, and that with all else about it as `packed_json`."""

    svg: str
    detail: str


def packed_json(value: object) -> str:
    """The value as gzipped JSON in base 64."""
    text = json.dumps(value, separators=(",", ":"))
    return base64.b64encode(gzip.compress(text.encode(), 1, mtime=0)).decode()


class Packer:
    """Draws a result's maps. It lays the log out at once, so that a forked process shares that.

    log: all cases, if they are known.
    notes, no_times, common: the results of those names in `captions`.
    """

    def __init__(self, frontier: Result) -> None:
        self.frontier, self.log = frontier, all_cases(frontier)
        self.notes, self.no_times = notes(frontier), why_no_times(frontier)
        self.common = common_activities(frontier)
        self._events: dict[str, int] = {}
        if self.log is not None:
            counts = symbol_counts(self.log, self.log.counts).tolist()
            self._events = dict(zip(self.log.activities, counts, strict=False))

    def overviews(self, points: Sequence[Point]) -> list[Packed]:
        """The maps to read first, each laid out by itself."""
        return [self._packed(point, pictures([point.model])[0], "overview") for point in points]

    def maps(self, points: Sequence[Point], picked: int) -> list[Packed]:
        """The maps of a frontier. The picked one has the colours that it would have alone."""
        models = [point.model for point in points]
        first, *others = pictures([models[picked], *models[:picked], *models[picked + 1 :]])
        others.insert(picked, first)
        return [self._packed(*pair, "model") for pair in zip(points, others, strict=True)]

    def saved(self, picture: str, subject: str, *more: str, below: str = "") -> str:
        """A picture as it is saved: with a title, the log's filters and notes, and `more`."""
        chosen = "; ".join(filters(self.frontier))
        facts = (note.fact for note in self.notes)
        above = log_line(self.frontier), chosen and f"Read with {chosen}", *facts, *more
        return titled(picture, f"{self.frontier.facts.name}: {subject}", above, [below])

    def _packed(self, point: Point, picture: Picture, noun: str) -> Packed:
        model, subject = point.model, f"{noun} of size {point.size}"
        labels = [box.activity for box in picture.boxes]
        hidden = sorted(model.hidden, key=lambda name: -self._events.get(name, 0))
        detail: Record = {
            "file": graph_json.dumps(model),
            "labels": labels,
            "shown": model.shown,
            "blocks": [(frame.fork, frame.join) for frame in picture.frames],
            "branches": model.block_activities,
            "weights": [round(arrow.weight, 3) for arrow in picture.arrows],
            "ends": [(arrow.source, arrow.target) for arrow in picture.arrows],
            "hidden": [(name, self._events.get(name)) for name in hidden],
        }
        reach, dashes = list(self._reach(point)), ""
        if self.log is not None:
            found = moves(self.log, model)
            arcs = findings.arcs(found)
            detail |= {
                "labels": found.labels,
                "names": node_names(found.labels),
                "arcs": arcs,
                "inBlocks": np.unique(found.sources[found.overlaps]).tolist(),
                "detours": findings.detours(found),
                "paths": findings.paths(found, len(picture.arrows)),
            }
            picture, dashes = _with_dashes(picture, arcs[: len(picture.arrows)])
            if not self.no_times:
                waits = waits_of(found, findings.LISTED_TIMES)
                by_time = svg(timed(picture, waits))
                detail["time"] = findings.times(found, waits) | {
                    "picture": self.saved(by_time, f"waits in the {subject}", *reach, below=dashes)
                }
        detail["picture"] = self.saved(svg(picture), subject, *reach, below=dashes)
        return Packed(detail["picture"], packed_json(detail))

    def _reach(self, point: Point) -> Iterator[str]:
        """Sentences on how much of the log a map leaves out."""
        if point.on_map is None:
            yield f"{share(point.coverage)} of the cases fit, and the map counts only those."
        shown = set(point.model.shown)
        if missing := [name for name, _ in self.common if name not in shown]:
            more = f" and {len(missing) - _NAMED_MISSING:,} more" * (len(missing) > _NAMED_MISSING)
            lacked = counted(len(missing), "common activity", "common activities")
            yield f"It lacks {lacked}: {', '.join(missing[:_NAMED_MISSING])}{more}."


def _with_dashes(picture: Picture, arcs: Sequence[Record]) -> tuple[Picture, str]:
    """The picture with dashes on the arcs that mostly pass hidden activities, and their key."""
    arrows, told = list(picture.arrows), []
    for index, arc in sorted(enumerate(arcs), key=lambda item: -item[1]["steps"]):
        if "via" in arc and 2 * arc["via"]["steps"] > arc["steps"]:
            arrow, (name, steps) = arrows[index], arc["via"]["names"][0]
            via = f"via {name} ({percent(steps / arc['steps'])})"
            ends = arrow.tooltip.rpartition(": ")[0]
            arrows[index] = arrow._replace(
                dashed=True, tooltip=f"{ends} {via}{arrow.tooltip[len(ends) :]}"
            )
            told.append(f"{ends} {via}")
    key = f"Dashed arcs mostly pass hidden activities: {'; '.join(told)}." * bool(told)
    return replace(picture, arrows=tuple(arrows)), key
