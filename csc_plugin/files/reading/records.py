"""Reads JSON that is not GeoJSON: records in a list, under a key, keyed by id, or one on each line."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd
from geopandas import GeoDataFrame

from ..names import distinct_names
from .columns import column_from_values, table_of
from .cut_short import check_envelope
from .positions.headers import degree_pairs, grid_pairs
from .positions.locating import locate, offers_a_position
from .request import Request

DEEPEST_LIST = 6
SAMPLE_RECORDS = 1000

Record = dict[str, Any]


class _Collection(NamedTuple):
    name: str
    records: list[Record]
    envelope: Record


def read_records(text: str, request: Request) -> GeoDataFrame:
    """Read one list of records. Each list counts as a layer, named by the keys that lead to it."""
    try:
        found = {each.name: each for each in _collections(_parsed(text, request), (), {})}
    except RecursionError:
        raise request.error("is nested too deeply to be a list of places.") from None
    if not found:
        raise request.error("is JSON with no list of records in it. Give GeoJSON, or a list of objects.")
    likely = [name for name, each in found.items() if offers_a_position(_table(_sample(each)), request)]
    longest = max(found, key=lambda name: len(found[name].records))
    chosen = found[request.choose_layer(list(found), likely or [longest], "list")]
    request.check_size(len(chosen.records))
    check_envelope(chosen.envelope, len(chosen.records), request)
    return locate(_table(chosen.records), request)


def _parsed(text: str, request: Request) -> Any:
    try:
        return _name_bare_pairs(json.loads(text, strict=False))
    except json.JSONDecodeError as error:
        fault = f"line {error.lineno}, column {error.colno}"
        if error.msg != "Extra data":
            raise request.broken(f"it is not valid JSON at {fault}") from None
    records = []
    for number, line in enumerate(text.split("\n"), 1):
        try:
            records += [json.loads(line, strict=False)] if line.strip() else []
        except json.JSONDecodeError:
            raise request.broken(
                f"it is not valid JSON at {f'line {number}' if records else fault}"
            ) from None
    return records


def _name_bare_pairs(document: Any) -> Any:
    """Turn a top-level list of coordinate pairs into records with the one field `position`."""
    rows = document if isinstance(document, list) else []
    pairs = rows and all(isinstance(row, list) and len(row) in (2, 3) for row in rows)
    numbers = pairs and all(isinstance(each, (int, float)) for each in rows[0])
    return [{"position": row} for row in rows] if numbers else document


def _collections(value: Any, keys: tuple[str, ...], envelope: Record) -> Iterator[_Collection]:
    """Yield every list of records within `value`, with the metadata (its envelope) that surrounds it."""
    if len(keys) > DEEPEST_LIST:
        return
    records = _as_records(value)
    if records is not None:
        yield _Collection(".".join(keys) or "records", records, envelope)
        # Lists under the same key of each record, such as each region's poles, are joined into one.
        inner: dict[str, list[Any]] = {}
        for key, each in (item for record in records for item in _leaves(record, "")):
            if _has_records(each):
                inner.setdefault(key, []).extend(each)
        for key, each in inner.items():
            yield from _collections(each, (*keys, key), {})
    elif isinstance(value, dict):
        envelope = {**envelope, **_metadata_of(value)}
        for key, each in value.items():
            yield from _collections(_named_rows(each, value), (*keys, key), envelope)
    elif isinstance(value, list):
        remarks = {
            key: each for part in value if isinstance(part, dict) for key, each in _metadata_of(part).items()
        }
        pages = [record for each in value if _has_records(each) for record in each]
        yield from _collections(pages, keys, {**envelope, **remarks}) if pages else ()


def _as_records(value: Any) -> list[Record] | None:
    if isinstance(value, list):
        if _has_records(value) and not any(map(_has_records, value)):
            return [each if isinstance(each, dict) else {} for each in value]
        if value and all(isinstance(row, list) for row in value) and _are_names(value[0]):
            return [dict(zip(distinct_names(value[0]), row)) for row in value[1:]]
    elif isinstance(value, dict):
        if _are_columns(value):
            return pd.DataFrame(value, dtype=object).to_dict("records")
        if _is_keyed_by_id(value):
            (key,) = distinct_names(["key"], reserved=[name for each in value.values() for name in each])
            return [{key: id_, **each} for id_, each in value.items()]
    return None


def _has_records(value: Any) -> bool:
    return isinstance(value, list) and any(isinstance(each, dict) for each in value)


def _are_names(row: list[Any]) -> bool:
    return all(isinstance(name, str) for name in row) and bool(degree_pairs(row) or grid_pairs(row))


def _are_columns(value: Record) -> bool:
    """Whether the object is a table stored by column, as pandas writes it, with columns for a position."""
    shapes = {(type(each), len(each)) if isinstance(each, (list, dict)) else None for each in value.values()}
    return len(shapes) == 1 and None not in shapes and _are_names(list(value))


def _is_keyed_by_id(value: Record) -> bool:
    """Whether the object maps ids to records, judging by its values having mostly the same keys."""
    if len(value) < 2 or not all(isinstance(each, dict) for each in value.values()):
        return False
    first, *others = value.values()
    alike = sum(2 * len(first.keys() & each.keys()) > min(len(first), len(each)) for each in others)
    return 2 * alike > len(others)


def _metadata_of(value: Record) -> Record:
    """Return the object's scalar values, and those under keys such as `meta` and `pagination`."""
    about = [
        value.get(key) for key in ("meta", "metadata", "pagination", "paging", "page", "links", "_links")
    ]
    holders = [value, *(each for each in about if isinstance(each, dict))]
    return {
        key: each for holder in holders for key, each in holder.items() if not isinstance(each, (dict, list))
    }


def _named_rows(rows: Any, holder: Record) -> Any:
    """Turn rows that are plain lists into records, if `holder` also lists the names of the columns."""
    if not (isinstance(rows, list) and rows and all(isinstance(row, list) for row in rows)):
        return rows
    view = holder["meta"].get("view") if isinstance(holder.get("meta"), dict) else None
    columns = (
        holder.get("columns") or holder.get("fields") or (isinstance(view, dict) and view.get("columns"))
    )
    if not isinstance(columns, list):
        return rows
    names = [str(each.get("name") or each.get("id") if isinstance(each, dict) else each) for each in columns]
    return [dict(zip(distinct_names(names), row)) for row in rows]


def _sample(collection: _Collection) -> list[Record]:
    return collection.records[:: len(collection.records) // SAMPLE_RECORDS + 1]


def _table(records: list[Record]) -> pd.DataFrame:
    rows = [_cells(_without_wrapper(record)) for record in records]
    names = list(dict.fromkeys(name for row in rows for name in row))
    columns = (column_from_values([row.get(name) for row in rows]) for name in names)
    return table_of(names, columns, range(1, len(rows) + 1))


def _without_wrapper(record: Record) -> Record:
    """Move the fields that are nested under `properties`, `attributes` or `fields` to the top level."""
    for key in ("properties", "attributes", "fields"):
        if isinstance(record.get(key), dict) and not record[key].keys() & record.keys() - {"type", "id"}:
            return {**{name: each for name, each in record.items() if name != key}, **record[key]}
    return record


def _cells(record: Record) -> Record:
    """Flatten a record into one row. Lists and geometries become JSON text."""
    return {
        name: json.dumps(value, ensure_ascii=False) if isinstance(value, (dict, list)) else value
        for name, value in _leaves(record, "")
    }


def _leaves(record: Record, prefix: str) -> Iterator[tuple[str, Any]]:
    """Yield nested values under dotted names, such as `position.lat`. A GeoJSON geometry is not split up."""
    for key, value in record.items():
        if isinstance(value, dict) and not {"type", "coordinates"} <= value.keys():
            yield from _leaves(value, f"{prefix}{key}.")
        else:
            yield prefix + key, value
