"""A ship's resistance curve from a user's table."""

from pathlib import Path

import numpy as np

from catalogue.files.tabular.sheets import read_sheet
from catalogue.hydro.arrays import Array

_EXAMPLES = {"speed_m_s": "V [kn]", "resistance_n": "R [kN]"}


def read_resistance(path: Path) -> tuple[Array, Array]:
    """Speeds in m/s, rising, and forces in N. Nothing in such a table shows its units, so it must state them."""
    sheet = read_sheet(path)
    if sheet.require(*_EXAMPLES):
        sheet = sheet.take(np.argsort(sheet.column("speed_m_s"), kind="stable"))
        sheet = sheet.take((sheet.column("speed_m_s") != 0) | (sheet.column("resistance_n") != 0))
        for key, example in _EXAMPLES.items():
            if sheet.headings[key].unit is None:
                sheet.fault(f"the column needs its unit, as in {example}.", key)
            sheet.fault_where(~(sheet.column(key) > 0), key, "the value is missing, or not above zero.")
        sheet.fault_where(np.diff(sheet.column("speed_m_s"), prepend=-1) == 0, "speed_m_s", "{} is given twice.")
        if not len(sheet.lines) and not sheet.faults:
            sheet.fault("there is no speed above zero.")
    sheet.faults.raise_any()
    return sheet.column("speed_m_s"), sheet.column("resistance_n")
