"""The run's rule model, and the check of the models that it recommends."""

from dataclasses import asdict, replace

from discovery.outcome.description_length import rules_description_bits
from discovery.outcome.points import RulePoint
from discovery.outcome.result import Result
from erel import EventLog, learn_rules, relevance
from erel.measure.background_names import Background
from erel.simulation.fidelity import check_shares


def rule_point(log: EventLog, held_out: EventLog | None, background: Background) -> RulePoint:
    """The rule model of the searched cases, with the figures that a map has."""
    model = learn_rules(log)
    score = relevance(log, model, background)
    unseen = relevance(held_out, model, background) if held_out else None
    return RulePoint(
        model=model,
        size=model.size,
        bits=score.bits,
        mdl_bits=score.bits + rules_description_bits(model) / log.traces,
        holdout_bits=unseen.bits if unseen else None,
        holdout_coverage=unseen.coverage if unseen else None,
        **asdict(score),
    )


def checked(result: Result, log: EventLog) -> Result:
    """The result, with each recommended model's simulated cases held against the log's."""
    models = {each.file: each.point.model for each in result.recommendations}
    return replace(result, checks={file: check_shares(m, log) for file, m in models.items()})
