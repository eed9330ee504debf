"""What a model's traces are like: exactly if it lists its steps, and else from a sample."""

import warnings
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

from erel.errors import ErelError, LogError, ModelError
from erel.log import EventLog, has_times
from erel.measure.overlap import require_overlap
from erel.measure.prefix_times import read_timed
from erel.measure.waits import waits
from erel.models.capabilities import can
from erel.models.model import Model
from erel.readers import read_log
from erel.readers.preparation import preparation_notes
from erel.simulation.analysis_tables import analysis_html
from erel.simulation.caveats import branch_notes, time_notes, warn_of_lifecycles
from erel.simulation.cycle_time import CycleTime
from erel.simulation.exact_language import ExactLanguage
from erel.simulation.figures import Change, Figures
from erel.simulation.sampled_language import SampledLanguage, sample_size, standard_error
from erel.simulation.step_times import StepTimes
from erel.simulation.what_if import Scenario, WhatIf, scenario_of
from erel.wording import counted, share

# A change is unreliable if borrowed times make more than this share of it.
_MOST_BORROWED = 0.1
# Less than this share of the cycle time is what rounding leaves of a difference.
_ROUNDING = 1e-9

_Language = ExactLanguage | SampledLanguage


@dataclass(frozen=True)
class Analysis(Figures):
    """What the traces of a model are like. In a notebook it shows as tables.

    expected_length: events in a trace, on average.
    entropy: of the trace distribution, in bits per trace. NaN if steps are removed from a sample.
    visits: how often a trace has each activity, on average; the most frequent first.
    reach: the probability that a trace has the activity at least once.
    likeliest: the most likely traces with their probabilities, in falling order.
    expected_cycle_time: seconds from first to last event, on average, if times were given.
    observed: the log's own figures, if one was given.
    waits: where the log's cases spend their time, if it has timestamps and the model a map.
    notes: what the figures leave out or assume, in sentences.
    errors: the figures' standard errors, if they come from a sample; None if they are exact.
    what_if: the analysis of the changed model, if a what-if was given.
    change: on that analysis, what it does to the expected cycle time, if times were given.
    probabilities: those of the traces that are among the likeliest with or without the what-if.
    """

    def _repr_html_(self) -> str:
        return analysis_html(self)


def analyse(
    model: Model,
    top: int = 10,
    *,
    timing_from: object = None,
    log: object = None,
    what_if: WhatIf | None = None,
) -> Analysis:
    """The model's statistics, with its `top` most likely traces.

    They are exact for a map or an SDFA. Any other model is sampled, always with the same random
    numbers, which a what-if shares. Of a tolerant map, the drawn arcs alone are analysed.
    With `log`, which is anything that `read_log` takes, the log's figures stand beside them. If it
    has timestamps, they include the mean cycle time and the waits; `timing_from` is the same, and
    insists on timestamps.
    Raises `ModelError` if the model can run forever or lacks what the what-if names, and
    `LogError` if the log has none of its activities.
    """
    scenarios = [scenario_of(model), *([scenario_of(model, what_if)] if what_if else [])]
    if not isinstance(top, Real):
        raise ErelError(f"top is a {type(top).__name__}, not a number; name a log with log=")
    if top < 0:
        raise ErelError(f"top is {top}; give a whole number from 0")
    if log is not None and timing_from is not None and log is not timing_from:
        raise ErelError("log and timing_from both name the log to compare with; give only one")
    real = _read(log, timing_from, model)
    analysis = analysis_of(scenarios, top, real, needs_times=timing_from is not None)
    unlike = preparation_notes(real, [("", model)], keywords=True) if real else ()
    return replace(analysis, notes=(*unlike, *analysis.notes))


def analysis_of(
    scenarios: list[Scenario], top: int, log: EventLog | None, *, needs_times: bool
) -> Analysis:
    """The analysis of the first scenario, with the second as its what-if."""
    model, timed = scenarios[0].original, log if log and has_times(log) else None
    scenarios[-1].check_times(timed)
    if log:
        warn_of_lifecycles(scenarios[-1], log)
    languages = _languages(scenarios)
    found = [language.figures(top) for language in languages]
    needs_times |= bool(scenarios[-1].what_if.wait or scenarios[-1].what_if.work)
    times = _cycle_times(languages, StepTimes(timed, model), needs_times) if timed else []
    traces = [trace for figures in found for trace, _ in figures.likeliest]
    analyses = []
    for index, (language, figures) in enumerate(zip(languages, found, strict=True)):
        fields: dict[str, Any] = {"probabilities": {t: language.probability(t) for t in traces}}
        if log:
            fields["observed"] = language.observe(log, dict(figures.likeliest))
        if times:
            fields |= _timed(figures, times[index], scenarios[index], timed)
        analyses.append(Analysis(**vars(figures) | fields))
    first, *changed = analyses
    if changed:
        first = replace(
            first, what_if=replace(changed[0], change=_change(*times) if times else None)
        )
    assumed = time_notes(scenarios[-1], timed) if timed and times else ()
    return replace(first, notes=(*_notes(model, first), *branch_notes(scenarios[-1]), *assumed))


def _languages(scenarios: list[Scenario]) -> list[_Language]:
    if all(not s.branched.is_wide and can(s.branched, "step") for s in scenarios):
        return [ExactLanguage(scenario) for scenario in scenarios]
    cases = sample_size(scenarios[0].branched)
    return [SampledLanguage(scenario, cases) for scenario in scenarios]


def _cycle_times(languages: list[_Language], steps: StepTimes, needed: bool) -> list[CycleTime]:
    try:
        times = [language.cycle_time(steps) for language in languages]
    except LogError:
        # Too few timestamps spoil nothing else.
        if needed:
            raise
        return []
    if warning := times[0].warning or times[-1].warning:
        warnings.warn(warning, stacklevel=4)
    return times


def _timed(
    figures: Figures, time: CycleTime, scenario: Scenario, log: EventLog | None
) -> dict[str, Any]:
    fields: dict[str, Any] = {"expected_cycle_time": time.mean}
    if figures.errors and time.cases is not None:
        fields["errors"] = figures.errors._replace(expected_cycle_time=standard_error(time.cases))
    # A net may have no map to divide the time among.
    with suppress(ModelError):
        if not scenario.original.is_wide:
            fields["waits"] = waits(log, scenario.original, undrawn=10)
    return fields


def _change(before: CycleTime, after: CycleTime) -> Change:
    seconds, error = after.mean - before.mean, 0.0
    if before.cases is not None and after.cases is not None:
        error = standard_error(after.cases - before.cases)
    pairs = before.borrowed.keys() | after.borrowed.keys()
    borrowed = sum(abs(after.borrowed.get(p, 0) - before.borrowed.get(p, 0)) for p in sorted(pairs))
    unreliable = borrowed > _MOST_BORROWED * abs(seconds) + _ROUNDING * before.mean
    return Change(seconds, error, float(borrowed), unreliable)


def _read(log: object, timing_from: object, model: Model) -> EventLog | None:
    if log is None and timing_from is None:
        return None
    real = log if timing_from is None else read_timed(timing_from)
    if not isinstance(real, EventLog):
        real = read_log(real, timestamps=True)
    require_overlap(real, model)
    return real


def _notes(model: Model, found: Analysis) -> Iterator[str]:
    seen = found.observed
    if found.errors:
        shared = " The what-if uses the same random numbers." if found.what_if else ""
        yield (
            f"This {model.kind} cannot be solved exactly, so its figures are from "
            f"{found.errors.cases:,} simulated cases. ± is one standard error; that of a share of "
            f"cases is at most {50 / found.errors.cases**0.5:.2f} points.{shared}"
        )
    if model.on_map is not None:
        yield (
            f"The model's figures are for the drawn arcs of this {model.kind}, without detours or "
            f"hidden activities. {share(model.on_map)} of its log's steps follow them."
        )
    elif model.coverage is not None and not seen:
        cases = "all cases" if model.coverage == 1 else f"{share(model.coverage)} of the cases"
        yield f"The model fits {cases} of the log that it was tuned to."
    if not seen:
        yield (
            "These are the model's figures, and a log's can differ widely: a model lacks the cases "
            "that it does not fit, and makes traces that no case had."
        )
    elif seen.running:
        yield (
            f"The log has {counted(seen.running, 'running case')}. Their steps count for the "
            "model's times, but not as ends. The log's own figures count them as far as they have "
            "got, so those are too low."
        )
    if found.expected_cycle_time is not None:
        cases = "all cases" if model.is_tolerant or found.errors else "the cases that fit"
        yield (
            f"The expected cycle time gives each step its mean time in {cases}, whatever the hour "
            "and the rest of the path. A simulation allows for both, so its mean can differ."
        )
