"""From a log and settings to a result."""
