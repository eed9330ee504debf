"""The run's rule model, and the check of the models that it recommends."""

from dataclasses import asdict

from discovery.outcome.description_length import rules_description_bits
from discovery.outcome.points import RulePoint
from discovery.outcome.result import Result
from erel import EventLog, learn_rules, relevance
from erel.measure.background_names import Background
from erel.simulation.fidelity import ShareCheck, check_shares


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


def checks(result: Result, log: EventLog) -> dict[str, ShareCheck]:
    """Each recommended model's simulated cases against the log's, by the model's file."""
    models = {each.file: each.point.model for each in result.recommendations}
    return {file: check_shares(model, log) for file, model in models.items()}
