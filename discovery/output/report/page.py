"""The explorer: one HTML file with its styles, scripts and data inside."""

import base64
import gzip
import hashlib
import json
import re
from collections.abc import Sequence
from pathlib import Path
from string import Template
from typing import Any

from discovery.outcome.points import Comparison
from discovery.outcome.result import Result
from discovery.outcome.stages import PLAIN
from discovery.output.places import MAIN, place_of
from discovery.output.report import curves
from discovery.output.report.chart import chart_svg
from discovery.output.report.selection import Drawn
from discovery.output.report.variants import variant_lists
from discovery.output.report.words import elements, log_line, table
from erel.drawing.text import escape, percent, visible
from erel.formats import graph_json
from erel.wording import counted

_ASSETS = Path(__file__).with_name("assets")
_OPTION = re.compile(r"--pick [a-z]+|--[a-z][a-z-]*( \d+(\.\d+)?)?")
_STYLES = ("page.css", "pictures.css")
# They become one module, so each can use what the earlier ones declare.
_SCRIPTS = ("common.js", "changes.js", "camera.js", "map.js", "chart.js", "variants.js", "main.js")


def page(frontier: Result, drawn: Sequence[Drawn], maps: Sequence[str], picked: int) -> str:
    """The page for these models and their SVG maps, opening on the one with index `picked`."""
    script = "\n".join(map(_asset, _SCRIPTS))
    stops = [(each.point.size, each.point.bits) for each in drawn]
    on_frontier = sum(not each.plain for each in drawn)
    data = {
        "traces": frontier.facts.traces,
        "activities": frontier.facts.activities,
        "entropy": frontier.facts.entropy,
        "noModelBits": frontier.facts.no_model_bits,
        "picked": picked,
        "models": [_entry(frontier, *pair) for pair in zip(drawn, maps, strict=True)],
    }
    return Template(_asset("page.html")).substitute(
        name=escape(frontier.facts.name),
        log_line=log_line(frontier),
        advice=_OPTION.sub(r"<code>\g<0></code>", elements("li", frontier.advice)),
        frontier_chart=chart_svg(curves.frontier_chart(frontier), 400, 200, stops),
        close_up=chart_svg(curves.close_up(frontier), 400, 200, stops),
        cost_chart=chart_svg(curves.cost_chart(frontier), 400, 200, stops[:on_frontier]),
        drawn=_drawn_note(on_frontier, len(frontier.points)),
        comparisons=_comparisons(frontier),
        notes=elements("li", frontier.facts.notes),
        settings=table(("Setting", "Value"), _settings(frontier)),
        style="\n".join(map(_asset, _STYLES)),
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")


def _entry(frontier: Result, drawn: Drawn, picture: str) -> dict[str, Any]:
    """A model's figures, and packed beside them all that is needed only once it is shown."""
    point, model, log = drawn.point, drawn.point.model.drawn(), frontier.log
    background = frontier.settings["background"]
    detail = {
        "picture": picture,
        "file": graph_json.dumps(model),
        "labels": [None, *map(visible, model.labels), None],
        "arcs": [arc for arc in model.arcs if arc.frequency > 0],
        "variants": None if log is None else variant_lists(log, model, background),
    }
    names = [] if drawn.plain else curves.pick_names(frontier).get(point.size, [])
    best_plain = frontier.plain[-1] if frontier.plain else None
    if best_plain and (best_plain.size, best_plain.bits) == (point.size, point.bits):
        names += ["best plain"] * any(other.model.is_split for other in frontier)
    return {
        "size": point.size,
        "bits": point.bits,
        "coverage": point.coverage,
        "holdoutBits": point.holdout_bits,
        "holdoutCoverage": point.holdout_coverage,
        "plain": drawn.plain,
        "picks": names,
        "path": (place_of(PLAIN) if drawn.plain else MAIN).file(point.size),
        "detail": base64.b64encode(gzip.compress(json.dumps(detail).encode(), 2, mtime=0)).decode(),
    }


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
        return other.name, str(other.size), percent(other.coverage), f"{other.bits:.2f}", best

    if not frontier.comparisons:
        return ""
    header = ("Your model", "Size", "Coverage", "Bits", "Frontier's bits")
    return table(header, map(row, frontier.comparisons))


def _settings(frontier: Result) -> list[tuple[str, str]]:
    # Only these: a report gets passed around, and others may hold paths or a database's address.
    names = ("budget", "background", "split", "pick", "holdout", "trials", "seed")
    values = {name: frontier.settings.get(name) for name in names}
    return [
        (name, ("no", "yes")[value] if isinstance(value, bool) else str(value))
        for name, value in values.items()
        if value is not None
    ]
