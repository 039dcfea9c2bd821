"""Choosing a propeller for a duty: the limits, the search and the ranking."""
