"""Fits the solver's constants, regenerates seeds/estimates and validates both. Run `python -m calibration`."""
