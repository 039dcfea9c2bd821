"""A given propeller behind a ship: operate and cavitation, with the duty, the hull and the engine."""
