"""What `design` is asked."""

from dataclasses import dataclass
from pathlib import Path
from typing import IO, Annotated

from catalogue.options import File, Request


@dataclass(frozen=True, kw_only=True)
class DesignRequest(Request):
    """The case holds all the inputs, and `case.py` checks them."""

    case: Annotated[
        Path | str | IO[str],
        File(help="A case in TOML; see examples/tanker-1956.toml.", metavar="CASE", positional=True),
    ]
