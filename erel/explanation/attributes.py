"""Ranking a log's columns by what they tell about its cases."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from erel.errors import ErelError, LogError
from erel.explanation.answer import Answer, frame
from erel.explanation.columns import unfit_columns
from erel.explanation.findings import HAS_VALUE, Finding
from erel.explanation.questions import Asked, Branches, Reaching, Slowness
from erel.explanation.savings import Saving, Target
from erel.explanation.traces import read, require_times, traces_of
from erel.log import require_read
from erel.running.cases import how_many_likely, running_cases
from erel.wording import Table, counted, listed, one_line, quoted

if TYPE_CHECKING:
    import pandas as pd

# A column tells the same as a better one if less than this part of its bits is left after that.
_LEFT = 1 / 3
_FINDINGS_KEPT, _FINDINGS_SHOWN, _NAMES_SHOWN = 5, 3, 6
_LONGEST_LINE = 600


class Association(NamedTuple):
    """What one column tells.

    bits: those that its questions save on the whole log, less the cost of stating them.
    same_as: a column with more bits, after which this one has little left to tell; or None.
    findings: in words, the most telling first.
    """

    attribute: str
    bits: float
    same_as: str | None
    findings: tuple[Finding, ...]


@dataclass(frozen=True, repr=False)
class Explanation(Answer):
    """The columns that tell something about a log's cases. These are associations, not causes.

    subject: what they tell, in words.
    attributes: those that save bits, the best first.
    tried: how many columns were tried.
    left_out: the other columns, each with the reason.
    """

    subject: str
    attributes: tuple[Association, ...]
    tried: int
    left_out: Mapping[str, str]
    notes: tuple[str, ...]

    def parts(self, top: int = 10) -> Iterator[str | Table]:
        tried, found = counted(self.tried, "column"), len(self.attributes)
        if not found:
            yield f"Of {tried} tried, none tells {self.subject}."
            return
        yield (
            f"Of {tried} tried, {found:,} {'tells' if found == 1 else 'tell'} {self.subject}.\n"
            "These are associations: changing a value need not change what happens."
        )
        distinct = [each for each in self.attributes if each.same_as is None]
        distinct.sort(key=lambda each: each.findings[0].period_effect)
        for name, bits, _, findings in distinct[:top]:
            lines = [quoted(name), *map(_line, findings[:_FINDINGS_SHOWN])]
            if same := [each for each in self.attributes if each.same_as == name]:
                names = listed((each.attribute for each in same), _NAMES_SHOWN)
                lines += [f"Much the same is told by {names}:", f"  {_line(same[0].findings[0])}"]
            yield "\n  ".join([*lines, f"It saves {bits:,.0f} bits."])
        if rest := [each.attribute for each in distinct[top:]]:
            yield f"Less is told by {listed(rest, _NAMES_SHOWN)}."

    def to_dict(self) -> dict[str, Any]:
        attributes = [
            each._asdict() | {"findings": [finding._asdict() for finding in each.findings]}
            for each in self.attributes
        ]
        return vars(self) | {"attributes": attributes, "left_out": dict(self.left_out)}

    def to_frame(self) -> "pd.DataFrame":
        """A pandas frame with a row for each of the `attributes`, and its first finding."""
        rows = ((*each[:-1], *each.findings[0]) for each in self.attributes)
        return frame(rows, (*Association._fields[:-1], *Finding._fields))


def explain(log: object, *, outcome: str | None = None, slow: bool = False) -> Explanation:
    """The log's columns that tell which way a case goes, beyond what its own history tells.

    log: an `EventLog` read with its attributes and timestamps, or whatever `read_log` takes.
    outcome: explain instead which cases get to this activity.
    slow: explain instead which cases are in the slowest quarter.
    Raises `LogError` for an unknown activity, or a log with no further columns.

    >>> erel.explain("claims.csv.gz", outcome="Reject claim").attributes[0].findings[0]
    """
    if slow and outcome is not None:
        raise ErelError("--outcome and --slow are two questions; ask one at a time")
    events = read(log, attributes=True)
    require_read(events, "attributes")
    if events.cases is None or not events.cases.attributes:
        raise LogError(
            "the log has no column beside its cases, activities and times, so nothing can explain "
            "it; export it with more columns, such as an amount or a department"
        )
    if slow:
        require_times(events)
    traces, running = traces_of(events), running_cases(events)
    symbol = None if outcome is None else traces.symbol(outcome)
    left_out = unfit_columns(events, traces, running.likely)
    columns = events.cases.attributes
    names = [name for name in columns if name not in left_out]
    about = (events, traces, running.likely, len(names))
    asked: Asked = (
        Slowness(*about)
        if slow
        else Branches(*about)
        if symbol is None
        else Reaching(*about, symbol)
    )
    found = {}
    for name in names:
        if (savings := asked.savings(name)) is None:
            left_out[name] = "it is known only later, when the answer is plain"
        elif savings:
            found[name] = savings
    attributes = tuple(
        Association(name, bits, same_as, tuple(asked.findings(name, found[name][:_FINDINGS_KEPT])))
        for name, bits, same_as in _ranked(found, asked.target)
    )
    notes = list(_left_out_notes(left_out))
    if suspect := [each.attribute for each in attributes if _is_suspect(each.findings[0])]:
        notes.append(
            "A column that tells without exception, or just by having a value, may have been "
            f"filled in afterwards. Check that for {listed(suspect, _NAMES_SHOWN)}."
        )
    if running.likely.any():
        notes.append(f"{how_many_likely(running)} They are left out of the shares of cases.")
    tried = len(columns) - len(left_out)
    return Explanation(asked.subject, attributes, tried, left_out, tuple(notes))


def _is_suspect(finding: Finding) -> bool:
    """Whether the finding is of a sort that a value which is entered later would give."""
    is_certain = finding.share == 1 and finding.otherwise < 1 / 2
    return (is_certain or finding.condition.endswith(HAS_VALUE)) and not finding.period_effect


def _line(finding: Finding) -> str:
    return one_line(finding.text, _LONGEST_LINE)


def _ranked(
    found: Mapping[str, list[Saving]], target: Target
) -> Iterator[tuple[str, float, str | None]]:
    """Each column with its bits, the best first, and the better one that tells the same."""
    bits = {name: sum(saving.split.saved for saving in own) for name, own in found.items()}
    distinct: list[str] = []
    for name in sorted(found, key=lambda name: -bits[name]):
        left = {better: target.beyond(found[name], found[better]) for better in distinct}
        closest = min(left, key=left.__getitem__, default=None)
        if closest is None or left[closest] >= _LEFT * bits[name]:
            closest = None
            distinct.append(name)
        yield name, bits[name], closest


def _left_out_notes(left_out: Mapping[str, str]) -> Iterator[str]:
    by_reason: dict[str, list[str]] = {}
    for name, reason in left_out.items():
        by_reason.setdefault(reason.partition(", since ")[0], []).append(name)
    for reason, names in by_reason.items():
        if len(names) == 1:
            yield f"Left out {quoted(names[0])}: {left_out[names[0]]}."
        else:
            yield f"Left out {listed(names, _NAMES_SHOWN)}: each {reason.removeprefix('it ')}."
