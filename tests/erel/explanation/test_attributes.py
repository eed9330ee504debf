import numpy as np
import pytest

import erel
from tests.erel.explanation.made import forks, late_joiner, table


def named(explanation):
    return {each.attribute: each.same_as for each in explanation.attributes}


def test_the_bundled_log_has_its_known_answers(claims):
    found = erel.explain(claims)
    assert named(found) == {"size": None, "amount": "size", "channel": None, "office": None}
    first = {each.attribute: each.findings[0] for each in found.attributes}
    assert first["size"][1:3] == ("size is large", "get to 'Inspect damage'")
    assert first["office"][1:3] == ("office is West", "get to 'Reject claim'")
    assert set(found.left_out) == {"policy", "status"}
    assert "associations" in str(found)
    assert list(found.to_frame()["attribute"]) == list(named(found))


def test_an_outcomes_shares_are_those_of_the_finished_cases(claims, claims_frame):
    found = erel.explain(claims, outcome="Reject claim")
    assert named(found) == {"office": None}
    assert "later" in found.left_out["paid"]
    finished = claims_frame[claims_frame["status"] != "open"]
    rejected = finished["activity"].eq("Reject claim").groupby(finished["case"]).any()
    west = finished.groupby("case")["office"].first() == "West"
    finding = found.attributes[0].findings[0]
    assert finding.share == pytest.approx(rejected[west].mean(), abs=0.005)
    assert finding.otherwise == pytest.approx(rejected[~west].mean(), abs=0.005)


def test_slow_cases_are_explained(claims):
    assert set(named(erel.explain(claims, slow=True))) == {"channel", "size", "amount", "office"}


def test_slow_cases_are_found_where_many_share_the_longest_time():
    team = np.arange(300) % 3 == 0
    log = table(["ab"] * 300, np.where(team, 9, 1), night=team)
    finding = erel.explain(log, slow=True).attributes[0].findings[0]
    assert (finding.condition, finding.share, finding.otherwise) == ("night is true", 1, 0)


@pytest.mark.parametrize("seed", range(3))
def test_ids_noise_and_later_values_are_never_offered(seed):
    random, cases = np.random.default_rng(100 + seed), 800
    amount = random.lognormal(5, 1, cases).round(2)
    traces = forks(np.where(amount > 200, 0.7, 0.2), seed)
    noise = {f"kind {n}": random.integers(n, size=cases).astype(str) for n in range(2, 40, 4)}
    noise |= {f"number {n}": random.normal(size=cases) for n in range(10)}
    ids = {"key": [f"k{n}" for n in random.permutation(cases)], "serial": np.arange(cases)}
    log = table(traces, amount=amount, **noise, **ids)
    log["mark"] = np.where(log["activity"] == "d", traces[log["case"]], None)
    for question in ({}, {"outcome": "b"}):
        assert named(erel.explain(log, **question)) == {"amount": None}


def test_a_value_that_a_few_cases_got_on_their_way_is_not_offered():
    traces = forks(np.full(600, 0.05))
    fee = np.where((traces == "abd") & (np.cumsum(traces == "abd") <= 10), "paid", None)
    found = erel.explain(table(traces, fee=fee), outcome="b")
    assert (found.attributes, list(found.left_out)) == ((), ["fee"])


def test_a_column_that_only_repeats_the_history_tells_nothing():
    traces = [trace + ("e" if "b" in trace else "f") for trace in forks(np.full(400, 0.5))]
    log = table(traces)
    log["way"] = log["activity"].where(log["activity"].isin(["b", "c"])) + "-way"
    assert str(erel.explain(log)).startswith("Of 1 column tried, none tells")


def test_a_repeat_is_not_given_as_the_share_of_cases_that_get_there():
    flag = np.arange(400) % 4 == 0
    log = table(np.where(flag, "aab", "ab"))
    log["desk"] = np.where(log["activity"] == "b", None, np.where(flag[log["case"]], "x", "y"))
    (finding,) = erel.explain(log).attributes[0].findings
    assert finding.text.startswith("After a")


def test_a_change_over_time_is_told_from_an_attribute():
    findings = erel.explain(late_joiner()).attributes[0].findings
    assert all(finding.period_effect for finding in findings)
    assert "when the cases began" in findings[0].text


def test_many_values_are_named_by_the_commonest_and_all_are_kept():
    shop = np.random.default_rng(1).integers(-3, 20, 3000).clip(0)
    log = table(forks(np.where(shop < 6, 0.9, 0.1)), shop=[f"s{9 - n}" for n in shop])
    finding = erel.explain(log).attributes[0].findings[0]
    assert finding.condition.startswith("shop is one of 6 values (s9, ")
    assert set(finding.values) == {f"s{n}" for n in range(4, 10)}


def test_the_sirs_flag_tells_who_gets_antibiotics(sepsis):
    found = {each.attribute: each for each in erel.explain(sepsis).attributes}
    assert found["SIRSCriteria2OrMore"].findings[0].text == (
        "95.7% of the 853 cases where SIRSCriteria2OrMore is true get to 'IV Antibiotics', and "
        "3.6% of the 197 others."
    )


def test_bad_questions_get_clear_errors(claims):
    with pytest.raises(erel.LogError, match="nearest are 'Reject claim'"):
        erel.explain(claims, outcome="reject")
    with pytest.raises(erel.ErelError, match="one at a time"):
        erel.explain(claims, outcome="Pay claim", slow=True)
    with pytest.raises(erel.LogError, match="no column beside"):
        erel.explain(table(["ab", "ac"]))
