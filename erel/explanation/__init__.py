"""Why cases differ: by their attributes, between groups, and over time."""
