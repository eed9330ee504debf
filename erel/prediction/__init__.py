"""Forecasts for running cases: the next step, the remaining time, outcomes and lateness."""
