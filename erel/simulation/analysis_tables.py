"""An analysis as the tables that the terminal and notebooks show."""

import math
from collections.abc import Callable, Iterator, Sequence
from html import escape

from erel.simulation.differences import Difference
from erel.simulation.figures import Figures
from erel.wording import Table, counted, duration, quoted, share

_FLAG = "!"
# A small map of a large process lacks hundreds of activities.
_MOST_LACKING = 10
_ROUNDING = 1e-9


def analysis_html(analysis: Figures) -> str:
    """The tables, the verdict and the notes, for a notebook."""
    sentences = "".join(f"<p>{escape(s)}</p>" for s in (*verdict(analysis), *analysis.notes))
    shown = "".join(table.html() for table in tables(analysis))
    return f'<div class="tex2jax_ignore mathjax_ignore">{shown}{sentences}</div>'


def tables(analysis: Figures) -> Iterator[Table]:
    """The tables of an analysis, with its what-if beside it."""
    analyses = [analysis]
    if analysis.what_if:
        analyses.append(analysis.what_if)
    yield _totals(analyses)
    # Other waits or work change no trace.
    if analyses[-1].visits == analysis.visits and analyses[-1].likeliest == analysis.likeliest:
        analyses = [analysis]
    yield _activities(analyses)
    if analysis.likeliest:
        yield _traces(analyses)
    if analysis.waits and analysis.waits.cycle_time:
        yield analysis.waits.table()


def verdict(analysis: Figures) -> Iterator[str]:
    """In sentences, how far the model stands for the log, and what a what-if does to its time."""
    yield from _against_log(analysis)
    if not analysis.what_if or not (change := analysis.what_if.change):
        return
    seconds, before = abs(change.seconds), analysis.expected_cycle_time or 0
    if seconds <= _ROUNDING * before:
        said = "The what-if does not change the expected cycle time."
    else:
        part = f", {share(seconds / before)} of the cycle time" if before else ""
        verb = "saves" if change.seconds < 0 else "adds"
        said = f"The what-if {verb} {_precisely(seconds, change.error or None)} a case{part}."
        if seconds < 2 * change.error:
            said += " That is within the sampling error."
    if change.unreliable:
        said += (
            f" {_FLAG} Unreliable: {_precisely(change.borrowed)} of the change come from steps "
            "that the log has no times for, which borrow those of similar steps."
        )
    yield said


def _against_log(analysis: Figures) -> Iterator[str]:
    if (seen := analysis.observed) is None:
        return
    yield (
        f"{share(seen.coverage)} of the log's {counted(seen.cases, 'case')} fit the model. "
        f"{share(seen.unseen)} of the model's cases have a trace that the log lacks; of new real "
        f"cases, about {share(seen.unique)} would."
    )
    if seen.running:
        return
    if not (found := analysis.differences):
        yield "None of the lengths, times, visits and chances above is far from the log's."
        return
    yield (
        f"{_FLAG} Far from the log: {counted(len(found), 'figure')}. "
        f"{' '.join(map(_in_words, [d for d in found if d.figure != 'visits'][:3] or found[:3]))} "
        "For such questions, go by the log."
    )


def _in_words(pair: Difference) -> str:
    subject, show = {
        "length": ("A case has {} events", "{:,.1f}".format),
        "cycle_time": ("A case takes {}", duration),
        "reach": ("{} of cases reach {}", share),
        "visits": ("A case makes {} visits to {}", "{:,.2f}".format),
    }[pair.figure]
    said = subject.format(show(pair.model), quoted(pair.activity))
    return f"{said} by the model, and {show(pair.log)} in the log."


def _header(first: str, analyses: Sequence[Figures]) -> list[str]:
    return [first, *["what if"][: len(analyses) - 1], *["log"][: bool(analyses[0].observed)]]


def _flagged(text: str, is_far: bool) -> str:
    return f"{_FLAG} {text}" if is_far else text


def _totals(analyses: Sequence[Figures]) -> Table:
    seen, far = analyses[0].observed, {pair.figure for pair in analyses[0].differences}

    def cells(figure: str, show: Callable[[float, float | None], str]) -> Iterator[str]:
        for a in analyses:
            value = getattr(a, figure)
            yield "" if math.isnan(value) else show(value, getattr(a.errors, figure, None))

    lengths = ["Expected length (events)", *cells("expected_length", _number)]
    rows = [lengths, ["Entropy (bits per trace)", *cells("entropy", _number)]]
    if seen:
        lengths.append(_flagged(f"{seen.length:,.3f}", "length" in far))
        # A log's entropy is limited by its number of cases, so the two do not compare.
        rows[1].append("")
    is_timed = all(a.expected_cycle_time is not None for a in analyses)
    if seen and seen.cycle_time is not None and is_timed:
        times = list(cells("expected_cycle_time", _precisely))
        if (change := analyses[-1].change) and change.unreliable:
            times[-1] += " (unreliable)"
        real = _flagged(_precisely(seen.cycle_time), "cycle_time" in far)
        rows.append(["Expected cycle time", *times, real])
    return Table(["", *_header("model", analyses)], rows)


def _activities(analyses: Sequence[Figures]) -> Table:
    first, seen = analyses[0], analyses[0].observed
    far = {pair[:2] for pair in first.differences}

    def cells(name: str, figure: str, show: Callable[[float], str]) -> Iterator[str]:
        yield from (show(getattr(a, figure).get(name, 0)) for a in analyses)
        if seen:
            yield _flagged(show(getattr(seen, figure).get(name, 0)), (figure, name) in far)

    names = dict.fromkeys(name for a in analyses for name in a.visits)
    lacking = [name for name in seen.visits if name not in names] if seen else []
    rows = [
        [name, *cells(name, "visits", "{:,.4f}".format), *cells(name, "reach", _percent)]
        for name in (*names, *lacking[:_MOST_LACKING])
    ]
    header = ["activity", *_header("expected visits", analyses), *_header("reached", analyses)]
    if more := len(lacking[_MOST_LACKING:]):
        rows.append([f"and {more:,} more that the model lacks", *[""] * (len(header) - 1)])
    return Table(header, rows)


def _traces(analyses: Sequence[Figures]) -> Table:
    known = [{**dict(a.likeliest), **a.probabilities} for a in analyses]
    real = {trace: p for a in analyses if a.observed for trace, p in a.observed.shares}
    rows = []
    for trace in dict.fromkeys(trace for a in analyses for trace, _ in a.likeliest):
        figures = [probabilities[trace] for probabilities in known]
        figures += [real[trace]] if real else []
        rows.append([" → ".join(trace) or "(empty)", *map(_percent, figures)])
    return Table(["most likely traces", *_header("probability", analyses)], rows)


def _percent(part: float) -> str:
    return f"{100 * part:.1e}%" if 0 < part < 1e-4 else f"{part:.2%}"


def _number(value: float, error: float | None) -> str:
    return f"{value:,.3f}" if error is None else f"{value:,.2f} ± {error:.2f}"


def _precisely(seconds: float, error: float | None = None) -> str:
    """With more digits than `duration` gives, since a what-if may change little."""
    units = (("days", 86_400), ("hours", 3600), ("minutes", 60))
    unit, size = next((pair for pair in units if seconds >= 2 * pair[1]), ("seconds", 1))
    return f"{seconds / size:,.2f}{'' if error is None else f' ± {error / size:,.2f}'} {unit}"
