"""Limits far above real use. Input beyond them is refused before it can exhaust the machine."""

# Characters in one table cell, one line of text, or one XML tag.
MAX_FIELD = 10_000_000

# Characters in an activity's name.
MAX_LABEL = 10_000

# Distinct activities, counted after any projection.
MAX_ACTIVITIES = 10_000

# XML elements within each other.
MAX_DEPTH = 200

# Characters that one XML entity stands for.
MAX_ENTITY = 1_000

# Archives within each other.
MAX_ARCHIVES = 3

# Cells in a row of delimited text.
MAX_COLUMNS = 20_000

# Cells from a sheet's first to its last filled row and column, all of which take memory.
MAX_SHEET_CELLS = 200_000_000

# Rows that are searched for a table's header.
MAX_TITLE_ROWS = 100
