"""Entropic relevance, and what else comes from walking a log through a model."""
