import gzip
from itertools import pairwise

import erel
from experiments import example_log


def test_the_bundled_log_is_what_the_generator_writes():
    assert gzip.decompress(example_log.PATH.read_bytes()) == example_log.xes()


def test_the_way_of_paying_decides_the_invoice_several_steps_later():
    log = erel.read_log(example_log.PATH)
    invoiced = [trace for trace, _ in log if "Send invoice" in trace]
    assert log.traces == example_log.CASES
    assert invoiced
    assert not any("Take prepayment" in trace for trace in invoiced)


def test_a_stock_check_leads_to_a_backorder_or_to_picking():
    log = erel.read_log(example_log.PATH)
    after = {b for trace, _ in log for a, b in pairwise([*trace, None]) if a == "Check stock"}
    assert after == {"Backorder", "Pick items"}
