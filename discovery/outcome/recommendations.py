"""Which model to take for what."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from discovery.outcome.advice import POOR_COVERAGE
from discovery.outcome.missing import missing_sentence
from discovery.outcome.picks import fair_bits
from discovery.outcome.points import LogFacts, Point, RulePoint, model_file
from erel.simulation.fidelity import ShareCheck
from erel.wording import counted, quoted, share

# A detour goes to any activity alike. With more of them, simulated cases are largely noise, and
# can be far longer than real ones.
_ENOUGH_ON_MAP = 0.8


class Recommendation(NamedTuple):
    """The model for a purpose, its path in the output folder, and why, in sentences."""

    purpose: str
    point: Point
    file: str
    reason: str

    @property
    def member(self) -> str:
        """How Python takes it from a frontier: "overview", "parallel", "rules" or "best(57)"."""
        is_on_frontier = self.file == model_file(self.point.size)
        return f"best({self.point.size})" if is_on_frontier else self.file.removesuffix(".json")


def recommendations(
    facts: LogFacts,
    points: Sequence[Point],
    overview: Point | None,
    parallel: Point | None,
    rules: RulePoint | None,
    checks: Mapping[str, ShareCheck],
) -> Iterator[Recommendation]:
    """A map to read, if there is an overview; a model to simulate; and a map for the fewest bits.

    Each says so if its check found its simulated cases far from the log's.
    """
    found = []
    if parallel:
        reason = (
            "The overview, with the steps that come in any order side by side: "
            f"{_shown(facts, parallel)}, and {_reach(parallel)}."
        )
        found.append(Recommendation("To read", parallel, "parallel.json", reason))
    elif overview:
        reason = f"The overview: {_shown(facts, overview)}, and {_reach(overview)}."
        found.append(Recommendation("To read", overview, "overview.json", reason))
    fair = min(points, key=fair_bits)
    found.append(_rules(rules, fair) if rules else _map_to_simulate(facts, fair, overview))
    found.append(_for_bits(points[-1], overview, parallel))
    unsaid = dict(checks)
    for each in found:
        verdict = (
            _verdict(check, each.point is rules) if (check := unsaid.pop(each.file, None)) else ""
        )
        yield each._replace(reason=f"{each.reason} {verdict}".rstrip())


def _verdict(check: ShareCheck, is_to_simulate: bool) -> str:
    """A sentence on a check. Of a model that is not meant for simulation, only on a failed one."""
    main = counted(len(check.shares), "main activity", "main activities")
    if check.gaps:
        _, activity, ours, theirs = check.gaps[0]
        return (
            f"{'Take care' if is_to_simulate else 'Do not simulate it'}: {share(ours)} of its "
            f"simulated cases have {quoted(activity)}, against {share(theirs)} in the log "
            f"({len(check.gaps)} of {main} {'is' if len(check.gaps) == 1 else 'are'} off)."
        )
    if not is_to_simulate or not check.shares:
        return ""
    widest = max(abs(pair.model - pair.log) for pair in check.shares)
    return (
        f"Checked on {main}: simulated cases have each as often as real ones, within "
        f"{100 * widest:.1f} percentage points."
    )


def _rules(rules: RulePoint, fair: Point) -> Recommendation:
    if rules.model.trees.forks:
        reason = "Its rules remember what a case has done, which a map forgets."
    else:
        reason = "It has every step of the log, though no rule was worth its cost."
    if rules.holdout_bits is not None:
        reason += (
            f" On the held-out cases it needs {rules.holdout_bits:.3f} bits, and the best map on "
            f"the frontier {fair.holdout_bits:.3f}."
        )
    return Recommendation("To simulate", rules, "rules.json", reason)


def _for_bits(best: Point, overview: Point | None, parallel: Point | None) -> Recommendation:
    file, option = "overview.json", "--tolerant"
    if parallel and overview and parallel.bits < overview.bits:
        overview, file, option = parallel, "parallel.json", "--parallel"
    if overview and overview.bits < best.bits:
        wider = option if best.on_map is None else "a larger --budget"
        reason = (
            f"Among the maps: {overview.bits:.3f} bits per trace, where the frontier's best needs "
            f"{best.bits:.3f}. Search with {wider} for fewer still."
        )
        return Recommendation("For the fewest bits", overview, file, reason)
    reason = f"Among the maps: {best.bits:.3f} bits per trace, with {_reach(best)}."
    return Recommendation("For the fewest bits", best, model_file(best.size), reason)


def _map_to_simulate(facts: LogFacts, fair: Point, overview: Point | None) -> Recommendation:
    """For a folder of format 1 or 2, which has no rule model."""
    if overview and fair.coverage < POOR_COVERAGE and overview.bits < fair.bits:
        reason = (
            f"It is counted over every case, and the strict map of size {fair.size} fits only "
            f"{share(fair.coverage)} of them. {_how_to_simulate(overview)}"
        )
        return Recommendation("To simulate", overview, "overview.json", reason)
    test = "with its own description" if fair.holdout_bits is None else "on the held-out cases"
    sentences = [f"The fewest bits {test}, and {_reach(fair)}."]
    sentences += [missing_sentence(facts, fair.model), _how_to_simulate(fair)]
    return Recommendation(
        "To simulate", fair, model_file(fair.size), " ".join(filter(None, sentences))
    )


def wants_detours(point: Point) -> bool:
    """Whether the point is a tolerant map that is better simulated with its detours."""
    return point.on_map is not None and _ENOUGH_ON_MAP <= point.on_map < 1


def _how_to_simulate(point: Point) -> str:
    if point.on_map in (None, 1):
        return ""
    rest = share(1 - (point.on_map or 0))
    if wants_detours(point):
        return f"Simulate with --detours to get the {rest} of the steps that are off the map."
    return (
        f"Simulate only its arcs, for the main flow: --detours would make {rest} of the steps "
        "at random."
    )


def _shown(facts: LogFacts, point: Point) -> str:
    activities = counted(facts.activities, "activity", "activities")
    return f"{len(point.model.shown)} of {activities}, each once"


def _reach(point: Point) -> str:
    if point.on_map is None:
        return f"{share(point.coverage)} of the cases fitting"
    return f"{share(point.on_map)} of all steps on the map"
