"""The search over tolerant maps."""
