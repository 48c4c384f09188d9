"""Writes each output aside, so that none takes the place of an old one before all are whole."""

from __future__ import annotations

import secrets
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from qgis.core import QgsProviderConnectionException, QgsProviderRegistry, QgsSqliteUtils

from ...errors import InputError
from ...files.atomic import staging
from .destinations import Destination

# Left from an old file, these would pass for the index, the CRS or the fields of the new one.
_COMPANIONS = {".shp": (".prj", ".qpj", ".cpg", ".qix", ".sbn", ".sbx", ".idm", ".ind"), ".gml": (".gfs",)}


class Aside(NamedTuple):
    """Where to write for now."""

    text: str
    stand_in: str = ""
    real: str = ""

    def final(self, layer_id: str) -> str:
        """What the layer that was written here is called once it is in place."""
        return layer_id.replace(self.stand_in, self.real)


@contextmanager
def aside(destination: Destination) -> Iterator[Aside]:
    """If the block ends well, what it wrote moves to the destination. If not, it is removed."""
    text, place = destination.text, destination.place
    if place is not None and place.table is None:
        with _file_aside(place.file) as file:
            yield Aside(file.as_posix(), file.as_posix(), text)
    elif place is not None and place.table is not None and place.file.suffix.lower() == ".gpkg":
        with _table_aside(place.file, place.table) as table:
            yield Aside(text.replace(f'table="{place.table}"', f'table="{table}"'), table, place.table)
    else:
        yield Aside(text)


@contextmanager
def _file_aside(path: Path) -> Iterator[Path]:
    with staging(path) as folder:
        yield folder / path.name
        written = {file.suffix for file in folder.iterdir()}
    for suffix in set(_COMPANIONS.get(path.suffix.lower(), ())) - written:
        path.with_suffix(suffix).unlink(missing_ok=True)


@contextmanager
def _table_aside(path: Path, name: str) -> Iterator[str]:
    """In the same GeoPackage, whose other layers may be open and edited all the while."""
    stand_in, existed = f"csc_{secrets.token_hex(4)}", path.exists()
    package = QgsProviderRegistry.instance().providerMetadata("ogr").createConnection(str(path), {})
    try:
        yield stand_in
    except BaseException:
        with suppress(QgsProviderConnectionException):
            package.dropVectorTable("", stand_in)
        if not existed:
            path.unlink(missing_ok=True)
        raise
    try:
        for table in package.tables():
            if table.tableName().lower() == name.lower():
                package.dropVectorTable("", table.tableName())
        # renameVectorTable would log an error for a file that holds no styles.
        package.executeSql(f"ALTER TABLE {stand_in} RENAME TO {QgsSqliteUtils.quotedIdentifier(name)}")
    except QgsProviderConnectionException as error:
        raise InputError(
            f"Cannot replace the layer {name} in {path}: {error} The new layer is there as {stand_in}. "
            "Close the file in other programs."
        ) from None
