"""The chart that goes with an answer of curve, estimate, compare, quadrants, operate, cavitation or design."""

from sqlalchemy import Connection

from catalogue.checks import one_of
from catalogue.design.charts import _designed
from catalogue.errors import InputError
from catalogue.lookup.browse import citations
from catalogue.lookup.charts import (
    _compared,
    _one_curve,
)
from catalogue.messages import Parameter
from catalogue.render.figure import Chart
from catalogue.render.lettering import describe
from catalogue.ship.cavitation_charts import _cavitating
from catalogue.ship.charts import (
    _at_work,
)
from catalogue.ship.operate import Operation
from catalogue.simulation.charts import circle_for, quadrant_diagram
from catalogue.simulation.quadrants import Circle
from catalogue.table import Design, Table
from catalogue.units import SYSTEMS


def diagram_of(connection: Connection, answer: Table, units: str = "metric") -> Chart:
    one_of(Parameter("units"), units, SYSTEMS)
    if isinstance(answer, Design):
        return _designed(connection, answer)
    if isinstance(answer, Operation):
        return _at_work(connection, answer, units)
    if "criterion" in answer.columns and any(name.startswith("burrill") for name in answer["criterion"]):
        return _cavitating(answer, units)
    if answer.columns.keys().isdisjoint(("weight", "extrapolated", "fourier_ct_star")) or "j_power" in answer.columns:
        raise InputError(
            "Only the answers of curve, estimate, compare, quadrants, operate, cavitation and design can be plotted."
        )
    if not len(answer):
        raise InputError("This answer has no rows to plot.")
    last = {name: column.flat[-1] for name, column in answer.columns.items()}
    if "beta_deg" in answer.columns:
        whole = answer.at(circle_for(answer["beta_deg"])) if isinstance(answer, Circle) else answer
        title = f"{last['name'] or last['series']} in four quadrants: {describe(last)}"
        return quadrant_diagram(title, whole, citations(connection, whole["source"]), answer)
    return (_compared if "weight" in answer.columns else _one_curve)(connection, answer, last)
