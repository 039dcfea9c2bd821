"""The chart that goes with an answer of curve, estimate, compare, quadrants, operate, cavitation or design."""

from functools import partial

from sqlalchemy import Connection

from catalogue.checks import one_of
from catalogue.errors import InputError
from catalogue.lookup.browse import citations
from catalogue.lookup.charts import plot_comparison, plot_curve
from catalogue.messages import Parameter
from catalogue.render.figure import Chart
from catalogue.ship.cavitation_charts import plot_cavitation
from catalogue.ship.charts import plot_operation
from catalogue.ship.operate import Operation
from catalogue.simulation.charts import plot_quadrants
from catalogue.table import Design, Table
from catalogue.units import SYSTEMS


def diagram_of(connection: Connection, answer: Table, units: str = "metric") -> Chart:
    one_of(Parameter("units"), units, SYSTEMS)
    if isinstance(answer, Design):
        from catalogue.design.charts import plot_design  # It loads pydantic, which no other plot needs.

        return plot_design(connection, answer)
    if isinstance(answer, Operation):
        return plot_operation(connection, answer, units)
    if "criterion" in answer.columns and any(name.startswith("burrill") for name in answer["criterion"]):
        return plot_cavitation(answer, units)
    if answer.columns.keys().isdisjoint(("weight", "extrapolated", "fourier_ct_star")) or "j_power" in answer.columns:
        raise InputError(
            "Only the answers of curve, estimate, compare, quadrants, operate, cavitation and design can be plotted."
        )
    if not len(answer):
        raise InputError("This answer has no rows to plot.")
    if "beta_deg" in answer.columns:
        return plot_quadrants(answer, partial(citations, connection))
    return plot_comparison(connection, answer) if "weight" in answer.columns else plot_curve(connection, answer)
