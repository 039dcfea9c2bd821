"""Numbers as people type them: lists, ranges, and quantities with a unit."""

import math

from catalogue.errors import InputError

MOST_STEPS = 100_000


def parse_values(what: str, text: str) -> list[float]:
    """One number, a list such as 0.2,0.4, or start:stop:step with both ends included."""
    try:
        values = [float(part) for part in text.replace("−", "-").split(":" if ":" in text else ",")]
    except ValueError:
        values = []
    if not values or not all(map(math.isfinite, values)) or (":" in text and len(values) != 3):
        raise InputError(f"{what} {text!r:.60} cannot be read. Write 0.5, or 0.2,0.4, or 0:0.8:0.05.")
    if ":" not in text:
        return values
    start, stop, step = values
    if step <= 0 or stop < start:
        raise InputError(f"{what} {text} must run upwards, with a step above zero.")
    if (steps := (stop - start) / step + 1e-9) >= MOST_STEPS:
        raise InputError(f"{what} {text} would make {steps + 1:.3g} rows; the limit is {MOST_STEPS:,}.")
    return [round(start + place * step, 12) for place in range(int(steps) + 1)]
