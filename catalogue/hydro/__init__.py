"""Formulas on numpy arrays, in SI units. Nothing here touches a database, a file or the screen."""
