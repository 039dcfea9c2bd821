"""Formulas on numpy arrays in SI units, with no database, file or screen; the shared ones are at the top."""
