"""Made-up ships, and a calculation of their speed that shares nothing with the product's but the curve."""

import numpy as np
from scipy.interpolate import PchipInterpolator
from scipy.optimize import brentq

from catalogue.hydro.water import Water

KNOT = 1852 / 3600
SEA = Water.at("salt", 15)
COASTER = {
    "V [kn]": np.arange(9, 13.6, 0.5),
    "R [kN]": [126.0, 140.3, 155.5, 171.4, 188.2, 205.7, 223.9, 243.0, 262.8, 283.4],
}
FEEDER = {
    "V [kn]": [6, 9, 12, 15, 18, 21],
    "R [kN]": [30, 70, 130, 225, 380, 640],
    "w": [0.33, 0.32, 0.30, 0.29, 0.27, 0.26],
    "t": [0.17, 0.18, 0.19, 0.20, 0.21, 0.23],
    "eta_R": [1.04, 1.03, 1.02, 1.01, 1.00, 0.98],
}
PLANING = {"V [kn]": [6, 10, 13, 16, 19, 22, 26, 30], "R [kN]": [2.0, 7.0, 14.0, 12.0, 8.0, 7.5, 9.0, 12.0]}


def written(path, table):
    rows = [list(table), *zip(*table.values(), strict=True)]
    path.write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    return path


def at(table, column, speed, otherwise=0.0):
    return PchipInterpolator(np.array(table["V [kn]"]) * KNOT, table[column])(speed) if column in table else otherwise


def under_way(model, table, diameter, speed, more=1.0):
    """The rpm and the delivered power in kW of a single screw. `more` multiplies the resistance."""
    advance = speed * (1 - at(table, "w", speed))
    thrust = more * 1e3 * at(table, "R [kN]", speed) / (1 - at(table, "t", speed))
    j = brentq(lambda j: model.kt(j) - thrust / (SEA.density * advance**2 * diameter**2) * j**2, 0, model.j_max)
    rate = advance / (j * diameter)
    power = 2 * np.pi * SEA.density * model.kq(j) * rate**3 * diameter**5 / at(table, "eta_R", speed, 1.0)
    return 60 * rate, power / 1e3
