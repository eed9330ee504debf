"""`erel info`: the facts of a log."""

import json

import click
import numpy as np

from erel.cli.log_options import LogSource, log_options
from erel.cli.terminal import printable
from erel.log import EventLog, symbol_counts
from erel.readers.filters import last_symbols

_SHOWN = 10
_ENDINGS_SHOWN = 5
_STEPS_SHOWN = 8


@click.command("info")
@log_options()
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def command(source: LogSource, as_json: bool) -> None:
    """Show a log's size, entropy, and most frequent activities, endings and variants."""
    log = source.read()
    counts = {
        "traces": log.traces,
        "events": log.events,
        "variants": log.variants,
        "activities": len(log.activities),
    }
    if as_json:
        click.echo(json.dumps({**counts, "entropy": log.entropy, "fingerprint": log.fingerprint}))
        return
    lines = [
        *(f"{name:<11}{count:>12,}" for name, count in counts.items()),
        f"{'entropy':<11}{log.entropy:>12.4f} bits per trace; no model scores lower",
        *_activities(log),
        *_endings(log),
        *_variants(log),
    ]
    click.echo("\n".join(printable(line.replace("\n", " ")) for line in lines))


def _activities(log: EventLog) -> list[str]:
    events = symbol_counts(log, log.counts)[:-1].tolist()
    ranked = sorted(zip(events, log.activities, strict=True), key=lambda pair: -pair[0])
    rows = [_row(count, log.events, name) for count, name in ranked[:_SHOWN]]
    return _section("events", "activity", rows, len(ranked))


def _endings(log: EventLog) -> list[str]:
    """What `--ends-with` would keep. Rare endings are often cases that were still open."""
    traces = np.bincount(last_symbols(log), log.counts).astype(np.int64).tolist()
    ends = [pair for pair in zip(traces, log.activities, strict=False) if pair[0]]
    ranked = sorted(ends, key=lambda pair: -pair[0])
    rows = [_row(count, log.traces, name) for count, name in ranked[:_ENDINGS_SHOWN]]
    return _section("traces", "last activity", rows, len(ranked))


def _variants(log: EventLog) -> list[str]:
    rows = []
    for variant, count in enumerate(log.counts[:_SHOWN].tolist()):
        trace = log.trace(variant)
        steps = " → ".join(trace[:_STEPS_SHOWN]) or "(no events)"
        more = f" → … ({len(trace):,} events)" if len(trace) > _STEPS_SHOWN else ""
        rows.append(_row(count, log.traces, steps + more))
    return _section("traces", "variant", rows, log.variants)


def _row(count: int, total: int, text: str) -> str:
    return f"{count:>11,} {count / total:>7.1%}  {text}"


def _section(unit: str, subject: str, rows: list[str], total: int) -> list[str]:
    more = [f"{'':21}and {total - len(rows):,} more"] if total > len(rows) else []
    return ["", f"{unit:>11} {'share':>7}  {subject}", *rows, *more] if rows else []
