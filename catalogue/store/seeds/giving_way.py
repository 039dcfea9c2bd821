"""A seed that a later release adds may bear a name that the company has already used. The company's entry keeps it."""

from collections.abc import Callable

from sqlalchemy import Connection, select

from catalogue.store import schema
from catalogue.store.seeds.source_folders import Record
from catalogue.store.vocabulary import name_key


def give_way(connection: Connection, seeds: dict[str, list[Record]]) -> None:
    """Rename such seeds in place. One that was renamed before stays so, since the company's tests may rest on it."""
    names = [row["name"] for row in seeds["propeller"]]
    propellers = _other_names(connection, "propeller", "name_key", names, _published_name)
    series = _other_names(connection, "series", "key", [row["key"] for row in seeds["series"]], "{}-published".format)
    if not propellers and not series:
        return
    renamed = {"propeller": propellers, "series": series}
    for table, records in seeds.items():
        for record in records:
            record |= {link: names[record[link]] for link, names in renamed.items() if record.get(link) in names}
            if table == "series":
                record["key"] = series.get(record["key"], record["key"])
            elif table == "propeller" and record["name"] in propellers:
                record |= {"name": (name := propellers[record["name"]]), "name_key": name_key(name)}


def _published_name(name: str) -> str:
    """In front, because the name of a range of areas ends in one of them."""
    return f"Published {name}"


def _other_names(
    connection: Connection, table: str, key: str, names: list[str], other: Callable[[str], str]
) -> dict[str, str]:
    columns = schema.metadata.tables[table].c
    keys = [name_key(spelling) for name in names for spelling in (name, other(name))]
    is_seeded = {
        row[0]: row[1] for row in connection.execute(select(columns[key], columns.seeded).where(columns[key].in_(keys)))
    }
    return {
        name: other(name)
        for name in names
        if not is_seeded.get(name_key(name), True) or is_seeded.get(name_key(other(name)))
    }
