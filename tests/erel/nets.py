"""Small Petri nets, and their traces' probabilities straight from the definition."""

from collections import Counter, defaultdict

import erel
from erel.models.petri.net import PetriNet


def net(*rows, final=""):
    """Rows of (input places, label, weight, output places); a place is a letter, and `i` marked."""
    transitions = [
        (f"t{index}", label, weight, Counter(before), Counter(after), *priority)
        for index, (before, label, weight, after, *priority) in enumerate(rows)
    ]
    places = sorted({"i", *final, *"".join(row[0] + row[3] for row in rows)})
    return PetriNet(places, transitions, Counter("i"), [Counter(final)] if final else [])


def optional_parallel():
    """After a come b and, in parallel, perhaps c; then d."""
    return net(
        ("i", "a", 1, "pq"),
        ("p", "b", 1, "r"),
        ("q", "c", 1, "s"),
        ("q", None, 1, "s"),
        ("rs", "d", 1, "o"),
        final="o",
    )


def random_net(random, *, final=False):
    """A bounded net whose runs all end, with loops, silent steps, twin labels and concurrency."""
    while True:
        rows = [("i", random.choice(["a", None]), 1, "".join(random.choices("pqr", k=2)))]
        for _ in range(random.randint(3, 7)):
            before = random.choices("pqrs", k=random.choice([1, 1, 2]))
            after = random.choices("pqrso", k=random.choice([1, len(before)]))
            label = random.choice(["a", "b", "c", None, None])
            rows.append(("".join(before), label, random.randint(1, 4), "".join(after)))
        try:
            found = net(*rows)
            if final:
                ends = [
                    "".join(Counter(tokens).elements())
                    for tokens, dead in zip(
                        found.markings.markings, found.markings.dead, strict=True
                    )
                    if dead
                ]
                found = net(*rows, final=random.choice(ends or [""]))
        except erel.ModelError:
            continue
        if not found.livelocks and len(found.markings) > 3:
            return found


def enumerated(net, longest=3):
    """The probability of each trace up to this length, by playing the token game."""
    ended, stuck = defaultdict(float), 0.0
    runs = {((), frozenset(net.initial.items())): 1.0}
    while sum(runs.values()) > 1e-13:
        longer = defaultdict(float)
        for (trace, marking), chance in runs.items():
            tokens = Counter(dict(marking))
            enabled = [t for t in net.transitions if t.weight and t.consumes <= tokens]
            if not enabled and net.finals and tokens not in net.finals:
                stuck += chance
            elif not enabled:
                ended[trace] += chance
            for t in enabled:
                more = trace if trace is None or t.label is None else (*trace, t.label)
                after = frozenset((tokens - t.consumes + t.produces).items())
                share = t.weight / sum(other.weight for other in enabled)
                longer[more if len(more or ()) <= longest else None, after] += chance * share
        runs = longer
    return {trace: p / (1 - stuck) for trace, p in ended.items() if trace is not None}
