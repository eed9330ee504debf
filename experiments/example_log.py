"""Write the bundled example, `docs/orders.xes.gz`: an invented order-handling process.

How an order is paid for is settled at its start and shows again at its end, since only orders on
credit are invoiced. A graph with one node an activity cannot say that; one with split nodes can.
"""

import gzip
import math
from collections.abc import Iterator
from datetime import UTC, datetime, timedelta
from pathlib import Path
from random import Random

CASES = 2000
SEED = 1
PATH = Path(__file__).resolve().parents[1] / "docs" / "orders.xes.gz"

FIRST_DAY = datetime(2024, 1, 8, 8, tzinfo=UTC)
HOURS_BETWEEN_ORDERS = 2.0

# The median wait before each activity, in hours.
WAITS = {
    "Receive order": 0.0,
    "Take prepayment": 0.5,
    "Check credit": 4.0,
    "Check stock": 2.0,
    "Backorder": 1.0,
    "Cancel order": 24.0,
    "Pick items": 5.0,
    "Pack items": 1.0,
    "Ship order": 8.0,
    "Confirm delivery": 48.0,
    "Send invoice": 12.0,
    "Send reminder": 336.0,
    "Receive payment": 168.0,
    "Refund customer": 36.0,
    "Close order": 6.0,
    "Answer query": 3.0,
}
RESTOCKING_HOURS = 96.0


def handle_order(rng: Random) -> Iterator[str]:
    """The activities of one order that goes by the book."""
    yield "Receive order"
    prepaid = rng.random() < 0.55
    yield "Take prepayment" if prepaid else "Check credit"
    if not prepaid and rng.random() < 0.08:
        yield "Cancel order"
        return
    yield "Check stock"
    while rng.random() < 0.22:
        yield "Backorder"
        if rng.random() < 0.25:
            yield "Cancel order"
            if prepaid:
                yield "Refund customer"
            return
        yield "Check stock"
    yield from ("Pick items", "Pack items")
    while rng.random() < 0.07:
        yield from ("Pick items", "Pack items")
    yield from ("Ship order", "Confirm delivery")
    if not prepaid:
        yield "Send invoice"
        while rng.random() < 0.3:
            yield "Send reminder"
        yield "Receive payment"
    yield "Close order"


def add_noise(trace: list[str], rng: Random) -> None:
    """Now and then a customer calls, or a step is recorded late, twice or not at all."""
    # What follows a stock check stays clean, to keep one simple choice for examples.
    places = [i for i in range(1, len(trace)) if "Check stock" not in trace[max(i - 2, 0) : i + 2]]
    chance = rng.random()
    if not places:
        return
    at = places[int(rng.random() * len(places))]
    if chance < 0.04:
        trace.insert(at, "Answer query")
    elif chance < 0.055:
        trace[at - 1], trace[at] = trace[at], trace[at - 1]
    elif chance < 0.07:
        trace.insert(at, trace[at])
    elif chance < 0.085:
        del trace[at]


def wait(median_hours: float, rng: Random) -> timedelta:
    """An exponential wait in whole minutes, at least one."""
    # Only `random()` is sure to give the same numbers in every version of Python.
    return timedelta(minutes=1 + int(-60 * median_hours * math.log2(1 - rng.random())))


def xes_lines() -> Iterator[str]:
    """The log as XES."""
    rng = Random(SEED)
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    yield '<log xes.version="1849.2016" xmlns="http://www.xes-standard.org/">'
    for name in ("Concept", "Time"):
        uri = f"http://www.xes-standard.org/{name.lower()}.xesext"
        yield f'<extension name="{name}" prefix="{name.lower()}" uri="{uri}"/>'
    yield '<string key="concept:name" value="Orders (synthetic)"/>'
    arrival = FIRST_DAY
    for case in range(1, CASES + 1):
        trace = list(handle_order(rng))
        add_noise(trace, rng)
        time = arrival = arrival + wait(HOURS_BETWEEN_ORDERS * math.log(2), rng)
        yield f'<trace><string key="concept:name" value="order-{case:04}"/>'
        for before, activity in zip([None, *trace], trace, strict=False):
            restocking = (before, activity) == ("Backorder", "Check stock")
            time += wait(RESTOCKING_HOURS if restocking else WAITS[activity], rng)
            yield (
                f'<event><string key="concept:name" value="{activity}"/>'
                f'<date key="time:timestamp" value="{time.isoformat()}"/></event>'
            )
        yield "</trace>"
    yield "</log>"


def xes() -> bytes:
    """The uncompressed file."""
    return "".join(f"{line}\n" for line in xes_lines()).encode()


if __name__ == "__main__":
    with PATH.open("wb") as file, gzip.GzipFile("", "wb", fileobj=file, mtime=0) as packed:
        packed.write(xes())
