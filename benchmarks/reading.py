"""Reading each form of file, beside the same form with a tenth of the rows."""

import tempfile
from collections.abc import Callable
from functools import partial
from pathlib import Path

from benchmarks.timing import compare
from catalogue.readers.tables.cells import Faults
from catalogue.readers.tables.reading import read_sheets

ROWS = 50_000
_ROW = "0.5,0.2475,0.03775\n"
FORMS: dict[str, Callable[[int], str]] = {
    "CSV": lambda rows: "J,KT,KQ\n" + _ROW * rows,
    "a pair for each pitch": lambda rows: "J,KT_0.8,KQ_0.8,KT_1.0,KQ_1.0\n" + "0.5,0.16,0.02,0.25,0.04\n" * rows,
    "tables one below the other": lambda rows: ("J,KT,KQ\n" + _ROW * 49) * (rows // 50),
    "OpenFOAM": lambda rows: "// J Kt Kq\n" + "(0.5 (0.2475 0.03775))\n" * rows,
    "Markdown": lambda rows: "| J | KT | KQ |\n|-|-|-|\n" + "| 0.5 | 0.2475 | 0.03775 |\n" * rows,
    "nested JSON": lambda rows: (
        '{"test": {"points": [' + ",".join(['{"J": 0.5, "kt": 0.2, "kq": 0.03}'] * rows) + "]}}"
    ),
}


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        large, small = Path(folder, "large"), Path(folder, "small")
        for name, text in FORMS.items():
            large.write_text(text(ROWS), encoding="utf-8")
            small.write_text(text(ROWS // 10), encoding="utf-8")
            compare(name, *(partial(read_sheets, path, Faults()) for path in (large, small)), "at most 12 ×", runs=3)


if __name__ == "__main__":
    main()
