"""The tables in a JSON document, at any depth: arrays of records, parallel arrays, and rows under their headings."""

import json
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain, zip_longest
from typing import Any

from catalogue.errors import CatalogueError
from catalogue.readers import sizes

Rows = Iterable[Sequence[Any]]
Count = Callable[[Iterable[object]], int]


def json_tables(label: str, text: str, count: Count) -> Iterator[tuple[str, Rows]]:
    """Return each table's path of keys, and its rows with the headings first. `count` tells how many keys are known."""
    sizes.check_json(label, text)
    try:
        for number, (path, rows) in enumerate(_within(json.loads(text), (), count), 1):
            sizes.check_tables(label, number)
            yield ".".join(path), rows
    except (ValueError, RecursionError) as error:
        raise CatalogueError(f"{label} is not valid JSON: {error}") from None


def _within(value: Any, path: tuple[str, ...], count: Count) -> Iterator[tuple[tuple[str, ...], Rows]]:
    if isinstance(value, list):
        if _are_records(value, count):
            yield path, _of_records(value)
            return
        if value and all(map(_is_flat_list, value)):
            yield path, value
            return
        children = {str(place): child for place, child in enumerate(value, 1) if isinstance(child, dict | list)}
    elif isinstance(value, dict):
        if (
            _is_flat_list(value.get("columns"))
            and isinstance(rows := value.get("data"), list)
            and all(map(_is_flat_list, rows))
        ):
            yield path, [value["columns"], *rows]
            return
        columns = {key: column for key, child in value.items() if (column := _as_column(child)) is not None}
        lone = {key: [child] for key, child in value.items() if _is_cell(child)}
        yield from ((path, rows) for rows in _of_columns(columns, lone))
        children = {key: child for key, child in value.items() if key not in columns and key not in lone}
    else:
        return
    for key, child in children.items():
        yield from _within(child, (*path, key), count)


def _is_cell(value: Any) -> bool:
    return not isinstance(value, dict | list)


def _is_flat_list(value: Any) -> bool:
    return isinstance(value, list) and all(map(_is_cell, value))


def _are_records(values: list[Any], count: Count) -> bool:
    """A record may hold more than cells, unless that is where the table is."""
    if not values or not all(isinstance(value, dict) for value in values):
        return False
    nested = {key: child for key, child in values[0].items() if not _is_cell(child)}
    keys_within = [key for child in nested.values() for key in _keys_of(child)]
    return not nested or (count(values[0]) > 1 and count(nested) < 2 and count(keys_within) < 2)


def _keys_of(value: Any) -> Iterable[str]:
    first = value[0] if isinstance(value, list) and value else value
    return first if isinstance(first, dict) else ()


def _of_records(records: list[dict[str, Any]]) -> Rows:
    names = list(dict.fromkeys(name for record in records for name in record))
    return chain([names], ([record.get(name) for name in names] for record in records))


def _as_column(value: Any) -> list[Any] | None:
    """A column is an array of cells, or an object of them with the keys 0, 1, 2 and so on, as pandas writes."""
    if isinstance(value, dict) and value and list(value) == [str(place) for place in range(len(value))]:
        value = list(value.values())
    return value if _is_flat_list(value) else None


def _of_columns(columns: dict[str, list[Any]], lone: dict[str, list[Any]]) -> Iterator[Rows]:
    """Only arrays of one length make a table, since nothing tells which value a shorter one lacks."""
    by_length: dict[int, dict[str, list[Any]]] = defaultdict(dict)
    for key, column in columns.items():
        by_length[len(column)][key] = column
    for length, alike in by_length.items():
        if length and len(alike) > 1:
            table = alike | lone
            yield chain([list(table)], zip_longest(*table.values()))
