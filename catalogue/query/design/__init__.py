"""The 1956 design procedure: its case, its steps and its summary."""
