"""Logs in rows and columns: delimited text, workbooks, Parquet and frames."""
