"""Where in the output folder each frontier's table and models go."""

from typing import NamedTuple

from discovery.outcome.points import model_file
from discovery.outcome.stages import Stage


class Place(NamedTuple):
    """A table, and the subfolder of its models."""

    table: str
    subfolder: str

    def file(self, size: int) -> str:
        """The path of the model of this size, from the output folder."""
        return model_file(size, self.subfolder)


MAIN = Place("frontier.csv", "models")


def place_of(stage: Stage) -> Place:
    """The place of a stage that is not the run's last."""
    return Place(f"frontier-{stage.name}.csv", stage.name)
