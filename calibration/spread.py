"""How far designs of the same particulars lie apart, found by predicting each series from the others."""

from dataclasses import asdict, dataclass
from itertools import product

import numpy as np

from calibration.constants import upper_bound
from calibration.workbench import Workbench, write_csv
from catalogue.hydro.arrays import Array
from catalogue.hydro.combining import Spread
from catalogue.hydro.ittc import REFERENCE_REYNOLDS
from catalogue.lookup.compare import blend
from catalogue.lookup.members import Member, members_for
from catalogue.particulars import Bases

_REQUESTS = list(product(range(3, 7), (0.35, 0.45, 0.52, 0.6, 0.7, 0.8, 1.0), (0.6, 0.75, 0.9, 1.1, 1.3, 1.5)))
_LOADINGS = np.array([0.0, 0.2, 0.4, 0.6, 0.8, 0.95])


@dataclass(frozen=True)
class Trial:
    series: str
    j: Array
    truth: Array
    others: list[Member]

    def predict(self, spread: Spread) -> tuple[Array, Array]:
        found = blend(self.others, self.j, spread)
        return np.array(found.values), np.array(found.half_widths)


def trials(bench: Workbench) -> list[Trial]:
    found = []
    for request in _REQUESTS:
        members, _ = members_for(bench.connection, request, REFERENCE_REYNOLDS, Bases("0.7r", "expanded"))
        members = [member for member in members if not member.carried_from]
        for member in members:
            others = [other for other in members if other is not member and not other.is_segmental]
            curves = member.curves
            j = _LOADINGS * curves.j_end.item()
            j = j[curves.holds(j) & np.any([other.curves.holds(j) for other in others], axis=0)]
            if j.size:
                found.append(Trial(member.name, j, np.array([curves.kt(j), curves.kq(j)]), others))
    return found


def fitted_spread(all_trials: list[Trial], published: set[str]) -> Spread:
    """Only published series predicted from published series count: an estimate's error is no difference of design."""
    chosen = [
        Trial(trial.series, trial.j, trial.truth, others)
        for trial in all_trials
        if trial.series in published and (others := [m for m in trial.others if m.name in published])
    ]
    values = np.hstack([trial.predict(Spread(1, 0, 1, 0))[0] for trial in chosen])
    errors = np.abs(np.hstack([trial.truth for trial in chosen]) - values)
    known = np.isfinite(values[0])
    lines = [
        upper_bound(np.vander(np.maximum(value[known], 0), 2, increasing=True), error[known], least=0)
        for value, error in zip(values, errors, strict=True)
    ]
    return Spread(*(float(f"{value:.4g}") for value in np.concatenate(lines)))


def published_series(all_trials: list[Trial]) -> set[str]:
    """Return the published series that predict others, which segmental sections do not."""
    return {m.name for trial in all_trials for m in trial.others if m.labels()["basis"] == "published"}


def fit(bench: Workbench) -> None:
    found = trials(bench)
    parts = {"floor": "part that is always there", "share": "part in proportion to the value"}
    rows = [
        (f"spread.{name}", value, f"95 % half-width of {name[:2].upper()} between designs: {parts[name[3:]]}")
        for name, value in asdict(fitted_spread(found, published_series(found))).items()
    ]
    write_csv("spread-constants.csv", ("name", "value", "meaning"), rows)
