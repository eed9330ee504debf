"""Search for the models that explain an event log best at each size."""
