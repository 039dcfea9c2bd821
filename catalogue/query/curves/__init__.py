"""From stored terms or geometry to a curve: families, conventions, ranges and scale."""
