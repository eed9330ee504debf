"""The compiled core of the search. Nothing here is public."""
