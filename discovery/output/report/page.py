"""The explorer: one HTML file with its styles, scripts and data inside."""

import base64
import hashlib
import json
import re
from collections.abc import Iterator, Sequence
from pathlib import Path
from string import Template

from discovery.outcome.filters import filters
from discovery.outcome.picks import fair_bits
from discovery.outcome.points import Comparison, Point
from discovery.outcome.recommendations import wants_detours
from discovery.outcome.result import Result
from discovery.output.places import MAIN, place_of
from discovery.output.report import curves, findings
from discovery.output.report.captions import Note
from discovery.output.report.chart import chart_svg
from discovery.output.report.findings import Record
from discovery.output.report.maps import Packed, Packer, packed_json
from discovery.output.report.selection import Drawn, ladder
from discovery.output.report.words import elements, is_tolerant, log_line, table
from erel.drawing.text import escape, percent
from erel.formats.graph_json import dumps
from erel.readers.preparation import as_arguments
from erel.wording import counted

_ASSETS = Path(__file__).with_name("assets")
_CODE = re.compile(
    r"`(erel [a-z]+)`|(--(?:pick|lifecycle|running) [a-z]+|--[a-z][a-z-]*(?: [\dA-Z=.]*[\dA-Z]\b)?)"
)
_STYLES = ("page.css", "pictures.css", "print.css")
# They become one module, so each can use what the earlier ones declare.
_SCRIPTS = (
    *("common.js", "changes.js", "camera.js", "map.js", "chart.js", "files.js", "print.js"),
    *("figures.js", "findings.js", "variants.js", "lists.js", "main.js"),
)
_RULES_OF_AN_ACTIVITY = 5
_CHART = 340, 170
_STRICT = (
    "The best strict map at each size. A case fits such a map only if every step follows an arc, "
    "and the map counts only the cases that fit."
)
_TOLERANT = (
    "The best tolerant map at each size. It counts every case, and pays for each step off its "
    "arcs. Its size leaves those detours out, so it cannot be compared with a strict map's size."
)


def page(
    packer: Packer, drawn: Sequence[Drawn], maps: Sequence[Packed], overviews: Sequence[Packed]
) -> str:
    """The page with the `maps` of the drawn models, and those of the overviews.

    overviews: those of the `ladder`, and then the one with parallel blocks if there is one.
    """
    frontier, script = packer.frontier, "\n".join(map(_asset, _SCRIPTS))
    stops = [(each.point.size, each.point.bits) for each in drawn]
    on_frontier = sum(not each.plain for each in drawn)
    data = _log(packer) | {
        "views": _views(frontier, drawn, maps, overviews),
        "rules": _rules(frontier),
    }
    return Template(_asset("page.html")).substitute(
        name=escape(frontier.facts.name),
        log_line=log_line(frontier),
        filters=elements("li", filters(frontier)),
        notes=_with_options("".join(map(_note, packer.notes))),
        no_times=escape(packer.no_times),
        frontier_purpose=_TOLERANT if is_tolerant(frontier) else _STRICT,
        advice=_with_options(elements("li", (*frontier.advice, *frontier.overfitting))),
        held_out=elements("p", _not_overfitted(frontier)),
        frontier_chart=chart_svg(curves.frontier_chart(frontier), *_CHART, stops),
        close_up=chart_svg(curves.close_up(frontier), *_CHART, stops),
        cost_chart=chart_svg(curves.cost_chart(frontier), *_CHART, stops[:on_frontier]),
        drawn=_drawn_note(on_frontier, len(frontier.points)),
        comparisons=_comparisons(frontier),
        recommendations="".join(_recommendations(frontier)),
        settings=table(("Setting", "Value"), _settings(frontier)),
        style="\n".join(map(_asset, _STYLES)),
        data=json.dumps(data, separators=(",", ":")).replace("<", "\\u003c"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
    )


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")


def _with_options(html: str) -> str:
    return _CODE.sub(r"<code>\1\2</code>", html)


def _note(note: Note) -> str:
    remedy = (
        f' <details class="on-screen"><summary>What to do</summary>{escape(note.remedy)}</details>'
    )
    return f"<li>{escape(note.fact)}{remedy * bool(note.remedy)}</li>"


def _log(packer: Packer) -> Record:
    """What the page needs to know of the log, whichever model it shows."""
    facts = packer.frontier.facts
    # The command adds to the name of a log that it cut down. A frame or a pipe has no file.
    file = facts.name.partition(" projected onto its top ")[0]
    return {
        "file": file if Path(file).suffix else None,
        "stem": re.sub(r"[^\w]+", "-", file.partition(".")[0]).strip("-")[:60] or "log",
        "reading": as_arguments(facts.preparation),
        "traces": facts.traces,
        "allTraces": facts.traces + facts.holdout_traces,
        "activities": facts.activities,
        "common": packer.common,
        "entropy": facts.entropy,
        "noModelBits": facts.no_model_bits,
        "variants": packer.log and findings.variants(packer.log),
        "allVariants": packer.log and packer.log.variants,
    }


def _views(
    frontier: Result, drawn: Sequence[Drawn], maps: Sequence[Packed], overviews: Sequence[Packed]
) -> dict[str, Record]:
    """Each view's models, and the one that it opens on. The page opens on the first view."""
    views: dict[str, Record] = {}
    steps, picks = ladder(frontier), curves.pick_names(frontier)
    if frontier.parallel:
        views["parallel"] = {
            "first": 0,
            "models": [_entry(frontier.parallel, overviews[-1]) | {"stored": "parallel.json"}],
        }
    if frontier.overview:
        entries = [_entry(*pair) for pair in zip(steps, overviews, strict=False)]
        first = steps.index(frontier.overview)
        entries[first]["stored"] = "overview.json"
        views["overview"] = {"first": first, "models": entries}
    views["frontier"] = {
        "first": [each.point.size for each in drawn].index(frontier.picked.size),
        "overfitsAbove": min(frontier, key=fair_bits).size if frontier.overfitting else None,
        "models": [
            _entry(each.point, packed) | _on_frontier(frontier, each, picks)
            for each, packed in zip(drawn, maps, strict=True)
        ],
    }
    return views


def _entry(point: Point, packed: Packed) -> Record:
    """A model's figures, and beside them all that is needed only once it is shown."""
    return {
        "size": point.size,
        "bits": point.bits,
        "coverage": point.coverage,
        "onMap": point.on_map,
        "detours": wants_detours(point),
        "holdoutBits": point.holdout_bits,
        "holdoutCoverage": point.holdout_coverage,
        "detail": packed.detail,
    }


def _on_frontier(frontier: Result, drawn: Drawn, picks: dict[int, list[str]]) -> Record:
    point, names = drawn.point, [] if drawn.plain else [*picks.get(drawn.point.size, ())]
    best_plain = frontier.plain[-1] if frontier.plain else None
    if best_plain and (best_plain.size, best_plain.bits) == (point.size, point.bits):
        names += ["best without copies"] * any(other.model.is_split for other in frontier)
    place = place_of(frontier.by_stage[0].stage) if drawn.plain else MAIN
    return {"plain": drawn.plain, "picks": names, "stored": place.file(point.size)}


def _rules(frontier: Result) -> Record | None:
    """The rule model's file, and for each activity its number of rules and the best of them."""
    if frontier.rules is None:
        return None
    by_activity: dict[str | None, list[tuple[str, int]]] = {}
    for rule in frontier.rules.model.rules:
        by_activity.setdefault(rule.after, []).append((rule.text, rule.cases))
    return {
        "file": packed_json(dumps(frontier.rules.model)),
        "byActivity": [
            (name, (len(rules), rules[:_RULES_OF_AN_ACTIVITY]))
            for name, rules in by_activity.items()
        ],
    }


def _not_overfitted(frontier: Result) -> Iterator[str]:
    largest, fair = frontier.points[-1], min(frontier, key=fair_bits)
    if largest.holdout_bits is None or frontier.overfitting:
        return
    rival = f"about as few as size {fair.size}, which needs {fair.holdout_bits:.2f}"
    yield (
        f"The larger models do not overfit: on the held-out cases, size {largest.size} needs "
        f"{largest.holdout_bits:.2f} bits, {'the fewest of all' if fair is largest else rival}."
    )


def _recommendations(frontier: Result) -> Iterator[str]:
    """A map's entry leads to it. The rule model is not drawn, and gets its command instead."""
    for each in frontier.recommendations:
        words = (
            f"<b>{escape(each.purpose)}</b> <code>{escape(each.file)}</code>"
            f"<span>{_with_options(escape(each.reason))}</span>"
        )
        view = each.member if each.member in ("overview", "parallel") else "frontier"
        yield (
            f'<li><div id="simulating-rules">{words}</div></li>'
            if each.point is frontier.rules
            else f'<li><button type="button" data-show="{view}" data-size="{each.point.size}">'
            f"{words}</button></li>"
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
    note = '<p class="hint">A size in another unit cannot be compared with the frontier’s.</p>'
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
