"""A held propeller, called one J at a time as a simulator does."""

import numpy as np
from numpy.polynomial import Polynomial

from benchmarks.timing import b_series_terms, compare, scratch_catalogue


def main() -> None:
    with scratch_catalogue() as (catalogue, _):
        model = catalogue.model("B4-70", pitch_ratio=1.0)
    sums = {"kt": np.zeros(4), "kq": np.zeros(4)}
    for quantity, coefficient, j_power, _, area_power, blades_power in b_series_terms():
        sums[quantity][j_power] += coefficient * 0.7**area_power * 4**blades_power
    kt, kq = Polynomial(sums["kt"]), Polynomial(sums["kq"])
    np.testing.assert_allclose([model.kt(0.5), model.kq(0.5)], [kt(0.5), kq(0.5)], atol=1e-12)

    of_numpy = list(np.random.default_rng(0).uniform(0, 1, 20_000))
    of_python = [float(j) for j in of_numpy]
    for kind, values in (("a float", of_python), ("a numpy scalar", of_numpy)):
        compare(
            f"KT and KQ at {kind}",
            lambda values=values: [(model.kt(j), model.kq(j)) for j in values],
            lambda values=values: [(kt(j), kq(j)) for j in values],
            "at most 0.3 ×",
        )
    for kind, rpm in (("ahead", 120.0), ("astern", -120.0)):
        compare(
            f"Thrust and torque {kind}",
            lambda rpm=rpm: [model.loads(8 * j, rpm, 4.0) for j in of_python],
            lambda: [(kt(j), kq(j)) for j in of_python],
            "none",
        )


if __name__ == "__main__":
    main()
