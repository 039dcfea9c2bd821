"""A propeller behind a ship: duty, limits, select, operate and cavitation."""
