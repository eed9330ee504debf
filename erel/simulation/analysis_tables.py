"""An analysis as the tables that the terminal and notebooks show."""

from collections.abc import Callable, Iterator, Sequence
from html import escape

from erel.models.model import Model
from erel.simulation.analysis import Analysis
from erel.simulation.differences import Difference
from erel.wording import Table, counted, duration, quoted, share

_FLAG = "!"
# A small map of a large process lacks hundreds of activities.
_MOST_LACKING = 10


def analysis_html(analysis: Analysis) -> str:
    """The tables, the verdict and the notes, for a notebook."""
    sentences = "".join(f"<p>{escape(s)}</p>" for s in (*verdict(analysis), *analysis.notes))
    shown = "".join(table.html() for table in tables([analysis]))
    return f'<div class="tex2jax_ignore mathjax_ignore">{shown}{sentences}</div>'


def tables(analyses: Sequence[Analysis], models: Sequence[Model] = ()) -> Iterator[Table]:
    """The tables of one analysis or, given their models, of one and its what-if side by side."""
    yield _totals(analyses)
    yield _activities(analyses)
    if analyses[0].likeliest:
        yield _traces(analyses, models)
    if analyses[0].waits and analyses[0].waits.cycle_time:
        yield analyses[0].waits.table()


def verdict(analysis: Analysis) -> Iterator[str]:
    """How far the model can be trusted to stand for the log, in sentences; none without a log."""
    if (seen := analysis.observed) is None:
        return
    yield (
        f"The model can make {share(seen.coverage)} of the log's {counted(seen.cases, 'case')}. "
        f"{share(seen.unseen)} of its own cases are traces that the log lacks; of new real cases, "
        f"about {share(seen.unique)} would be."
    )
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


def _header(first: str, analyses: Sequence[Analysis]) -> list[str]:
    return [first, *["what if"][: len(analyses) - 1], *["log"][: bool(analyses[0].observed)]]


def _flagged(text: str, is_far: bool) -> str:
    return f"{_FLAG} {text}" if is_far else text


def _totals(analyses: Sequence[Analysis]) -> Table:
    seen, far = analyses[0].observed, {pair.figure for pair in analyses[0].differences}
    lengths = ["Expected length (events)", *(f"{a.expected_length:,.3f}" for a in analyses)]
    rows = [lengths, ["Entropy (bits per trace)", *(f"{a.entropy:,.3f}" for a in analyses)]]
    if seen:
        lengths.append(_flagged(f"{seen.length:,.3f}", "length" in far))
        # A log's entropy is limited by its number of cases, so the two do not compare.
        rows[1].append("")
    is_timed = all(a.expected_cycle_time is not None for a in analyses)
    if seen and seen.cycle_time is not None and is_timed:
        times = (_precisely(a.expected_cycle_time or 0) for a in analyses)
        real = _flagged(_precisely(seen.cycle_time), "cycle_time" in far)
        rows.append(["Expected cycle time", *times, real])
    return Table(["", *_header("model", analyses)], rows)


def _activities(analyses: Sequence[Analysis]) -> Table:
    first, seen = analyses[0], analyses[0].observed
    far = {pair[:2] for pair in first.differences}

    def cells(name: str, figure: str, show: Callable[[float], str]) -> Iterator[str]:
        yield from (show(getattr(a, figure).get(name, 0)) for a in analyses)
        if seen:
            yield _flagged(show(getattr(seen, figure).get(name, 0)), (figure, name) in far)

    lacking = [name for name in seen.visits if name not in first.visits] if seen else []
    rows = [
        [name, *cells(name, "visits", "{:,.4f}".format), *cells(name, "reach", _percent)]
        for name in (*first.visits, *lacking[:_MOST_LACKING])
    ]
    header = ["activity", *_header("expected visits", analyses), *_header("reached", analyses)]
    if more := len(lacking[_MOST_LACKING:]):
        rows.append([f"and {more:,} more that the model lacks", *[""] * (len(header) - 1)])
    return Table(header, rows)


def _traces(analyses: Sequence[Analysis], models: Sequence[Model]) -> Table:
    likeliest = {trace: p for a in analyses for trace, p in a.likeliest}
    real = {trace: p for a in analyses if a.observed for trace, p in a.observed.shares}
    rows = []
    for trace, probability in likeliest.items():
        figures = [model.probability(trace) for model in models] or [probability]
        figures += [real[trace]] if real else []
        rows.append([" → ".join(trace) or "(empty)", *map(_percent, figures)])
    return Table(["most likely traces", *_header("probability", analyses)], rows)


def _percent(part: float) -> str:
    return f"{100 * part:.1e}%" if 0 < part < 1e-4 else f"{part:.2%}"


def _precisely(seconds: float) -> str:
    """With more digits than `duration` gives, since a what-if may change little."""
    for unit, size in (("days", 86_400), ("hours", 3600), ("minutes", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:,.2f} {unit}"
    return f"{seconds:.2f} seconds"
