"""Write what a release stores and answers. Run it with that release's Python; README.md has the command.

The data are made up: the MAU series' curves with a little seeded noise.
"""

import csv
import json
import lzma
import os
import pickle
import shlex
import shutil
import sqlite3
import sys
import tempfile
from contextlib import chdir, closing
from pathlib import Path

import numpy as np
from stored import stored_rows

from catalogue import Catalogue, Drive, Duty, Limits, Particulars
from catalogue.cli.main import main

HERE = Path(__file__).resolve().parent
DATABASE = "catalogue.sqlite"
NOISE = np.random.default_rng(1)

SINGLES = ("One-off", "Raw", "Gap", "Zeros", "KP214", "MAU-own", "Two-pitch", "Blade", "Square", "Printed", "Tanker")
SINGLES += ("Ducted", "Corrected")
GROUPS = {"auto": (0.7, 0.8, 0.9, 1.0), "lerbs": (0.8, 1.0, 1.2), "square": (0.7, 0.8, 0.9, 1.0)}


def propcat(line):
    assert main(["--db", DATABASE, *shlex.split(line)]) == 0, line


def write(file, heading, rows):
    with open(file, "w", newline="") as out:
        csv.writer(out).writerows([heading.split(","), *rows])


def measured(pitch, area=0.55, j=None):
    j = np.arange(0, 0.9 * pitch + 0.01, 0.1).round(1) if j is None else np.array(j)
    with Catalogue.open(DATABASE) as catalogue:
        curve = catalogue.curve(Particulars(4, area, pitch), j, series="mau")
    return np.column_stack([j, curve.kt + NOISE.normal(0, 1e-3, j.size), curve.kq + NOISE.normal(0, 1.5e-4, j.size)])


def add_test(name, pitch, options="", *, area=0.55, j=None, last_rows=()):
    file = f"{name}-{pitch}.csv".lower()
    write(file, "J,KT,KQ", [*measured(pitch, area, j).round(5).tolist(), *last_rows])
    propcat(f"import {file} --name {name} --blades 4 --area-ratio {area} --pitch-ratio {pitch} {options}")


def add_raw_runs():
    revolutions, diameter, density = 15, 0.25, 999.1
    j, kt, kq = measured(1.0).T
    speed, force = j * revolutions * diameter, density * revolutions**2 * diameter**4
    resistance, idle, n = -0.4 - 0.3 * speed**2, 0.05 + 0.002 * speed, np.full(j.size, revolutions)
    runs = np.column_stack([speed, n, kt * force + resistance, kq * force * diameter + idle])
    write("runs.csv", "V [m/s],n [rps],T [N],Q [Nm]", runs.round(3).tolist())
    write("hub.csv", "V [m/s],n [rps],R [N],Q [Nm]", np.column_stack([speed, n, resistance, idle]).round(3).tolist())
    propcat(
        "import runs.csv --name Raw --blades 4 --area-ratio 0.55 --pitch-ratio 1.0 --diameter 250mm --temperature 15"
        " --chord 78mm --hub-runs hub.csv --correction blades-only"
    )


def add_coefficients():
    of_propeller = [(0, 0.39, 0.52), (1, -0.27, -0.29), (2, -0.13, -0.2)]
    write("printed.csv", "j_power,KT,10KQ", of_propeller)
    propcat("import printed.csv --name Printed --blades 4 --area-ratio 0.55 --pitch-ratio 0.9")
    of_group = [("KT", 0.44, 0, 1), ("KT", -0.27, 1, 0), ("KT", -0.13, 2, 0)]
    of_group += [("KQ", 0.064, 0, 2), ("KQ", -0.032, 1, 1), ("KQ", -0.016, 2, 0)]
    write("group.csv", "quantity,coefficient,j_power,pitch_power", of_group)
    propcat("import group.csv --series kd --blades 4 --area-ratio 0.45 --pitch-range 0.7:1.1 --variant printed")


def add_changes():
    """An edit, a removal that stands, one that is undone, and a change in plain SQL."""
    add_test("Mistyped", 0.8)
    propcat("edit Mistyped --rename Corrected --set diameter=240mm --set shelf=B3 --set 'yard=Göteborg № 2'")
    add_test("Removed", 0.8)
    propcat("remove Removed")
    propcat("remove Gap")
    with Catalogue.open(DATABASE) as catalogue:
        catalogue.undo(int(catalogue.history(limit=1)["change"][0]))
    with closing(sqlite3.connect(DATABASE)) as shell, shell:
        shell.execute("UPDATE propeller_attribute SET value = 'B4' WHERE key = 'shelf'")


def fill():
    add_test("One-off", 0.9, "--reynolds 5e5 --citation 'Made-up report № 1, Göteborg'")
    add_raw_runs()
    add_test("Gap", 1.0, j=[0, 0.7, 0.75, 0.8, 0.85, 0.9])
    add_test("Zeros", 0.7, j=np.arange(8) / 10, last_rows=[(0.9, 0, 0), (1.0, 0, 0)])
    add_test("KP214", 0.95, area=0.6)
    add_test("MAU-own", 0.9, "--series mau", area=0.62)
    add_test("Two-pitch", 0.9, "--test design")
    add_test("Two-pitch", 1.0, "--test coarse")
    add_test("Square", 0.9)
    for series, pitches in GROUPS.items():
        for pitch in pitches:
            add_test(f"{series.title()}-{pitch}", pitch, f"--series own-{series}")
    propcat("fit Square --degree 2")
    propcat("fit Lerbs-1.0 --method lerbs --pitch-range 0.7:1.3")
    propcat("fit Square-0.9 --group --degree 2")
    add_coefficients()
    add_test("Blade", 1.0)
    propcat("import blade.csv --name Blade")
    propcat("design tanker-1956.toml --save Tanker --part summary")
    propcat("import ducted-test.csv --name Ducted --blades 4 --area-ratio 0.7 --pitch-ratio 1.0")
    add_changes()


def curve_questions():
    """The arguments of `Catalogue.curve` for each curve that a later release may not change."""
    j = [0.1, 0.3, 0.5, 0.6]

    def group(series, area, pitch):
        return {"particulars": [4, area, pitch], "series": series, "j": j}

    return {
        "chosen": {
            "degree 2": {"name": "Square", "j": j},
            "group of degree 2": group("own-square", 0.55, 0.85),
            "lerbs": group("own-lerbs", 0.55, 0.9),
            "lerbs beyond the tested pitches": group("own-lerbs", 0.55, 1.28),
        },
        "imported": {"propeller": {"name": "Printed", "j": j}, "group": group("kd", 0.45, 0.9)},
        "design": {"design": {"name": "Tanker", "j": j}},
    }


def answers():
    with Catalogue.open(DATABASE) as catalogue:
        names = [*SINGLES, *(f"{series.title()}-{pitch}" for series, pitches in GROUPS.items() for pitch in pitches)]
        curves = curve_questions()
        for asked in (asked for kind in curves.values() for asked in kind.values()):
            what = asked.get("name") or Particulars(*asked["particulars"])
            curve = catalogue.curve(what, asked["j"], series=asked.get("series"))
            asked |= {"kt": curve.kt.tolist(), "kq": curve.kq.tolist(), "basis": curve["basis"].tolist()}
        # What is shown of a published propeller follows the seeds, which a later release may correct.
        shown = {
            part: {name: rows for name in names if (rows := list(catalogue.show(name, part))) and name != "KP214"}
            for part in ("particulars", "geometry")
        }
        shown["points"] = {name: rows for name in names if (rows := list(catalogue.show(name, "points")))}
        variants = {name: [row["variant"] for row in catalogue.show(name, "curves")] for name in names}
        history = list(catalogue.history(limit=1000))
    with closing(sqlite3.connect(DATABASE)) as connection:
        stored = stored_rows(lambda query: connection.execute(query).fetchall())
    return {"stored": stored, "shown": shown, "variants": variants, "curves": curves, "history": history}


def pickled():
    """Inputs, a model and answers, each pickled by itself, with its rows as plain values if it has any."""
    duty = Duty(speed_m_s=6, diameter_m=3.3, depth_m=3)
    with Catalogue.open(DATABASE) as catalogue:
        things = [duty, Drive(engine_rpm=750), Limits(max_rpm=200), Particulars(4, 0.55, 0.9), catalogue.model("KP214")]
        answers = [
            catalogue.select(duty, series="mau", blades=4, resistance="coaster.csv"),
            catalogue.operate("KP214", duty, resistance="coaster.csv", drive=Drive(engine_power_kw=1600)),
            catalogue.compare(["KP213", "KP214"], 0.5),
            catalogue.design("tanker-1956.toml"),
        ]
    return [(pickle.dumps(thing), None) for thing in things] + [(pickle.dumps(found), list(found)) for found in answers]


def make(folder):
    os.environ["LOGNAME"] = os.environ["USER"] = "tank"
    folder.mkdir()
    with tempfile.TemporaryDirectory() as scratch, chdir(shutil.copytree(HERE.parents[1] / "examples", f"{scratch}/x")):
        fill()
        propcat("db backup backup.zip")
        shutil.copy("backup.zip", folder)
        (folder / "pickles.xz").write_bytes(lzma.compress(pickle.dumps(pickled())))
        packed = lzma.compress(Path(DATABASE).read_bytes(), preset=9 | lzma.PRESET_EXTREME)
        (folder / f"{DATABASE}.xz").write_bytes(packed)
        (folder / "answers.json.xz").write_bytes(lzma.compress(json.dumps(answers(), indent=1).encode()))


if __name__ == "__main__":
    make(HERE / "releases" / sys.argv[1])
