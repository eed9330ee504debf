"""`erel info`: the facts of a log."""

import json
from dataclasses import replace
from typing import Any

import click
import numpy as np

from erel.cases import Attribute
from erel.cli.log_options import LogSource, log_options
from erel.cli.terminal import note
from erel.log import EventLog, symbol_counts
from erel.readers.filters import last_symbols
from erel.running.cases import noticed
from erel.wording import one_line, share

_SHOWN = 10
_ENDINGS_SHOWN = 5
_STEPS_SHOWN = 8
_ATTRIBUTES_SHOWN = 40
_VALUES_SHOWN = 3


@click.command("info")
@log_options()
@click.option(
    "--attributes/--no-attributes",
    default=None,
    help="List every attribute, also in JSON; or none, which reads a large log faster.",
)
@click.option(
    "--values", is_flag=True, help="Show each attribute's commonest values, or its range."
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def command(source: LogSource, attributes: bool | None, values: bool, as_json: bool) -> None:
    """Show a log's size, entropy, attributes, and commonest activities, endings and variants."""
    is_listed = values or (not as_json if attributes is None else attributes)
    log = source.read(timestamps="running" not in source.options, attributes=is_listed)
    running = noticed(log)
    if running and running.note:
        note(f"note: {running.note}")
    found = [_facts(a, values) for a in log.cases.attributes.values()] if log.cases else []
    counts = {
        "traces": log.traces,
        "events": log.events,
        "variants": log.variants,
        "activities": len(log.activities),
    }
    if as_json:
        facts = {**counts, "entropy": log.entropy, "fingerprint": log.fingerprint}
        facts |= {"running": round(running.probability.sum())} if running else {}
        click.echo(json.dumps(facts | ({"attributes": found} if is_listed else {})))
        return
    lines = [
        *(f"{name:<11}{count:>12,}" for name, count in counts.items()),
        f"{'entropy':<11}{log.entropy:>12.4f} bits per trace; no model scores lower",
        *_activities(log),
        *_endings(log),
        *_variants(log),
        *_attributes(found, len(found) if attributes else _ATTRIBUTES_SHOWN),
    ]
    click.echo("\n".join(lines))


def _facts(attribute: Attribute, with_values: bool) -> dict[str, Any]:
    known = attribute.known
    facts = {
        "name": attribute.name,
        "level": attribute.level,
        "kind": attribute.kind,
        "filled": float(known.mean()),
    }
    if not with_values:
        return facts
    values = attribute.values[known]
    if attribute.labels:
        counts = np.bincount(values)
        codes = np.argsort(-counts, kind="stable")[: min(_VALUES_SHOWN, np.count_nonzero(counts))]
        commonest = [attribute.labels[code] for code in codes.tolist()]
        return facts | {"different": int(np.count_nonzero(counts)), "commonest": commonest}
    ends = replace(attribute, values=np.sort(values)[[0, -1] if len(values) else []]).as_text()
    return facts | {"range": [ends.labels[code] for code in ends.values.tolist()]}


def _attributes(found: list[dict[str, Any]], most: int) -> list[str]:
    lines = []
    for facts in sorted(found, key=lambda facts: -facts["filled"])[:most]:
        values = " to ".join(facts.get("range", ())) or ", ".join(
            one_line(v, 30) for v in facts.get("commonest", ())
        )
        if (more := facts.get("different", 0) - _VALUES_SHOWN) > 0:
            values += f" and {more:,} more"
        name = one_line(facts["name"]) + (f": {values}" if values else "")
        lines.append(f"{facts['level']:>5} {facts['kind']:<7}{share(facts['filled']):>6}  {name}")
    more = [f"{'':21}and {len(found) - most:,} more; --attributes lists all"] * (len(found) > most)
    return ["", f"{'of':>5} {'kind':<7}filled  attribute", *lines, *more] if found else []


def _activities(log: EventLog) -> list[str]:
    events = symbol_counts(log, log.counts)[:-1].tolist()
    ranked = sorted(zip(events, log.activities, strict=True), key=lambda pair: -pair[0])
    rows = [_row(count, log.events, one_line(name)) for count, name in ranked[:_SHOWN]]
    return _section("events", "activity", rows, len(ranked))


def _endings(log: EventLog) -> list[str]:
    """What `--ends-with` would keep. Rare endings are often cases that were still open."""
    traces = np.bincount(last_symbols(log), log.counts).astype(np.int64).tolist()
    ends = [pair for pair in zip(traces, log.activities, strict=False) if pair[0]]
    ranked = sorted(ends, key=lambda pair: -pair[0])
    rows = [_row(count, log.traces, one_line(name)) for count, name in ranked[:_ENDINGS_SHOWN]]
    return _section("traces", "last activity", rows, len(ranked))


def _variants(log: EventLog) -> list[str]:
    rows = []
    for variant, count in enumerate(log.counts[:_SHOWN].tolist()):
        trace = log.trace(variant)
        steps = " → ".join(map(one_line, trace[:_STEPS_SHOWN])) or "(no events)"
        more = f" → … ({len(trace):,} events)" if len(trace) > _STEPS_SHOWN else ""
        rows.append(_row(count, log.traces, steps + more))
    return _section("traces", "variant", rows, log.variants)


def _row(count: int, total: int, text: str) -> str:
    return f"{count:>11,} {count / total:>7.1%}  {text}"


def _section(unit: str, subject: str, rows: list[str], total: int) -> list[str]:
    more = [f"{'':21}and {total - len(rows):,} more"] if total > len(rows) else []
    return ["", f"{unit:>11} {'share':>7}  {subject}", *rows, *more] if rows else []
