"""From stored terms or geometry to an open-water curve. Every job uses it."""
