"""From what a tank measured to a faired curve."""
