"""What every step needs: a catalogue built from the seeds as they are now, and lattices of its blades."""

import csv
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from rich.console import Console
from rich.progress import track
from sqlalchemy import Connection

from catalogue import Catalogue
from catalogue.curves.geometry import stored_blade
from catalogue.hydro.solver.blade import Blade
from catalogue.hydro.solver.lattice import Lattice
from catalogue.store.database import Database
from catalogue.store.names import find_propeller
from catalogue.store.resources import SEEDS

ESTIMATES = SEEDS / "estimates"


@dataclass(frozen=True)
class Workbench:
    catalogue: Catalogue
    connection: Connection

    def blade(self, name: str, pitch_ratio: float | None = None) -> Blade:
        propeller = find_propeller(self.connection, name)
        return stored_blade(self.connection, propeller, pitch_ratio or propeller.pitch_ratio_min)

    def particulars(self, name: str) -> dict[str, Any]:
        return next(iter(self.catalogue.show(name)))


@contextmanager
def workbench() -> Iterator[Workbench]:
    with tempfile.TemporaryDirectory() as folder, Catalogue.open(Path(folder, "seeds.sqlite")) as catalogue:
        database = Database(Path(folder, "seeds.sqlite"))
        with database.reading() as connection:
            yield Workbench(catalogue, connection)
        database.close()


def lattices(blades: Sequence[Blade], what: str) -> list[Lattice]:
    def solved(blade: Blade) -> Lattice:
        lattice = Lattice(blade)
        lattice.response(np.array([lattice.advance]))
        return lattice

    with ThreadPoolExecutor(2) as pool:
        return list(track(pool.map(solved, blades), what, len(blades), console=Console(stderr=True)))


def write_csv(name: str | Path, header: Iterable[str], rows: Iterable[Iterable[Any]]) -> None:
    with (ESTIMATES / name).open("w", encoding="utf-8", newline="") as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(header)
        writer.writerows([f"{cell:.9g}" if isinstance(cell, float) else cell for cell in row] for row in rows)
