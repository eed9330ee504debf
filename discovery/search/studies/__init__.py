"""Optuna's study of the trials, in memory and in a database."""
