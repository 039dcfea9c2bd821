"""The names under which each way of fitting is stored. Views repeat the first."""

AUTOMATIC = "Bayesian polynomial"
CORRECTED = "estimate corrected by tests"
LERBS = "lerbs"
LEAST_SQUARES = "polynomial of degree "
"""The degree in J follows."""


def degree_of(method: str | None) -> int | None:
    """The degree in J, if the method is least squares."""
    degree = (method or "").removeprefix(LEAST_SQUARES)[:1]
    return int(degree) if degree.isdecimal() else None
