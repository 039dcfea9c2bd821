"""The validation tables and the plot of docs/estimates.md."""

import re
from itertools import groupby
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from calibration import cases, spread
from calibration.cases import LOADINGS, Case
from calibration.workbench import Workbench
from catalogue.hydro.combining import Spread
from catalogue.hydro.openwater import efficiency
from catalogue.query.constants import method_constants
from catalogue.query.curves.estimate import Method

DOCS = Path(__file__).parent.parent / "docs"
_WORKING = (LOADINGS >= 0.4) & (LOADINGS <= 0.8)


def validate(bench: Workbench) -> None:
    method = Method.stored(bench.connection)
    tests = cases.potsdam(bench) + cases.b_series(bench, left_out=True)
    kd = cases.design_points(bench, "kd", "KD design points, before anchoring")
    lines = [
        "| Case | In the fit | RMS KT | RMS KQ | RMS η | Worst KT | KT in band | KQ in band |",
        "|---|---|---|---|---|---|---|---|",
        *solver_lines(method, tests, "no"),
        *solver_lines(method, cases.design_points(bench, "sspa-1956", "1956 tanker's design point"), "no"),
        *solver_lines(method, cases.b_series(bench, left_out=False), "yes"),
        *solver_lines(method, kd, "yes"),
        *solver_lines(method, cases.as_usual_mean_line(kd), "only its band"),
    ]
    constants = [f"| `{name}` | {value:g} | {meaning} |" for name, value, meaning in _stored_constants(bench)]
    page = (DOCS / "estimates.md").read_text(encoding="utf-8")
    for name, table in (
        ("constants", ["| Constant | Value | Meaning |", "|---|---|---|", *constants]),
        ("solver", lines),
        ("combined", combined_lines(bench)),
    ):
        page = re.sub(
            rf"(<!-- {name} -->\n).*?(<!-- end -->)", r"\1" + "\n".join(table) + r"\n\2", page, flags=re.DOTALL
        )
    (DOCS / "estimates.md").write_text(page, encoding="utf-8")
    _plot(method, [tests[0], tests[2], tests[8], tests[-1]])


def solver_lines(method: Method, all_cases: list[Case], fitted: str) -> list[str]:
    """Errors over the working range, and coverage over the whole curve."""
    lines = []
    for group, members in groupby(all_cases, key=lambda case: case.group):
        relative, eta, covered = [], [], []
        for case in members:
            own, band = case.estimate(method, case.j)
            working = _WORKING if len(case.j) > 1 else slice(None)
            relative.append((own[:, working] / case.reference[:, working]) - 1)
            eta.append((efficiency(case.j, *own) - efficiency(case.j, *case.reference))[working])
            covered.append(np.where(np.isnan(case.reference), np.nan, np.abs(own - case.reference) <= band))
        errors, inside = np.hstack(relative), np.hstack(covered).mean(axis=1)
        rms, worst = np.sqrt((errors**2).mean(axis=1)), errors[0, np.abs(errors[0]).argmax()]
        cells = [f"{100 * rms[0]:.1f} %", f"{100 * rms[1]:.1f} %", f"{np.sqrt((np.hstack(eta) ** 2).mean()):.3f}"]
        cells += [f"{100 * worst:+.0f} %", *(f"{100 * share:.0f} %" for share in inside)]
        lines.append("| " + " | ".join([group, fitted, *("–" if "nan" in cell else cell for cell in cells)]) + " |")
    return lines


def combined_lines(bench: Workbench) -> list[str]:
    trials = spread.trials(bench)
    stored = Spread(**method_constants(bench.connection, "spread"))
    lines = [
        "| Series predicted from the others | Points | RMS KT | RMS 10 KQ | KT in band | KQ in band |",
        "|---" * 6 + "|",
    ]
    for series, members in groupby(sorted(trials, key=lambda trial: trial.series), key=lambda trial: trial.series):
        results = [(np.abs((found := t.predict(stored))[0] - t.truth), found[1]) for t in members]
        errors, bands = (np.hstack(part) for part in zip(*results, strict=True))
        rms, inside = np.sqrt((errors**2).mean(axis=1)), 100 * (errors <= bands).mean(axis=1)
        lines.append(
            f"| `{series}` | {errors.shape[1]} | {rms[0]:.3f} | {10 * rms[1]:.3f} "
            f"| {inside[0]:.0f} % | {inside[1]:.0f} % |"
        )
    return lines


def _stored_constants(bench: Workbench) -> list[tuple[str, float, str]]:
    sql = "SELECT substr(name, 8), value, meaning FROM method_constant WHERE name LIKE 'solver.%' ORDER BY name"
    return [tuple(row) for row in bench.connection.exec_driver_sql(sql)]


def _plot(method: Method, shown: list[Case]) -> None:
    figure = Figure(figsize=(10, 7.5), layout="constrained")
    for axes, case in zip(figure.subplots(2, 2).flat, shown, strict=True):
        j = np.linspace(0, case.j[-1], 40)
        own, band = case.estimate(method, j)
        for row, (label, factor, colour) in enumerate((("KT", 1, "C0"), ("10 KQ", 10, "C1"))):
            axes.plot(j, factor * own[row], "--", color=colour, label=f"{label}, estimated, with its 95 % band")
            axes.fill_between(j, factor * (own - band)[row], factor * (own + band)[row], color=colour, alpha=0.15, lw=0)
            axes.plot(case.j, factor * case.reference[row], "o", color=colour, label=f"{label}, published")
        title = f"{case.name}, P/D {np.pi * case.lattice.advance:.2f}"
        axes.set(title=title, xlabel="J", ylim=(0, None))
        axes.title.set_fontsize(10)
        axes.grid(alpha=0.3)
    figure.axes[0].legend(fontsize=9)
    figure.suptitle("The solver on propellers left out of its fit")
    figure.savefig(DOCS / "validation.png", dpi=90)
