"""Curves through the seeded tests that were published as points alone."""

from sqlalchemy import select

from calibration.workbench import Workbench, write_csv
from catalogue.archive.fitted.expected import Expectations
from catalogue.archive.fitted.fits import fit_columns, read_test
from catalogue.hydro.fitting.automatic import fair_group
from catalogue.hydro.fitting.fairing import Fairing, pooled
from catalogue.hydro.polynomials import Term
from catalogue.store import schema
from catalogue.store.names import find_propeller
from catalogue.store.resources import SEEDS

SERIES = "dtmb"
FOLDER = SEEDS / SERIES
_DESCRIBED = ("method", "j_min", "j_max", "kt_rms", "kq_rms")


def fairing_of(bench: Workbench, name: str) -> Fairing:
    """Return one curve through all its tests, each of which may read high or low."""
    propeller = find_propeller(bench.connection, name)._asdict()
    tests = bench.connection.execute(
        select(schema.open_water_test).filter_by(propeller_id=propeller["id"]).order_by("label")
    )
    points = pooled([read_test(bench.connection, propeller, test._asdict()).points for test in tests.all()])
    return fair_group(points, Expectations(bench.connection).of_group(propeller))


def regenerate(bench: Workbench) -> None:
    rows, terms = [], []
    for name in bench.catalogue.list(series=SERIES)["name"]:
        fairing, label = fairing_of(bench, name), f"{name} faired"
        rows.append(
            (label, name, bench.particulars(name)["test_reynolds"], *(fit_columns(fairing)[c] for c in _DESCRIBED))
        )
        terms += [(label, *term[:3]) for term in fairing.terms]
    write_csv(FOLDER / "fits.csv", ("label", "propeller", "reynolds", *_DESCRIBED), rows)
    write_csv(FOLDER / "fit-terms.csv", ("regression", *Term._fields[:3]), terms)
