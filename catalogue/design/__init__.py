"""A wake-adapted propeller by the procedure of Lindgren & Johnsson (1956)."""
