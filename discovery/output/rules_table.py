"""`rules.csv`: each rule in words, the one that saves most bits first."""

from erel import RuleModel
from erel.wording import csv_text

_COLUMNS = ("rule", "cases", "bits_saved", "after", "outcome", "share", "otherwise")


def rules_csv(model: RuleModel) -> str:
    """The text of the table."""
    rows = (
        (
            rule.text,
            rule.cases,
            round(rule.bits, 2),
            "(start)" if rule.after is None else rule.after,
            rule.outcome,
            round(rule.share, 4),
            round(rule.otherwise, 4),
        )
        for rule in model.rules
    )
    return csv_text([_COLUMNS, *rows])
