"""What the catalogue holds and what in it comes closest: nearest, compare, list and show."""
