"""What a hull asks of each propeller at any speed."""

from dataclasses import dataclass

from catalogue.hydro.arrays import Array

FACTORS = {"wake": (-0.2, 0.9), "thrust_deduction": (-0.1, 0.6), "rotative_efficiency": (0.8, 1.2)}
"""What a hull does to its propeller, and the values that are possible."""


@dataclass(frozen=True)
class ResistanceTable:
    """Rising speeds above zero in m/s, the whole ship's resistance in N, and those of the FACTORS that it has."""

    speeds: Array
    resistance: Array
    factors: dict[str, Array]
    notes: tuple[str, ...] = ()
