"""The sheet that goes with an answer, as a PDF."""

from pathlib import Path

from sqlalchemy import Connection

from catalogue.checks import one_of
from catalogue.design.sheet import of_design
from catalogue.errors import InputError
from catalogue.lookup.sheet import of_curve, of_propeller
from catalogue.messages import Parameter
from catalogue.render.figure import render
from catalogue.render.sheet import Contents, typeset
from catalogue.selection.request import SelectRequest
from catalogue.selection.sheet import of_select
from catalogue.ship.answer import Answered
from catalogue.ship.operate import Operation
from catalogue.ship.sheet import of_operate
from catalogue.store.atomic import replacing
from catalogue.table import Design, Table
from catalogue.units import SYSTEMS


def sheet_of(connection: Connection, answer: Table, path: Path | str | None, units: str) -> bytes:
    if path is not None and Path(path).suffix.lower() != ".pdf":
        raise InputError(f"A sheet is written as PDF, and {Path(path).name} does not end in .pdf.")
    document = render(typeset(contents_of(connection, answer, one_of(Parameter("units"), units, SYSTEMS))), "pdf")
    if path is not None:
        with replacing(Path(path)) as scratch:
            scratch.write_bytes(document)
    return document


def contents_of(connection: Connection, answer: Table, units: str) -> Contents:
    if isinstance(answer, Operation):
        return of_operate(connection, answer, units)
    if isinstance(answer, Answered) and isinstance(answer.request, SelectRequest):
        return of_select(connection, answer, answer.request, units)
    if isinstance(answer, Design) and answer._case:
        return of_design(connection, answer, *answer._case, units)
    if isinstance(answer, Table) and len(answer) and "provenance" in answer.columns and "name" in answer.columns:
        return of_propeller(connection, answer["name"][0], units)
    if isinstance(answer, Table) and len(answer) and {"extrapolated", "name", "kt"} <= answer.columns.keys():
        return of_curve(connection, answer, units)
    raise InputError("A sheet is made of a whole answer of select, operate, design or show, or of a propeller's curve.")
