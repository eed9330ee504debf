"""What a search found, as plain data, and what follows from it."""
