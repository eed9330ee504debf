"""Running a model: sampled logs, exact answers, and what-if changes."""
