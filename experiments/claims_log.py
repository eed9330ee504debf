"""Write the second bundled example, `docs/claims.csv.gz`: invented insurance claims.

It has known answers. Large claims are inspected, and claims by post lack documents. The West office
rejects more and assesses slowly. From July, an automatic check replaces the manual one. `amount`
and `size` tell the same, `customer age` and `policy` tell nothing, and `paid` is known only at the
payment. The log stops on 1 December, with cases still running, and `status` is as of that day.
"""

import gzip
import math
from collections.abc import Iterator
from datetime import datetime
from random import Random

from experiments import example_log
from experiments.example_log import wait

SEED = 1
PATH = example_log.PATH.with_name("claims.csv.gz")

FIRST_DAY, CHANGE, CUT = datetime(2024, 1, 8, 8), datetime(2024, 7, 1), datetime(2024, 12, 1)
HOURS_BETWEEN_CLAIMS = 4.0
LARGE = 5000
OFFICES = ("North", "North", "South", "South", "East", "West", "West")
CHANNELS = ("web", "web", "phone", "post")


def handle_claim(
    arrival: datetime, amount: int, channel: str, office: str, rng: Random
) -> Iterator[tuple[str, float]]:
    """The activities of one claim, each with the median wait before it in hours."""
    yield "Register claim", 0
    yield ("Check by hand", 30) if arrival < CHANGE else ("Check automatically", 1)
    lacking = 0.7 if channel == "post" else 0.15
    while rng.random() < lacking:
        yield "Request documents", 8
        if rng.random() < 0.1:
            yield "Withdraw claim", 400
            return
        yield "Receive documents", 170
        lacking = 0.2
    if rng.random() < (0.9 if amount >= LARGE else 0.05):
        yield "Inspect damage", 200
    yield "Assess claim", 150 if office == "West" else 50
    if rng.random() < (0.35 if office == "West" else 0.12):
        yield "Reject claim", 20
        if rng.random() < 0.7:
            yield "Close claim", 240
            return
        yield from (("Receive appeal", 150), ("Assess claim", 100))
    yield from (("Approve claim", 20), ("Pay claim", 70), ("Close claim", 24))


def csv_lines() -> Iterator[str]:
    """The log as CSV."""
    rng = Random(SEED)
    yield "case,activity,timestamp,amount,size,channel,office,customer age,policy,paid,status"
    arrival, case = FIRST_DAY, 0
    while (arrival := arrival + wait(HOURS_BETWEEN_CLAIMS * math.log(2), rng)) < CUT:
        case += 1
        amount = 10 * int(20 * 60 ** rng.random())
        channel, office = (names[int(rng.random() * len(names))] for names in (CHANNELS, OFFICES))
        size = "large" if amount >= LARGE else "small"
        age, policy = 18 + int(rng.random() * 60), f"P{case * 7919 % 100_000:05}"
        time = arrival
        steps = handle_claim(arrival, amount, channel, office, rng)
        events = [(activity, time := time + wait(hours, rng)) for activity, hours in steps]
        trace = [activity for activity, _ in events]
        status = "open" if time >= CUT else "settled" if "Pay claim" in trace else "unpaid"
        for activity, time in events:
            if time < CUT:
                paid = amount - 100 if activity == "Pay claim" else ""
                values = (amount, size, channel, office, age, policy, paid, status)
                yield ",".join(map(str, (f"claim-{case:04}", activity, time, *values)))


def csv() -> bytes:
    """The uncompressed file."""
    return "".join(f"{line}\n" for line in csv_lines()).encode()


if __name__ == "__main__":
    with PATH.open("wb") as file, gzip.GzipFile("", "wb", fileobj=file, mtime=0) as packed:
        packed.write(csv())
