"""Petri nets: PNML, `.slpn` and pm4py's objects."""
