"""The explorer: one HTML file with its styles, scripts and data inside."""

import base64
import hashlib
import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from string import Template
from typing import Any

from discovery.outcome.filters import filters
from discovery.outcome.missing import missing_activities
from discovery.outcome.points import Comparison, Point
from discovery.outcome.recommendations import wants_detours
from discovery.outcome.result import Result
from discovery.outcome.stages import PLAIN
from discovery.output.places import MAIN, place_of
from discovery.output.report import curves
from discovery.output.report.chart import chart_svg
from discovery.output.report.maps import Packed
from discovery.output.report.selection import Drawn, ladder
from discovery.output.report.words import elements, is_tolerant, log_line, table
from erel.drawing.text import escape, percent, visible
from erel.wording import counted

_ASSETS = Path(__file__).with_name("assets")
_OPTION = re.compile(r"--pick [a-z]+|--[a-z][a-z-]*( \d+(\.\d+)?)?")
_STYLES = ("page.css", "pictures.css")
# They become one module, so each can use what the earlier ones declare.
_SCRIPTS = (
    "common.js",
    "changes.js",
    "camera.js",
    "map.js",
    "chart.js",
    "variants.js",
    "findings.js",
    "figures.js",
    "main.js",
)
_STRICT = {
    "frontier_name": "Exact models",
    "frontier_purpose": "To simulate or to check cases against: the best model at each size. It "
    "explains a case whole or not at all.",
    "astray": "Not explained",
    "on_course": "Explained",
}
_TOLERANT = {
    "frontier_name": "Tolerant maps",
    "frontier_purpose": "For the fewest bits: the best tolerant map at each size. It counts "
    "every case, and pays for each step off its arcs. Its size leaves those detours out, so it is "
    "not the same currency as an exact model's size.",
    "astray": "With detours",
    "on_course": "On the map",
}


def page(
    frontier: Result, drawn: Sequence[Drawn], maps: Sequence[Packed], overviews: Sequence[Packed]
) -> str:
    """The page with the `maps` of the drawn models, and those of the overview's ladder."""
    script = "\n".join(map(_asset, _SCRIPTS))
    stops = [(each.point.size, each.point.bits) for each in drawn]
    on_frontier = sum(not each.plain for each in drawn)
    steps, picks = ladder(frontier), curves.pick_names(frontier)
    data = {
        "traces": frontier.facts.traces,
        "activities": frontier.facts.activities,
        "entropy": frontier.facts.entropy,
        "noModelBits": frontier.facts.no_model_bits,
        "picked": [each.point.size for each in drawn].index(frontier.picked.size),
        "models": [
            _entry(frontier, each.point, packed) | _on_frontier(frontier, each, picks)
            for each, packed in zip(drawn, maps, strict=True)
        ],
        "overview": steps.index(frontier.overview) if frontier.overview else None,
        "overviews": [_entry(frontier, *pair) for pair in zip(steps, overviews, strict=True)],
    }
    return Template(_asset("page.html")).substitute(
        _TOLERANT if is_tolerant(frontier) else _STRICT,
        name=escape(frontier.facts.name),
        log_line=log_line(frontier),
        filters=elements("li", filters(frontier)),
        advice=_with_options(elements("li", frontier.advice)),
        frontier_chart=chart_svg(curves.frontier_chart(frontier), 400, 200, stops),
        close_up=chart_svg(curves.close_up(frontier), 400, 200, stops),
        cost_chart=chart_svg(curves.cost_chart(frontier), 400, 200, stops[:on_frontier]),
        drawn=_drawn_note(on_frontier, len(frontier.points)),
        comparisons=_comparisons(frontier),
        recommendations="".join(_recommendations(frontier)),
        overfitting=_with_options(elements("p", frontier.overfitting)),
        notes=elements("li", frontier.facts.notes),
        settings=table(("Setting", "Value"), _settings(frontier)),
        style="\n".join(map(_asset, _STYLES)),
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")


def _with_options(html: str) -> str:
    return _OPTION.sub(r"<code>\g<0></code>", html)


def _entry(frontier: Result, point: Point, packed: Packed) -> dict[str, Any]:
    """A model's figures, and beside them all that is needed only once it is shown."""
    return {
        "size": point.size,
        "bits": point.bits,
        "coverage": point.coverage,
        "onMap": point.on_map,
        "detours": wants_detours(point),
        "holdoutBits": point.holdout_bits,
        "holdoutCoverage": point.holdout_coverage,
        "missing": [
            (visible(name), n) for name, n in missing_activities(frontier.facts, point.model)
        ],
        "detail": packed.detail,
    }


def _on_frontier(frontier: Result, drawn: Drawn, picks: dict[int, list[str]]) -> dict[str, Any]:
    point, names = drawn.point, [] if drawn.plain else [*picks.get(drawn.point.size, ())]
    best_plain = frontier.plain[-1] if frontier.plain else None
    if best_plain and (best_plain.size, best_plain.bits) == (point.size, point.bits):
        names += ["best plain"] * any(other.model.is_split for other in frontier)
    place = place_of(PLAIN) if drawn.plain else MAIN
    return {"plain": drawn.plain, "picks": names, "path": place.file(point.size)}


def _recommendations(frontier: Result) -> Iterator[str]:
    for purpose, point, file, reason in frontier.recommendations:
        view = "overview" if point is frontier.overview else "frontier"
        yield (
            f'<li><button type="button" data-show="{view}" data-size="{point.size}">'
            f"<b>{escape(purpose)}</b> <code>{escape(file)}</code>"
            f"<span>{_with_options(escape(reason))}</span></button></li>"
        )


def _drawn_note(drawn: int, models: int) -> str:
    if drawn == models:
        return f"The frontier has {counted(models, 'model')}."
    return (
        f"The dots are {drawn} of the frontier's {models:,} models; "
        "<code>--draw-all</code> draws them all."
    )


def _comparisons(frontier: Result) -> str:
    def row(other: Comparison) -> tuple[str, ...]:
        rivals = [point.bits for point in frontier if point.size <= other.size]
        best = f"{rivals[-1]:.2f}" if rivals else "none"
        if other.unit:
            return (
                other.name,
                f"{other.size} {other.unit}",
                percent(other.coverage),
                f"{other.bits:.2f}",
                "–",
            )
        return other.name, str(other.size), percent(other.coverage), f"{other.bits:.2f}", best

    if not frontier.comparisons:
        return ""
    header = ("Your model", "Size", "Coverage", "Bits", "Frontier's bits")
    apart = any(other.unit for other in frontier.comparisons)
    note = '<p class="hint">A size in another unit is not the same currency as the frontier’s.</p>'
    return table(header, map(row, frontier.comparisons)) + note * apart


def _settings(frontier: Result) -> list[tuple[str, str]]:
    # Only these: a report gets passed around, and others may hold paths or a database's address.
    names = ("budget", "background", "split", "tolerant", "pick", "holdout", "trials", "seed")
    values = {name: frontier.settings.get(name) for name in names}
    return [
        (name, ("no", "yes")[value] if isinstance(value, bool) else str(value))
        for name, value in values.items()
        if value is not None
    ]
