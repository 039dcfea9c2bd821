"""Points that plain SQL has written get the checks of an import before anything is fitted to them."""

from sqlalchemy import Connection

from catalogue.errors import CatalogueError
from catalogue.hydro.fitting import plausibility
from catalogue.messages import say
from catalogue.store.database import rows
from catalogue.store.derived import Record
from catalogue.store.own.fitted.fits import Tested, nozzle_fault, usable
from catalogue.store.own.fitted.kinds import series_clash

_UNLIKE_RAW_READINGS = """
    SELECT 1 FROM open_water_point o JOIN open_water_test t ON t.id = o.test_id
    JOIN propeller p ON p.id = t.propeller_id
    WHERE t.id = :id AND CASE WHEN revolutions_per_s > 0 THEN
        abs(j - speed_m_s / (revolutions_per_s * diameter_m)) > 0.002
        OR abs(kt - thrust_n / (density_kg_m3 * power(revolutions_per_s, 2) * power(diameter_m, 4))) > 0.002
        OR abs(kq - torque_nm / (density_kg_m3 * power(revolutions_per_s, 2) * power(diameter_m, 5))) > 0.0003 END
    LIMIT 1"""
"""The tolerances leave room for a file that gave both, each rounded."""


class UnsoundError(CatalogueError):
    """What a curve would rest on cannot be right."""


def require_sound(connection: Connection, tested: Tested) -> None:
    points = usable(tested.points)
    j, kt, kq, pitch = points.j, points.kt, points.kq, max(tested.test["pitch_ratio"], float(points.j.max(initial=0)))
    if fault := nozzle_fault(tested) or series_fault(connection, tested.propeller):
        cause = fault
    elif plausibility.too_little_torque(j, kt, kq, points.nozzle).any():
        cause = "with this thrust and so little torque the efficiency would beat an actuator disc"
    elif plausibility.too_much_torque(j, kt, kq, pitch, points.nozzle).any():
        cause = "the torque is far too large for the thrust"
    elif plausibility.idle_propeller(kt, points.nozzle).any():
        cause = f"the nozzle would carry over {plausibility.MOST_NOZZLE_SHARE:.0%} of the thrust"
    elif rows(connection, _UNLIKE_RAW_READINGS, id=tested.test["id"]):
        cause = "J, KT and KQ do not follow from its raw readings and its diameter"
    else:
        return
    raise UnsoundError(say("{}: {}. Correct it, or `undo()` the change, or `import()` it again.", tested.title, cause))


def series_fault(connection: Connection, propeller: Record) -> str | None:
    if not propeller["systematic"]:
        return None
    return series_clash(connection, propeller["name"], propeller["series"], ducted=bool(propeller["ducted"]))


def pitch_notes(tested: Tested) -> list[str]:
    points, pitch = usable(tested.points), tested.test["pitch_ratio"]
    unusual = plausibility.unlike_its_pitch(points.j, points.kt, pitch)
    return [f"{tested.title}: this thrust is unusual for pitch ratio {pitch:g}. Check the pitch ratio."] * unusual
