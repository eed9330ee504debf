"""Finding the case attributes that were filled in afterwards, such as an end date or a status.

An export holds a case's attributes as they were on its last day. One that was filled in later would
let rules read the future of finished cases, which a running case has yet to get.
"""

import re
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from erel.cases import Attribute
from erel.log import EventLog, Integers
from erel.running.cases import running_cases
from erel.running.durations import DAY
from erel.running.timeline import Floats, Indices, Mask, Timeline, epoch_seconds
from erel.wording import quoted

# No sign counts that rests on fewer cases.
_FEWEST = 10
# An event attribute is taken for a case's if it never changes in this share of the cases.
_CONSTANT = 0.95
_PLACEHOLDERS = {"", "-", "?", "0", "empty", "n/a", "na", "none", "null", "unknown"}
_AFTERWARDS = {
    *("actual", "closed", "completed", "duration", "elapsed", "final", "finished"),
    *("outcome", "resolution", "resolved", "result", "variant", "verdict"),
    *("overdue", "overrun", "overspent", "spent"),
}
_BEFOREHAND = {"due", "estimated", "expected", "planned", "requested", "target"}
_CHANGING = {"decision", "phase", "stage", "state", "status"}


def filled_in_afterwards(log: EventLog, running: Mask | None = None) -> dict[str, str]:
    """The attributes that seem to hold what was not known at the start, each with the reason.

    An event attribute is judged by its value at a case's first event.

    running: which cases are running, if that is known already.
    """
    timeline = Timeline(log)
    if not (attributes := timeline.cases.attributes):
        return {}
    signs = _Signs(timeline, running_cases(log).likely if running is None else running)
    reasons = {name: signs.reason(attribute) for name, attribute in attributes.items()}
    return {name: reason for name, reason in reasons.items() if reason}


def blanked(attribute: Attribute, rows: Mask) -> Attribute:
    """The attribute without its values in these rows."""
    values = attribute.values.copy()
    values[rows] = {"number": np.nan, "date": "NaT"}.get(attribute.kind, -1)
    return replace(attribute, values=values)


@dataclass(frozen=True)
class _Signs:
    timeline: Timeline
    running: Mask

    def reason(self, attribute: Attribute) -> str:
        if attribute.level == "case":
            return self._of_cases(attribute)
        timeline, values = self.timeline, attribute.values
        firsts = np.minimum(timeline.firsts, len(values) - 1)
        at_start = replace(attribute, level="case", values=values[firsts])
        at_start = blanked(at_start, timeline.lengths == 0)
        # A case's column is an event's as soon as one row differs.
        others = np.bincount(timeline.case_of, values != at_start.values[timeline.case_of])
        compared = np.flatnonzero(at_start.known & (timeline.lengths > 1))
        if len(compared) >= _FEWEST and (others[compared] == 0).mean() >= _CONSTANT:
            return self._of_cases(at_start)
        if attribute.kind == "date":
            return self._of_dates(epoch_seconds(at_start.values))
        return self._of_numbers(at_start.values) if attribute.kind == "number" else ""

    def _of_cases(self, attribute: Attribute) -> str:
        words = set(
            re.findall(r"[a-z]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", attribute.name).lower())
        )
        values, found = attribute.values, ""
        if attribute.kind == "date":
            found, filled = self._of_dates(epoch_seconds(values)), ~np.isnat(values)
        elif attribute.kind == "number":
            found, filled = self._of_numbers(values), np.nan_to_num(values) != 0
        else:
            real = [label.casefold() not in _PLACEHOLDERS for label in map(str, attribute.labels)]
            found = self._of_categories(values + 1, changing=bool(words & _CHANGING))
            filled = np.array([*real, False])[values]
            # A flag may foretell an activity. Only running cases can show that it follows it.
            if attribute.kind == "boolean" and self.running.sum() * (values == 1).mean() >= _FEWEST:
                filled = values == 1
        # A column that is 0 wherever it has a value is filled in all the same.
        found = found or self._of_blanks(filled if filled.any() else attribute.known)
        if not found and words & _AFTERWARDS and not words & _BEFOREHAND:
            return "its name says so"
        return found

    def _of_dates(self, dates: Floats) -> str:
        timeline = self.timeline
        lags = dates - timeline.began
        # A date without its clock may be a day off, by the time zone.
        near = DAY if np.all(dates[~np.isnan(dates)] % 1800 == 0) else 60
        later = lags > near
        matches = np.abs(timeline.times - dates[timeline.case_of]) < near
        if later.sum() < _FEWEST:
            return ""
        if (
            later & (np.bincount(timeline.case_of, matches, len(dates)) > 0)
        ).sum() > later.sum() / 2:
            return "it is the time of a later event"
        ahead = np.searchsorted(np.sort(-lags[later]), timeline.began - timeline.as_of)
        expected = ahead[~np.isnan(timeline.began)].sum() / later.sum() * later.mean()
        if expected >= _FEWEST and (dates > timeline.as_of + DAY).sum() < expected / 20:
            return "it lies after the case's start, but never after the export"
        return ""

    def _of_numbers(self, numbers: Floats) -> str:
        timeline = self.timeline
        for length in (timeline.latest - timeline.began, timeline.lengths.astype(np.float64)):
            known = ~np.isnan(numbers + length) & ~self.running
            if known.sum() >= _FEWEST and rank_correlation(numbers[known], length[known]) > 0.95:
                return "it gives the length of the case"
        return ""

    def _of_categories(self, codes: Indices, changing: bool) -> str:
        running, finished = (
            np.bincount(codes[part], minlength=codes.max() + 1)
            for part in (self.running, ~self.running)
        )
        fewer = min(running.sum(), finished.sum())
        if fewer >= max(_FEWEST, 2 * np.count_nonzero(running)):
            overlap = np.minimum(running / running.sum(), finished / finished.sum()).sum()
            # Nearly all running cases are of the slow kind, but so are many finished ones.
            if overlap < (0.5 if changing else 0.1):
                return "running cases have other values than finished ones"
        for code in np.argsort(-finished)[:5] if changing else ():
            if activity := self._only_after(codes == code):
                return f"it tells whether {activity} has happened"
        return ""

    def _of_blanks(self, filled: Mask) -> str:
        if activity := self._only_after(filled):
            return f"it is filled in only where {activity} has happened"
        if self.running.sum() >= _FEWEST and not self.running.all():
            usual = filled[~self.running].mean()
            if usual * self.running.sum() >= _FEWEST and filled[self.running].mean() < usual / 5:
                return "running cases do not have it yet"
        return ""

    def _only_after(self, chosen: Mask) -> str:
        """An activity that these cases have all had, and that many of the others have not."""
        had = self._cases_with(chosen)
        lacking = len(chosen) - self._cases_with(np.ones_like(chosen))
        expected = lacking * chosen.mean()
        found = (expected >= _FEWEST) & (chosen.sum() - had < expected / 20) & self._late
        # Running cases with the value and without the activity show that the value came first.
        if (chosen & self.running).any():
            early = (chosen & self.running).sum() - self._cases_with(chosen & self.running)
            found &= early < max(3, lacking.max() / 1000)
        if not found.any():
            return ""
        return quoted(self.timeline.log.activities[int(np.argmax(found * lacking))])

    def _cases_with(self, chosen: Mask) -> Floats:
        """For each activity, how many of these cases have it."""
        log, (variants, symbols, _) = self.timeline.log, self._first_times
        counts = np.bincount(self.timeline.cases.variants[chosen], minlength=log.variants)
        return np.bincount(symbols, counts[variants], len(log.activities)).astype(np.float64)

    @cached_property
    def _first_times(self) -> tuple[Integers, Integers, Integers]:
        """The variant, the activity and the position of each activity's first time in a variant."""
        log = self.timeline.log
        variants = np.repeat(np.arange(log.variants), log.lengths)
        _, places = np.unique(variants * len(log.activities) + log.symbols, return_index=True)
        return variants[places], log.symbols[places], places - log.offsets[variants[places]]

    @cached_property
    def _late(self) -> Mask:
        """The activities that tend to come after a case's first two events and its first third."""
        log, (variants, symbols, positions) = self.timeline.log, self._first_times
        late = positions >= np.maximum(2, log.lengths[variants] / 3)
        votes = np.where(late, 1, -1) * log.counts[variants]
        return np.bincount(symbols, votes, len(log.activities)) > 0


def rank_correlation(first: Floats, second: Floats) -> float:
    """Spearman's correlation; 0 if either side has a single value."""
    ranks = []
    for values in (first, second):
        _, places, counts = np.unique(values, return_inverse=True, return_counts=True)
        if len(counts) < 2:
            return 0.0
        ranks.append((np.cumsum(counts) - counts / 2)[places])
    return float(np.asarray(np.corrcoef(ranks))[0, 1])
