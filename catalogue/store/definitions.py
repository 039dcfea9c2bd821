"""Today's views, functions, types and triggers: those in sql/, and those that follow from the schema.

The files are read in the order of their names, and one named NAME.ENGINE.sql is for that engine alone. A definition
runs from a CREATE at the start of a line up to the next, so it takes in the COMMENT or REVOKE that follows it.
"""

import re
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path
from typing import TypeAlias

from catalogue.store import journal

Definitions: TypeAlias = dict[str, str]
"""The SQL of each object in the order of making, by keys such as "VIEW curves" or "TRIGGER guard_new ON source"."""

FOLDER = Path(__file__).with_name("sql")
DIALECTS = ("sqlite", "postgresql")

_FIRST_RELEASE_VIEWS = (
    *("cavitation_observations", "coefficients", "curve_variants", "curves"),
    *("errata", "measured_points", "peak_efficiency", "propellers"),
)
"""These are as old as the catalogue, so no user can have taken their names. The list never grows."""
_COLUMN_COMMENT = re.compile(r' AS ("?\w+"?),? +-- (.*)')
_TOKEN = re.compile(r"'[^']*'|\"[^\"]*\"|--.*|[\w.]+|[<>=!:|]+|\S")


def definitions(dialect: str) -> Definitions:
    statements: list[str] = []
    for file in sorted(FOLDER.glob("*.sql")):
        if file.suffixes[:-1] in ([], [f".{dialect}"]):
            statements += _statements(file.read_text(encoding="utf-8"), dialect)
    found: Definitions = {}
    for sql in (*statements, *journal.triggers(dialect)):
        if (key := _key(sql, dialect)) in found:
            raise ValueError(f"{key} is defined twice.")
        found[key] = sql
    return found


def names_of(kind: str, defined: Definitions) -> list[str]:
    return [key.removeprefix(f"{kind} ") for key in defined if key.startswith(f"{kind} ")]


def may_be_prefixed(view: str) -> bool:
    """Tell whether the view is named `catalogue_NAME` in a database where a user had already taken its name."""
    return view not in _FIRST_RELEASE_VIEWS and not view.startswith("propcat_")


def tokens(sql: str) -> list[str]:
    """Split SQL into words and signs, so that two texts compare whatever their layout and comments."""
    return [token for token in _TOKEN.findall(sql) if not token.startswith("--")]


def _statements(text: str, dialect: str) -> Iterator[str]:
    for before, piece in pairwise(re.split(r"(?m)^(?=CREATE )", text)):
        # A piece ends with the comments above the next definition.
        sql = re.sub(r";\s*(--.*\n\s*)*\Z", "", piece)
        if dialect == "postgresql" and sql.startswith("CREATE VIEW"):
            sql = _with_descriptions(sql, before.splitlines()[-1].removeprefix("-- "))
        yield sql


def _key(sql: str, dialect: str) -> str:
    head = re.match(r"CREATE ((VIEW|FUNCTION|TYPE|TRIGGER) \w+)(?:.*?( ON \w+))?", sql)
    if head is None:
        raise ValueError(f"Write CREATE VIEW, FUNCTION, TYPE or TRIGGER, not {sql:.40}.")
    # In PostgreSQL, each table has its own names for triggers.
    return head[1] + head[3] if (head[2], dialect) == ("TRIGGER", "postgresql") else head[1]


def _with_descriptions(sql: str, about: str) -> str:
    view = sql.split()[2]
    described = {f"VIEW {view}": about} | {f"COLUMN {view}.{name}": text for name, text in _COLUMN_COMMENT.findall(sql)}
    comments = ["COMMENT ON {} IS '{}'".format(target, text.replace("'", "''")) for target, text in described.items()]
    return ";\n".join([sql, *comments])
