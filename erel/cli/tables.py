"""Printing a table of results."""

import unicodedata

import click

from erel.cli.terminal import console
from erel.wording import Table, one_line

# A cell of text may be a whole trace. The others hold figures, or a label as their header.
_LONGEST_TEXT, _LONGEST_HEADER = 240, 40
_LEAST_TEXT_WIDTH, _GAP = 20, 3


def print_table(table: Table, text_columns: int = 1) -> None:
    """Print the table and an empty line. Cells may hold any text of the user's.

    The first columns hold text, which is wrapped. The others hold figures, which are never cut: a
    table that cannot fit the terminal runs over its edge.
    """
    import rich.box
    import rich.table
    from rich.cells import cell_len

    header = [_cell(name, _LONGEST_HEADER) for name in table.header]
    rows = [[_cell(text, _LONGEST_TEXT) for text in row] for row in table.rows]
    shown = rich.table.Table(box=rich.box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    needed = -_GAP
    for place, name in enumerate(header):
        width = max(map(cell_len, [name, *(row[place] for row in rows if place < len(row))]))
        if place < text_columns:
            shown.add_column(name, overflow="fold")
            width = min(width, _LEAST_TEXT_WIDTH)
        else:
            shown.add_column(name, justify="right", no_wrap=True)
        needed += width + _GAP
    for row in rows:
        shown.add_row(*row)
    screen = console()
    screen.width = max(screen.width, needed)
    screen.print(shown)
    click.echo()


def _cell(text: str, most: int) -> str:
    """After Hebrew or Arabic, terminals would reverse the next figures but for this mark."""
    text = one_line(text, most)
    backwards = any(unicodedata.bidirectional(letter) in ("R", "AL") for letter in text)
    return text + "\u200e" * backwards
