"""Choosing a propeller: what is searched, within which limits, the search itself, and the ranking."""
