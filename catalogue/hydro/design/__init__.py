"""The equations of the 1956 design procedure, with its strength rules."""
