"""Keeping the events of one lifecycle transition, in the same way for every source."""

from collections import Counter
from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from erel.errors import LogError
from erel.log import Integers
from erel.readers.labels import clean
from erel.readers.options import ReadOptions
from erel.wording import counted, listed

# Those of XES's standard lifecycle.
TRANSITIONS = {
    *("schedule", "assign", "reassign", "start", "suspend", "resume", "complete"),
    *("withdraw", "autoskip", "manualskip", "ate_abort", "pi_abort"),
}
_WORDS = {
    "start": "started begin began begun beginn gestartet début inicio início inizio 开始 開始 시작",
    "complete": "completed done end ended finish finished stop stopped ende beendet einde fin "
    "fim fine 结束 完成 終了 完了 종료 완료",
}
_MEANINGS = {word: meaning for meaning, words in _WORDS.items() for word in words.split()}


def transition(value: str) -> str:
    """The transition that a value names, in XES's word. An event that names none is complete."""
    word = clean(value).casefold()
    return _MEANINGS.get(word, word) or "complete"


def lifecycle_notes(values: Mapping[str, int], options: ReadOptions) -> list[str]:
    """What to tell the user, given how many events had each lifecycle value.

    Raises `LogError` if no event has the transition that was asked for.
    """
    events: Counter[str] = Counter()
    for value, count in values.items():
        events[transition(value)] += count
    if options.lifecycle is None:
        is_joined = options.classifier is not None or "+" in (options.activity or "")
        if not (events["start"] and events["complete"]) or is_joined:
            return []
        return [
            "The log mixes start and complete events, and all are kept; "
            "--lifecycle complete keeps one event for each finished activity."
        ]
    wanted = transition(options.lifecycle)
    if events and not events[wanted]:
        raise LogError(
            f"no event has the lifecycle transition {wanted!r}; "
            f"give --lifecycle one of {listed(sorted(+events))}, or leave it out"
        )
    others = counted(events.total() - events[wanted], "other event")
    return [f"Kept {counted(events[wanted], f'{wanted} event')} and left out {others}."]


def paired_starts(
    keys: Integers, is_start: NDArray[np.bool_], is_end: NDArray[np.bool_]
) -> NDArray[np.int64]:
    """For each event that is an end, the index of its start; -1 for none, and for other events.

    keys: one number for each case and activity. Events with one key must be in order of time.

    Instances that overlap end in the order in which they began. A start that never ends is passed
    over, so that it does not shift every later pair.
    """
    events = np.flatnonzero(is_start | is_end)
    events = events[np.argsort(keys[events], kind="stable")]
    opens, key = is_start[events], keys[events]
    # Starts and ends match as brackets do: each end closes the start before it at its depth.
    depth = np.cumsum(np.where(opens, 1, -1)) + ~opens
    by_depth = np.lexsort((depth, key))
    left, right = by_depth[:-1], by_depth[1:]
    match = opens[left] & ~opens[right] & (key[left] == key[right]) & (depth[left] == depth[right])
    starts = np.full(len(keys), -1)
    starts[events[np.sort(right[match])]] = events[np.sort(left[match])]
    return starts
