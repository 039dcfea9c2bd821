"""A propeller behind a ship: its duty, the hull and the engine, operate and cavitation."""
