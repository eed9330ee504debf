"""Whether a log and a model are about the same process at all."""

from erel.errors import LogError
from erel.log import EventLog
from erel.models.model import Model
from erel.wording import listed

# Enough to see that two files are mixed up, or that their names are spelt differently.
_EXAMPLES = 2


def mismatch(log: EventLog, model: Model) -> str | None:
    """A clause with examples of both, if the log has none of the activities that a model shows."""
    shown = set(model.shown)
    if not shown or not log.activities or not shown.isdisjoint(log.activities):
        return None
    return (
        f"the log has none of the model's activities: it has {listed(log.activities, _EXAMPLES)}, "
        f"and the model {listed(sorted(shown), _EXAMPLES)}; check both files, and which column "
        "names the activity"
    )


def require_overlap(log: EventLog, model: Model) -> None:
    """Raise `LogError` if the log has none of the activities that the model shows."""
    if clause := mismatch(log, model):
        raise LogError(clause)
