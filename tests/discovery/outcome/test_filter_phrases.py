from types import SimpleNamespace

import erel
from discovery.outcome.filters import filters


def test_every_round_of_filters_is_put_in_words():
    rows = [{"case": 1, "activity": name, "cost": 5, "day": "2024-03-18"} for name in "abc"]
    options = {"timestamp": "day", "drop_duplicates": True, "max_duration": "2d", "without": "c"}
    log = erel.read_log(rows, attributes=True, where=["cost>1", "cost<=7"], **options)
    log = erel.read_log(erel.read_log(log, having=["a", "b"]), where={"cost": [5]})
    assert list(filters(SimpleNamespace(facts=log))) == [
        "timestamp: day",
        "drop duplicates",
        "where: cost>1; cost<=7",
        "max duration: 2d",
        "without: c",
        "then having: a, b",
        "then where: cost = 5",
    ]
