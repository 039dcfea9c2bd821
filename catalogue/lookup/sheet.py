"""The sheet of a catalogued propeller: its particulars, one of its curves, and its blade."""

from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
from sqlalchemy import Connection

from catalogue.cad.charts import draw_outline
from catalogue.cad.solid import stored_hand
from catalogue.columns import rename_basis, what_the_ratios_mean
from catalogue.curves.charts import FINE_STEP, draw_open_water
from catalogue.curves.geometry import stored_blade
from catalogue.curves.request import Choice
from catalogue.curves.subject import resolve
from catalogue.curves.tabulation import Curve, curve, whole_curve
from catalogue.errors import CatalogueError, DatabaseError, InputError, message_of
from catalogue.lookup.browse import citations, part_of, usual_pitch
from catalogue.lookup.charts import measured_points
from catalogue.lookup.nearest import nearest
from catalogue.lookup.request import NearestRequest
from catalogue.messages import Hint, notes_of, say
from catalogue.render.command_line import command
from catalogue.render.sheet import Contents, Fact, Listing, Panel, facts_of, listing, on_the_basis, spelt
from catalogue.store.names import find_propeller
from catalogue.table import Row, Table
from catalogue.typed_options import flag_of

_PARTICULARS = (
    *("series", "particulars_basis", "area_basis", "pitch_basis", "pitch_ratio_min", "pitch_ratio_max"),
    *("pitch_07_factor", "mean_pitch_factor", "hub_ratio", "rake_deg", "skew_deg", "section_type", "mean_line"),
    *("test_reynolds", "design_j", "design_kt", "imported_by", "imported_at", "attributes"),
)
_CURVE = ("j", "kt", "kt_uncertainty", "ktn", "kq", "kq_uncertainty", "eta")
_NEAREST = ("name", "series", "blades", "area_ratio", "pitch_ratio", "distance", "curve_basis")
_AS_STORED = "A sheet is for a catalogued propeller's curve as it is stored: not scaled, carried or extrapolated."


def of_curve(connection: Connection, given: Table, units: str) -> Contents:
    """The sheet says how to get it again, so it must be one that `show` can name."""
    rows = given.take(slice(None))
    name, pitch = rows["name"][0], float(rows["pitch_ratio"][0])
    if name is None or rows["extrapolated"].any() or (rows["pitch_ratio"] != pitch).any():
        raise InputError(_AS_STORED)
    for variant in (None, *part_of(connection, name, "curves")["variant"].tolist()):
        with suppress(CatalogueError):
            same = curve(resolve(connection, Choice(name=name, pitch_ratio=pitch, variant=variant)), rows["j"])
            if np.allclose([same.kt, same.kq], [rows["kt"], rows["kq"]], rtol=1e-12, atol=1e-14):
                break
    else:
        raise InputError(_AS_STORED)
    return of_propeller(connection, name, units, pitch=pitch, variant=variant)


def of_propeller(
    connection: Connection, name: str, units: str, *, pitch: float | None = None, variant: str | None = None
) -> Contents:
    (row,) = rename_basis(part_of(connection, name, "particulars"), "particulars")
    is_group = row["pitch_ratio_max"] > row["pitch_ratio_min"]
    midway = say("It is a group, shown at its middle pitch ratio; `pitch_ratio` chooses another.")
    chosen = spelt([midway]) if is_group and not pitch else []
    pitch = pitch or usual_pitch(row, part_of(connection, name, "curves"))
    row |= {"pitch_ratio": pitch, "pitch_m": row["diameter_m"] and pitch * row["diameter_m"]}
    particulars = [name for name in _PARTICULARS if is_group or not name.startswith("pitch_ratio_")]
    options = [flag_of("pitch_ratio"), f"{pitch:.12g}"] if is_group else []
    if variant:
        options += [flag_of("variant"), variant]
    sheet = Contents(
        kind="Catalogued propeller",
        subject=f"{row['name']}, in a nozzle" if row["ducted"] else row["name"],
        headline=facts_of(row, ("diameter_m", "pitch_m", "pitch_ratio", "area_ratio", "blades"), units),
        standing=" ".join([what_the_ratios_mean([row]), *chosen]),
        facts_heading="Particulars",
        facts=facts_of(row, particulars, units),
        above=[],
        panels=_outline(connection, row["name"], pitch),
        below=[_neighbours(connection, row, units)],
        notes=[text for text in (row["caution"], row["provenance"], row["definitions"]) if text],
        sources=[row["citation"] if row["reference"] in row["citation"] else f"{row['citation']}. {row['reference']}"],
        command=command(["show", *options], row["name"], units),
    )
    try:
        found = curve(resolve(connection, Choice(name=name, pitch_ratio=pitch, variant=variant)), None, step=0.1)
    except DatabaseError:
        raise
    except CatalogueError as refusal:
        return replace(sheet, notes=[*spelt([message_of(refusal)]), *sheet.notes])
    return _with_curve(connection, sheet, found, row, units)


def _with_curve(connection: Connection, sheet: Contents, found: Curve, row: Row, units: str) -> Contents:
    (peak,) = found.peak_efficiency()
    points = measured_points(connection, peak)
    heading = "Open-water curve" + (f": {peak['variant']}" if peak["variant"] else "")
    panel = Panel(heading, partial(draw_open_water, curves=[whole_curve(found, FINE_STEP)], points=points))
    best = Fact("Highest η" if peak["is_peak"] else "η, still rising", f"{peak['eta']:.3f} at J {peak['j']:.3f}")
    notes = [note for note in notes_of(found) if not isinstance(note, Hint) and note != row["caution"]]
    others = [key for key in (peak["source"], *points["source"]) if key != row["source"]]
    return replace(
        sheet,
        headline=[*sheet.headline, best],
        standing=f"{on_the_basis(peak['basis'], has_band=peak['kt_uncertainty'] is not None)} {sheet.standing}",
        above=[listing("The curve", found, _CURVE, units, across=True)],
        panels=[panel, *sheet.panels],
        notes=[*spelt(notes), *sheet.notes],
        sources=[*sheet.sources, *citations(connection, others)],
    )


def _outline(connection: Connection, name: str, pitch: float) -> list[Panel]:
    """There is no panel where too little of its geometry is stored."""
    propeller = find_propeller(connection, name)
    try:
        blade = stored_blade(connection, propeller, pitch)
    except DatabaseError:
        raise
    except CatalogueError:
        return []
    return [Panel("The blades", partial(draw_outline, blade=blade, hand=stored_hand(connection, propeller)))]


def _neighbours(connection: Connection, row: Row, units: str) -> Listing:
    """List them on one footing, since a mean pitch and one at 0.7R differ by half a step of distance."""
    at_07 = row["pitch_ratio"] * (row["pitch_07_factor"] or 1.0)
    request = NearestRequest(like=row["name"], pitch_ratio=at_07, pitch_basis="0.7r", area_basis="expanded", limit=4)
    hits = nearest(connection, request)
    (remark,) = spelt([say("{} For cavitation at a duty, see `operate()`.", what_the_ratios_mean(list(hits)))])
    return listing("The nearest others", hits, _NEAREST, units, remark.strip(), whose="curve")
