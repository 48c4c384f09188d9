"""A result as shapefiles or GeoJSON, with a file for each layer: plan.shp becomes plan_sensors.shp, etc."""

from __future__ import annotations

import json
from pathlib import Path

import numpy as np
import pandas as pd
import shapely
from geopandas import GeoDataFrame, GeoSeries

from ...monitor import Monitor
from ...result import Result
from ..atomic import staging
from ..reading.shapefile import cut_off_part
from ..styles import style_xml
from .layer import FieldData, attributes, named_fields, text_data, write_layer

SUFFIXES = (".shp", ".geojson")

_MAP_LAYERS = ("sensors", "links", "targets", "coverage", "gaps", "gateways", "removed", "curve_sensors")

FAMILIES = ("points", "lines", "areas")
SIDE_SUFFIXES = (".shx", ".dbf", ".prj", ".cpg", ".qix", ".sbn", ".sbx")

_NAME_BYTES, _TEXT_BYTES = 10, 254
_COLLECTORS = (shapely.multipoints, shapely.multilinestrings, shapely.multipolygons)


def existing_members(path: Path) -> list[Path]:
    """Return the files on disk that belong to an earlier plan of this name and format."""
    suffix = path.suffix.lower()
    layers, suffixes = list(_MAP_LAYERS), [suffix, ".qml"]
    if suffix == ".shp":
        layers += [f"{layer}_{family}" for layer in _MAP_LAYERS for family in FAMILIES]
        suffixes += SIDE_SUFFIXES
    names = [layer + ending for ending in suffixes for layer in layers] + ["summary.json", "curve.csv"]
    return [member for name in names if (member := path.with_name(f"{path.stem}_{name}")).exists()]


def write_file_set(result: Result, path: Path, monitor: Monitor) -> list[Path]:
    earlier, suffix = existing_members(path), path.suffix.lower()
    with staging(path) as folder:
        files = []
        for name, frame in result.layers().items():
            if isinstance(frame, GeoDataFrame):
                files += _write_map_layer(folder / f"{path.stem}_{name}{suffix}", name, frame, monitor)
            else:
                files.append(folder / f"{path.stem}_{name}.csv")
                frame.to_csv(files[-1], index=False)
        files.append(folder / f"{path.stem}_summary.json")
        files[-1].write_text(json.dumps(result.summary, indent=2) + "\n", encoding="utf-8")
        written = {file.name for file in folder.iterdir()}
    # A layer or spatial index left from the earlier plan would be mistaken for part of this one.
    for member in earlier:
        if member.name not in written:
            member.unlink(missing_ok=True)
    return [path.with_name(file.name) for file in files]


def _write_map_layer(path: Path, name: str, frame: GeoDataFrame, monitor: Monitor) -> list[Path]:
    if path.suffix == ".shp":
        families = _split_by_family(frame)
        alone = len(families) == 1
        parts = {path if alone else path.with_stem(f"{path.stem}_{f}"): part for f, part in families.items()}
        writer = _write_shapefile
    else:
        parts, writer = {path: frame}, _write_geojson
    for file, part in parts.items():
        writer(file, name, part, monitor)
        if style := style_xml(name, part):
            file.with_suffix(".qml").write_text(style, encoding="utf-8")
    return list(parts)


def _write_geojson(path: Path, layer: str, frame: GeoDataFrame, monitor: Monitor) -> None:
    if frame.crs is not None:
        # GeoJSON can name a CRS only by its code. With none, every reader would assume degrees.
        code = frame.crs.to_epsg()
        frame = frame.set_crs(code, allow_override=True) if code else frame.to_crs(4326)
    # By default, GDAL writes a text such as "[1]" as a JSON list.
    options = {"AUTODETECT_JSON_STRINGS": "NO"}
    write_layer(
        path, layer, frame, named_fields(layer, frame, monitor), driver="GeoJSON", layer_options=options
    )
    # GDAL does not report a full disk here.
    with path.open("rb") as stream:
        stream.seek(max(path.stat().st_size - 8, 0))
        if stream.read().split()[-2:] != [b"]", b"}"]:
            raise OSError(f"{path.name} was cut short")


def _split_by_family(frame: GeoDataFrame) -> dict[str, GeoDataFrame]:
    """Split a layer into points, lines and areas, as shapefiles require. A collection may be in several."""
    rows, shapes = [], []
    for row, shape in enumerate(frame.geometry):
        mixed = shape is not None and shape.geom_type == "GeometryCollection"
        for piece in _by_dimension(shape) if mixed else [shape]:
            rows.append(row)
            shapes.append(piece)
    pieces = frame.iloc[rows].set_geometry(GeoSeries(shapes, crs=frame.crs).values)
    dimensions = shapely.get_dimensions(np.asarray(pieces.geometry.values))
    present = np.unique(dimensions[dimensions >= 0]).tolist() or [0]
    dimensions[dimensions < 0] = present[0]
    return {FAMILIES[dimension]: pieces[dimensions == dimension] for dimension in present}


def _by_dimension(collection: shapely.Geometry) -> list[shapely.Geometry | None]:
    parts = shapely.get_parts(collection)
    while (shapely.get_type_id(parts) >= shapely.GeometryType.MULTIPOINT).any():
        parts = shapely.get_parts(parts)
    dimensions = shapely.get_dimensions(parts)
    return [_COLLECTORS[d](parts[dimensions == d]) for d in np.unique(dimensions)] or [None]


def _write_shapefile(path: Path, layer: str, frame: GeoDataFrame, monitor: Monitor) -> None:
    fields = named_fields(layer, frame, monitor, _NAME_BYTES)
    for number, (name, field) in enumerate(fields.items()):
        if field.zones is not None or not _fits_a_number_field(field):
            fields[name] = field = text_data(attributes(frame).iloc[:, number])
        if field.values.dtype == object:
            fields[name] = _shortened(field, f"{name} in {layer}", monitor)
    write_layer(path, layer, frame, fields, driver="ESRI Shapefile", encoding="UTF-8")
    # GDAL does not always report a full disk here.
    if cut_off_part(path):
        raise OSError(f"{path.name} was cut short")


def _fits_a_number_field(field: FieldData) -> bool:
    """Whether the values fit the 24 characters of a shapefile's real number, if decimals are dropped."""
    return field.values.dtype.kind != "f" or not (np.abs(field.values.astype(float)) >= 1e22).any()


def _shortened(field: FieldData, label: str, monitor: Monitor) -> FieldData:
    texts = [text and text.encode()[:_TEXT_BYTES].decode(errors="ignore") for text in field.values]
    cut = sum(short != whole for short, whole in zip(texts, field.values))
    if cut:
        monitor.warn(
            f"A shapefile holds {_TEXT_BYTES} bytes of text, so {cut:,} of the values of {label} "
            "were cut. A .gpkg file keeps them whole."
        )
    return text_data(pd.Series(texts, dtype=object))
