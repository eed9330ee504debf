"""Writing the table of cases."""

from erel.files import StrPath
from erel.measure.background_names import Background
from erel.measure.cases import case_table, read_with_ids
from erel.measure.table_files import table_ending, write_table
from erel.models.model import Model, require_model

__all__ = ["table_ending", "write_cases", "write_table"]


def write_cases(
    log: object, model: Model, path: StrPath, background: Background = "uniform"
) -> None:
    """Write the rows of `case_costs` as .csv, .csv.gz, .parquet or .xlsx, whole or not at all.

    Parquet and xlsx hold every id as it is. In CSV, text that a spreadsheet would run gets an
    apostrophe, with a warning. Raises `ErelError` for another extension.
    """
    require_model(model)
    table_ending(path)
    write_table(case_table(read_with_ids(log, model), model, background), path)
