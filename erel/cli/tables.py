"""Printing a table of results."""

from erel.cli.terminal import console, printable
from erel.wording import Table


def print_table(table: Table) -> None:
    """Print the table and an empty line. Only the first column is wrapped."""
    import rich.box
    import rich.table

    shown = rich.table.Table(box=rich.box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    shown.add_column(table.header[0], overflow="fold")
    for name in table.header[1:]:
        shown.add_column(name, justify="right", no_wrap=True)
    for row in table.rows:
        shown.add_row(*map(printable, row))
    console().print(shown, "")
