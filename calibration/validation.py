"""The validation tables and the plot of docs/estimates.md."""

import re
from dataclasses import replace
from itertools import groupby
from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from calibration import cases, drift, spread
from calibration.cases import Case
from calibration.constants import constants_without
from calibration.workbench import Workbench
from catalogue.curves.estimate import Method
from catalogue.hydro.carrying import Drift
from catalogue.hydro.combining import Spread
from catalogue.hydro.openwater import efficiency
from catalogue.lookup.compare import blend
from catalogue.lookup.members import members_for
from catalogue.particulars import Bases
from catalogue.store.regressions import method_constants

DOCS = Path(__file__).parent.parent / "docs"


def validate(bench: Workbench) -> None:
    method = Method.stored(bench.connection)
    real = cases.real_propellers(bench)
    kd = cases.design_points(bench, "kd", "KD design points, before anchoring")
    lines = [
        "| Case | In the fit | RMS KT | RMS KQ | RMS η | Worst KT | KT in band | KQ in band |",
        "|---|---|---|---|---|---|---|---|",
        *real_lines(method, real),
        *solver_lines(method, cases.design_points(bench, "sspa-1956", "1956 tanker's design point"), "no"),
        *solver_lines(method, cases.b_series(bench), "yes"),
        *solver_lines(method, kd, "yes"),
    ]
    constants = [f"| `{name}` | {value:g} | {meaning} |" for name, value, meaning in _stored_constants(bench)]
    page = (DOCS / "estimates.md").read_text(encoding="utf-8")
    for name, table in (
        ("constants", ["| Constant | Value | Meaning |", "|---|---|---|", *constants]),
        ("solver", lines),
        ("carrying", carrying_lines(bench)),
        ("real", combined_on_real_lines(bench, real)),
        ("combined", combined_lines(bench)),
    ):
        page = re.sub(
            rf"(<!-- {name} -->\n).*?(<!-- end -->)", r"\1" + "\n".join(table) + r"\n\2", page, flags=re.DOTALL
        )
    (DOCS / "estimates.md").write_text(page, encoding="utf-8")
    _plot([(_without(method, case), case) for case in real])


def _without(method: Method, case: Case) -> Method:
    return replace(method, constants=constants_without()[case.name])


def real_lines(method: Method, real: list[Case]) -> list[str]:
    """Return each real propeller by the constants that were fitted without it."""
    return [line for case in real for line in solver_lines(_without(method, case), [case], "left out")]


def solver_lines(method: Method, all_cases: list[Case], fitted: str) -> list[str]:
    """Return the errors over the working range, and coverage over the whole curve."""
    lines = []
    for group, members in groupby(all_cases, key=lambda case: case.group):
        relative, eta, covered = [], [], []
        for case in members:
            own, band = case.estimate(method, case.j)
            working = case.working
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


def carrying_lines(bench: Workbench) -> list[str]:
    trials = drift.trials(bench, Drift(**method_constants(bench.connection, "carrying")))
    series, working = sorted({trial.series for trial in trials}), np.abs(drift.LOADINGS[:, 0] - 0.6) < 0.21
    lines = ["| Change in P/D, area | " + " | ".join(f"`{s}`: RMS KT, KQ; in band" for s in series) + " |"]
    lines.append("|---" * (1 + len(series)) + "|")
    for change in drift.CHANGES:
        cells = []
        for key in series:
            mine = [(t.values, t.half_widths, t.truth) for t in trials if (t.series, t.change) == (key, change)]
            values, band, truth = np.concatenate(mine, axis=-1)
            kt, kq = 100 * np.sqrt(np.nanmean((values / truth - 1)[:, working] ** 2, axis=(1, 2)))
            inside = 100 * (np.abs(values - truth) <= band)[np.isfinite(truth)].mean()
            cells.append(f"{kt:.1f} %, {kq:.1f} %; {inside:.0f} %")
        lines.append(f"| {change[0]:g}, {change[1]:g} | {' | '.join(cells)} |")
    return lines


def combined_on_real_lines(bench: Workbench, real: list[Case]) -> list[str]:
    """Return the RMS KT over the working range, with each propeller's own test left out of the combination."""
    stored = Spread(**method_constants(bench.connection, "spread"))
    lines = ["| Propeller, left out | RMS KT of each series | Combined | Points in band |", "|---" * 4 + "|"]
    for case in real:
        row = bench.particulars(case.name)
        request = row["blades"], row["area_ratio"], row["pitch_ratio_min"]
        members, _ = members_for(bench.connection, request, case.reynolds, Bases("0.7r", "expanded"))
        others = [member for member in members if member.name not in (case.name, row["series"])]
        j, truth = case.j[case.working], case.reference[:, case.working]
        found = blend(others, j, stored)
        each = ", ".join(f"{m.name} {np.sqrt(np.mean((m.curves.kt(j) - truth[0]) ** 2)):.3f}" for m in others)
        errors = np.array(found.values) - truth
        inside = 100 * (np.abs(errors) <= np.array(found.half_widths)).mean()
        lines.append(f"| {case.name} | {each} | {np.sqrt(np.mean(errors[0] ** 2)):.3f} | {inside:.0f} % |")
    return lines


def _stored_constants(bench: Workbench) -> list[tuple[str, float, str]]:
    sql = "SELECT substr(name, 8), value, meaning FROM method_constant WHERE name LIKE 'solver.%' ORDER BY name"
    return [tuple(row) for row in bench.connection.exec_driver_sql(sql)]


def _plot(shown: list[tuple[Method, Case]]) -> None:
    figure = Figure(figsize=(13, 4.6), layout="constrained")
    for axes, (method, case) in zip(figure.subplots(1, len(shown)), shown, strict=True):
        j = np.linspace(0, case.j[-1], 40)
        own, band = case.estimate(method, j)
        for row, (label, factor, colour) in enumerate((("KT", 1, "C0"), ("10 KQ", 10, "C1"))):
            axes.plot(j, factor * own[row], "--", color=colour, label=f"{label}, estimated, with its 95 % band")
            axes.fill_between(j, factor * (own - band)[row], factor * (own + band)[row], color=colour, alpha=0.15, lw=0)
            axes.plot(case.j, factor * case.reference[row], "o", color=colour, label=f"{label}, tank test")
        title = f"{case.name}, P/D {np.pi * case.lattice.advance:.2f}"
        axes.set(title=title, xlabel="J", ylim=(0, None))
        axes.title.set_fontsize(10)
        axes.grid(alpha=0.3)
    figure.axes[0].legend(fontsize=9)
    figure.suptitle("The solver on real propellers, each left out of its fit")
    figure.savefig(DOCS / "validation.png", dpi=90)
