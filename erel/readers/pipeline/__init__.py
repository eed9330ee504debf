"""From tables of events to a log, in the same way for every format. This needs no Polars."""
