"""A result as files, text and pictures."""
