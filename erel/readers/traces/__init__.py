"""Logs that come trace by trace, with attributes on their events: XES, MXML and pm4py's."""
