import pytest

from erel.wording import as_keywords


@pytest.mark.parametrize(
    ("flags", "keywords"),
    [
        ("--pick mdl takes it; --holdout 0.2 tests", 'pick="mdl" takes it; holdout=0.2 tests'),
        ("Try --tolerant, or --no-split.", "Try tolerant=True, or split=False."),
        ("a larger --budget (or --top-activities 9)", "a larger budget=… (or top_activities=9)"),
        ("give --case 'Order id'", "give case='Order id'"),
        ("'check--out' and '--x'", "'check--out' and '--x'"),
        ("`erel draw --timing-from` or --detours", "`erel draw --timing-from` or detours=True"),
    ],
)
def test_flags_become_keywords(flags, keywords):
    assert as_keywords(flags) == keywords
