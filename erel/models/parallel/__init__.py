"""Maps with blocks, whose branches run in any order."""
