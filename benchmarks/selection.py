"""Selection beside SLSQP and against a resistance curve, and operating points beside a loop of brentq."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from scipy.optimize import brentq, minimize

from benchmarks.timing import b_series_terms, compare, scratch_catalogue
from catalogue import Catalogue, Duty, Limits
from catalogue.hydro.water import Water

SPEED, THRUST, RATE, SEA = 5.857, 1144.4e3, 103 / 60, Water.at("salt", 15)
TERMS = {quantity: [term[1:] for term in b_series_terms() if term[0] == quantity] for quantity in ("kt", "kq")}


def plain(quantity: str, j: float, pitch: float, area: float, blades: int) -> float:
    return sum(c * j**s * pitch**t * area**u * blades**v for c, s, t, u, v in TERMS[quantity])


def slsqp(blades: int) -> float:
    """Over J, pitch and area, with the thrust as an equality and Keller's area as an inequality."""

    def diameter(x: np.ndarray) -> float:
        return SPEED / (RATE * x[0])

    constraints = [
        {
            "type": "eq",
            "fun": lambda x: plain("kt", *x, blades) * SEA.density * RATE**2 * diameter(x) ** 4 / THRUST - 1,
        },
        {
            "type": "ineq",
            "fun": lambda x: x[2] - (1.3 + 0.3 * blades) * THRUST / (SEA.head(6.5) * diameter(x) ** 2) - 0.2,
        },
    ]
    found = minimize(
        lambda x: -x[0] * plain("kt", *x, blades) / (2 * np.pi * plain("kq", *x, blades)),
        [0.5, 0.9, 0.7],
        method="SLSQP",
        bounds=[(0.2, 1.2), (0.5, 1.4), (0.3, 1.05)],
        constraints=constraints,
    )
    return -found.fun


def against_resistance(catalogue: Catalogue) -> None:
    """The highest speed for a power, beside the most thrust for that power at a speed that is known."""
    ship = {"resistance": Path(__file__).parents[1] / "examples" / "coaster.csv"}
    sizes = {
        "rpm": {"rpm": 170},
        "diameter": {"diameter_m": 3.2},
        "both": {"rpm": 170, "diameter_m": 3.2},
        "neither": {},
    }
    for given, size in sizes.items():
        free, limits = Duty(power_kw=1400, depth_m=3.3, **size), Limits(max_diameter_m=3.3)
        best = next(iter(catalogue.select(free, limits, **ship)))
        fixed = replace(free, speed_m_s=best["speed_m_s"], wake=best["wake"])
        compare(
            f"Selection against a resistance curve, with {given} given",
            partial(catalogue.select, free, limits, **ship),
            partial(catalogue.select, fixed, limits),
            "at most 3 ×",
        )


def main() -> None:
    with scratch_catalogue() as (catalogue, _):
        duty = Duty(speed_m_s=SPEED, thrust_kn=THRUST / 1e3, rpm=60 * RATE, depth_m=6.5)
        np.testing.assert_allclose(catalogue.select(duty, series="wageningen-b", blades=4)["eta"], slsqp(4), atol=1e-5)
        compare(
            "Selection over every series",
            lambda: catalogue.select(duty),
            lambda: [slsqp(z) for z in range(2, 8)],
            "at most 1 ×",
            15,
        )

        compare(
            "Selection in the B-series alone",
            lambda: catalogue.select(duty, series="wageningen-b"),
            lambda: [slsqp(z) for z in range(2, 8)],
            "at most 1 ×",
            15,
        )
        against_resistance(catalogue)

        rng = np.random.default_rng(0)
        speeds, thrusts = rng.uniform(2, 8, 100_000), rng.uniform(200, 1200, 100_000)

        def ours() -> np.ndarray:
            return catalogue.operate("B4-55", Duty(speed_m_s=speeds, thrust_kn=thrusts, diameter_m=6), pitch_ratio=0.9)[
                "j"
            ]

        def loop(count: int | None = None) -> list[float]:
            loads = (1e3 * thrusts / (SEA.density * speeds**2 * 36))[:count].tolist()
            return [brentq(lambda j, c=c: plain("kt", j, 0.9, 0.55, 4) - c * j**2, 0, 1) for c in loads]

        np.testing.assert_allclose(ours()[:100], loop(100), atol=1e-9)
        compare("100,000 operating points", ours, loop, "at least 100 × faster", 2)


if __name__ == "__main__":
    main()
