from datetime import UTC, date, datetime

import polars as pl
import pytest

from erel.measure.table_files import write_table
from erel.wording import csv_text


@pytest.mark.parametrize(("name", "mark"), [("Müller", b"\xef\xbb\xbf"), ("Miller", b"")])
def test_a_csv_has_a_byte_order_mark_if_excel_needs_one(tmp_path, name, mark):
    write_table(pl.DataFrame({"=who": [name, None], "bits": [-1.5, 2]}), tmp_path / "t.csv")
    expected = mark + f"'=who,bits\n{name},-1.5\n,2.0\n".encode()
    assert (tmp_path / "t.csv").read_bytes() == expected
    assert csv_text([("=who", "bits"), (name, -1.5), (None, 2.0)]).encode() == expected


def test_a_workbook_holds_times_and_leaves_blank_what_is_no_number(tmp_path):
    due, day = datetime(2024, 3, 1, 12, 30), date(2024, 3, 2)
    columns = {
        "next": pl.Series(["=a", "b"], dtype=pl.Categorical),
        "due": [due.replace(tzinfo=UTC), None],
        "day": [day, day],
        "chance": [0.25, float("nan")],
        "hours": [float("inf"), 1.5],
    }
    write_table(pl.DataFrame(columns), tmp_path / "t.xlsx")
    rows = pl.read_excel(tmp_path / "t.xlsx").rows()
    assert rows == [("=a", due, day, 0.25, None), ("b", None, day, None, 1.5)]


@pytest.mark.parametrize("ending", ["csv", "parquet", "xlsx"])
def test_a_table_without_rows_keeps_its_header(tmp_path, ending):
    write_table(pl.DataFrame(schema={"case": pl.String}), path := tmp_path / f"t.{ending}")
    read = {"csv": pl.read_csv, "parquet": pl.read_parquet, "xlsx": pl.read_excel}[ending]
    assert read(path).columns == ["case"]
