"""Writes a layer to a GeoPackage with QGIS's own GDAL, since pyogrio may be absent."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from geopandas import GeoDataFrame
from osgeo import gdal, ogr, osr

from ...files.writing.layer import FieldData, geometry_data

_FIELD_TYPES = {
    "bool": (ogr.OFTInteger, ogr.OFSTBoolean),
    "int32": (ogr.OFTInteger, ogr.OFSTNone),
    "int64": (ogr.OFTInteger64, ogr.OFSTNone),
    "float32": (ogr.OFTReal, ogr.OFSTFloat32),
    "float64": (ogr.OFTReal, ogr.OFSTNone),
    "datetime64[D]": (ogr.OFTDate, ogr.OFSTNone),
    "datetime64[ms]": (ogr.OFTDateTime, ogr.OFSTNone),
    "object": (ogr.OFTString, ogr.OFSTNone),
}


def write_layer(
    path: Path, name: str, frame: pd.DataFrame, fields: Mapping[str, FieldData], **options: Any
) -> None:
    """Stands in for the function of this name in `files.writing`, and takes the same arguments."""
    try:
        package = _opened(path, options)
        _fill(package, name, frame, fields, options["layer_options"])
    except RuntimeError as error:  # GDAL raises this if another plugin has turned its exceptions on.
        raise OSError(str(error)) from None


def _opened(path: Path, options: dict[str, Any]) -> gdal.Dataset:
    if path.exists():
        package = gdal.OpenEx(str(path), gdal.OF_VECTOR | gdal.OF_UPDATE)
    else:
        creation = _pairs(options["dataset_options"])
        package = gdal.GetDriverByName("GPKG").Create(str(path), 0, 0, 0, gdal.GDT_Unknown, creation)
    _require(package is not None)
    for key, value in options.get("dataset_metadata", {}).items():
        package.SetMetadataItem(key, value)
    return package


def _fill(
    package: gdal.Dataset,
    name: str,
    frame: pd.DataFrame,
    fields: Mapping[str, FieldData],
    options: dict[str, str],
) -> None:
    shapes, kind, crs = (
        geometry_data(name, frame) if isinstance(frame, GeoDataFrame) else (None, "None", None)
    )
    shape_type = getattr(ogr, "wkb" + kind.replace(" Z", "25D"))
    layer = package.CreateLayer(name, _reference(crs), shape_type, _pairs(options))
    _require(layer is not None)
    for title, field in fields.items():
        field_type, subtype = _FIELD_TYPES[str(field.values.dtype)]
        definition = ogr.FieldDefn(title, field_type)
        definition.SetSubType(subtype)
        _require(layer.CreateField(definition) == ogr.OGRERR_NONE)
    columns = [(field.values.tolist(), field) for field in fields.values()]
    layer.StartTransaction()
    for row in range(len(frame)):
        feature = ogr.Feature(layer.GetLayerDefn())
        for place, (values, field) in enumerate(columns):
            if not field.missing[row]:
                _set(feature, place, values[row], 0 if field.zones is None else int(field.zones[row]))
        if shapes is not None and shapes[row] is not None:
            shape = ogr.CreateGeometryFromWkb(shapes[row])
            feature.SetGeometry(ogr.ForceTo(shape, shape_type) if kind.startswith("Multi") else shape)
        _require(layer.CreateFeature(feature) == ogr.OGRERR_NONE)
    _require(layer.CommitTransaction() == ogr.OGRERR_NONE)


def _set(feature: ogr.Feature, place: int, value: Any, zone: int) -> None:
    if hasattr(value, "timetuple"):
        *day_and_time, second = value.timetuple()[:6]
        feature.SetField(place, *day_and_time, second + getattr(value, "microsecond", 0) / 1e6, zone)
    elif isinstance(value, int):
        feature.SetFieldInteger64(place, int(value))
    else:
        feature.SetField(place, value)


def _reference(crs: str | None) -> osr.SpatialReference | None:
    if crs is None:
        return None
    reference = osr.SpatialReference()
    _require(reference.SetFromUserInput(crs) == ogr.OGRERR_NONE)
    reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return reference


def _pairs(options: Mapping[str, str]) -> list[str]:
    return [f"{key}={value}" for key, value in options.items()]


def _require(succeeded: bool) -> None:
    if not succeeded:
        raise OSError(gdal.GetLastErrorMsg())
