"""A large catalogue of made-up company propellers, each with a test of 20 points and a fitted curve."""

import numpy as np

from catalogue.admin.lifecycle import initialise
from catalogue.archive.history import Change, recorded
from catalogue.store.bulk import insert_rows
from catalogue.store.database import Database

_FIRST_ID = 1_000_000


def generate(url: str, count: int) -> None:
    rng, database = np.random.default_rng(count), Database(url)
    blades, area, pitch = rng.integers(3, 8, count), rng.uniform(0.3, 1.1, count), rng.uniform(0.5, 1.6, count)
    every = list(zip(range(_FIRST_ID, _FIRST_ID + count), blades.tolist(), area.tolist(), pitch.tolist(), strict=True))
    cited, bases = ("made-up", "", False), ("0.7r", "expanded")
    tables = {
        "source: key citation provenance seeded": [("made-up", "Generated", "", False)],
        "series: key name source pitch_basis area_basis expanded_area_linear expanded_area_quadratic seeded": [
            ("made-up", "Generated", "made-up", *bases, 1, 0, False)
        ],
        "propeller: id name name_key series systematic blades area_ratio pitch_ratio_min pitch_ratio_max "
        "pitch_basis area_basis basis source reference seeded": (
            (i, f"P{i}", f"p{i}", "made-up", False, z, a, p, p, *bases, "measured", *cited) for i, z, a, p in every
        ),
        "open_water_test: id propeller_id label pitch_ratio source reference seeded": (
            (i, i, "1", p, *cited) for i, _, _, p in every
        ),
        "open_water_point: test_id number j kt kq seeded": (
            (i, n + 1, p * n / 20, 0.4 * p * (1 - n / 20), 0.06 * p * (1.1 - n / 20), False)
            for i, _, _, p in every
            for n in range(20)
        ),
        "regression: id series propeller_id label basis serves_series blades_min blades_max area_ratio_min "
        "area_ratio_max pitch_ratio_min pitch_ratio_max j_min source reference seeded": (
            (i, "made-up", i, "1", "fitted", False, z, z, a, a, p, p, 0, *cited) for i, z, a, p in every
        ),
        "regression_term: regression_id quantity coefficient j_power pitch_power area_power blades_power "
        "log_reynolds_power seeded": (
            (i, *term, 0, 0, 0, 0, False)
            for i, _, _, p in every
            for term in (("kt", 0.4 * p, 0), ("kt", -0.4, 1), ("kq", 0.066 * p, 0), ("kq", -0.06, 1))
        ),
    }
    initialise(database)
    with database.writing() as connection, recorded(connection, Change("import", "generated")):
        for heading, rows in tables.items():
            table, columns = heading.split(": ")
            insert_rows(connection, table, columns.split(), rows)
    if database.path is None:
        with database.reading() as connection:
            connection.exec_driver_sql("VACUUM ANALYZE")
    database.close()
