"""Logs in XML, streamed."""
