import ebi
import pytest

from erel import LogError


def language(*shares):
    traces = "".join(f"# trace\n{share}\n{n}\n" + "a\n" * n for n, share in enumerate(shares))
    return f"finite stochastic language\n{len(shares)}\n{traces}"


@pytest.mark.parametrize(
    ("shares", "counts"),
    [
        (("1/2", "1/3", "1/6"), [3, 2, 1]),
        (("0.7", ".2", "1e-1", "0"), [7, 2, 1]),
        ((str(2 / 3), str(1 / 3)), [2, 1]),
    ],
)
def test_shares_become_the_smallest_whole_counts(read, shares, counts):
    log = read(language(*shares))
    assert log.counts.tolist() == counts
    assert log.trace(0) == ()


def test_shares_that_fit_no_real_log_are_rounded_with_a_note(read):
    log = read(language("0.7071067811865476", "0.2928932188134524"))
    assert log.counts.tolist() == [707106781, 292893219]
    assert "rounded" in log.notes[0]


def test_a_partial_language_is_scaled_with_a_note(read):
    log = read(language("1/2", "1/4"))
    assert log.counts.tolist() == [2, 1]
    assert "sum to 0.75" in log.notes[0]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (language("2/3", "2/3"), "more than 1"),
        (language("-1/2"), "line 4: expected a probability"),
        (language("1/0"), "line 4: expected a probability"),
        (language("1e999999999"), "line 4: expected a probability"),
        (language("0"), "no trace"),
        (language("1/2", "1/2")[:-2], "truncated"),
        (language("1") + "a\n", "line 6: 'a' follows"),
        (language("0", "1").replace("\na\n", "\n$\n"), "line 9: the activity has no name"),
        (language("0", "1").replace("\na\n", "\n$multiline\na\n"), "line 9: .* never ends"),
    ],
)
def test_a_broken_language_is_refused(read, text, message):
    with pytest.raises(LogError, match=message):
        read(text)


def test_activities_that_ebi_escapes_keep_their_names(read, sample):
    names = ("$5 fee", "$multiline", "two\nlines", "a$\n\n#b\nmultiline$", "ends in $")
    xes = sample.xes([("1", name, sample.rows[0][-1]) for name in names])
    assert dict(read(ebi.convert_finite_stochastic_language(xes))) == {names: 1}
