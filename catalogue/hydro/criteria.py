"""Cavitation criteria. `head` is static minus vapour pressure, in Pa; everything else is SI too."""

from dataclasses import dataclass

import numpy as np

from catalogue.hydro.arrays import Array, Real

KELLER_MARGINS = {"single": 0.2, "twin": 0.1, "fast-twin": 0.0}
BURRILL_LINES = {2.5: (0.09798, 0.23426), 5.0: (0.11104, 0.27104), 10.0: (0.14093, 0.3458)}
"""τc = a·ln σ + b by per cent of back cavitation: fits in public use, for the chart itself was not at hand."""
MARGINAL = 0.1
"""Two public fits of Burrill's 5 % line differ by this share, so a verdict any closer to a line is marginal."""
LOWEST_SURE = 0.2
"""Below this cavitation number those fits part: by 30 % here, and threefold at 0.11."""


def keller_area_ratio(thrust: Real, diameter: Real, blades: Real, head: float, margin: float) -> Real:
    """Return the least expanded area ratio that avoids harmful cavitation (Keller 1966), with the head at the shaft."""
    return (1.3 + 0.3 * blades) * thrust / (head * diameter**2) + margin


def dynamic_pressure(density: float, speed: Real, revolutions: Real, diameter: Real, r_over_r: float) -> Real:
    return density / 2 * (speed**2 + (r_over_r * np.pi * revolutions * diameter) ** 2)


def burrill_loading(
    thrust: Real, pressure: Real, diameter: Real, developed_area_ratio: Real, pitch_ratio: Real
) -> Real:
    """Return τc, the thrust over the projected area and the dynamic pressure at 0.7R."""
    return thrust / (pressure * np.pi / 4 * diameter**2 * developed_area_ratio * (1.067 - 0.229 * pitch_ratio))


def burrill_limit(cavitation_number: Real, per_cent: float) -> Real:
    slope, offset = BURRILL_LINES[per_cent]
    return np.asarray(np.maximum(slope * np.log(cavitation_number) + offset, 0.0))[()]


@dataclass(frozen=True)
class Observations:
    """Rows of a table like Table 4 of Lee et al. (1991), with the particulars of each propeller."""

    area_ratio: Array
    pitch_ratio: Array
    kt: Array
    lift: Array
    per_cent: Array
    cavitation_number: Array

    def take(self, which: Array) -> "Observations":
        return Observations(*(column[which] for column in vars(self).values()))


@dataclass(frozen=True)
class CavitationChart:
    """The KD-cavitation chart rebuilt: a power law of σ in the greatest lift coefficient, for each extent."""

    lift_terms: Array
    lines: dict[float, Array]

    @classmethod
    def fit(cls, seen: Observations) -> "CavitationChart":
        terms = np.linalg.lstsq(
            _lift_terms(seen.area_ratio, seen.pitch_ratio, seen.kt) / seen.lift[:, None], np.ones_like(seen.lift)
        )[0]
        extents = {float(extent): seen.per_cent == extent for extent in np.unique(seen.per_cent)}
        return cls(
            terms,
            {e: np.polyfit(np.log(seen.lift[m]), np.log(seen.cavitation_number[m]), 1) for e, m in extents.items()},
        )

    def lift(self, area_ratio: Real, pitch_ratio: Real, kt: Real) -> Array:
        return np.asarray(_lift_terms(area_ratio, pitch_ratio, kt) @ self.lift_terms)

    def line(self, per_cent: float, lift: Real) -> Array:
        return np.asarray(np.exp(np.polyval(self.lines[per_cent], np.log(lift))))


def left_out_errors(seen: Observations) -> tuple[Array, Array]:
    """Return each row's relative errors in lift coefficient and in σ, from a chart fitted without its propeller."""
    errors = np.empty((2, len(seen.kt)))
    for area, pitch in np.unique([seen.area_ratio, seen.pitch_ratio], axis=1).T:
        mine = (seen.area_ratio == area) & (seen.pitch_ratio == pitch)
        chart, own = CavitationChart.fit(seen.take(~mine)), seen.take(mine)
        lift = chart.lift(area, pitch, own.kt)
        sigma = np.array([chart.line(extent, value) for extent, value in zip(own.per_cent, lift, strict=True)])
        errors[:, mine] = lift / own.lift - 1, sigma / own.cavitation_number - 1
    return errors[0], errors[1]


def _lift_terms(area: Real, pitch: Real, kt: Real) -> Array:
    """Lift is the mean load plus what the wake peak adds, which grows with pitch; both are spread over the chord."""
    area, pitch, kt = np.broadcast_arrays(area, pitch, kt)
    return np.stack([np.ones_like(kt), kt, pitch, kt * pitch, pitch**2, area, area * pitch], axis=-1) / area[..., None]
