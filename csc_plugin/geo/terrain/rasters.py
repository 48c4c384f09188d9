"""Reads the first band of a raster, with GDAL's own bindings (QGIS has them) or else with rasterio."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from ...core.arrays import Floats
from ...errors import InputError

# Unless this option is off, GDAL writes a .properties file beside the user's gzip file.
_GZIP_SIDECAR_OPTION = "CPL_VSIL_GZIP_WRITE_PROPERTIES"


@dataclass(frozen=True, eq=False)
class Raster:
    name: str
    width: int
    height: int
    geotransform: tuple[float, ...]
    """The six coefficients of the affine transform, in GDAL's order."""
    wkt: str
    """The CRS as WKT, or "" if the raster has none."""
    scale: float
    offset: float
    unit: str
    read: Callable[[int, int, int, int], Floats]
    """Reads the stored values of a window (column, row, width, height), with NaN for "no data"."""
    is_bytes: bool = False
    bands: int = 1

    @property
    def is_colour(self) -> bool:
        return self.is_bytes and self.bands >= 3


@contextmanager
def open_raster(path: str | Path) -> Iterator[Raster]:
    try:
        from osgeo import gdal
    except ImportError:
        opened = _with_rasterio(str(path))
    else:
        opened = _with_gdal(gdal, str(path))
    with opened as raster:
        yield raster


@contextmanager
def _with_gdal(gdal: Any, path: str) -> Iterator[Raster]:
    def call(function: Callable[..., Any], *arguments: Any, **keywords: Any) -> Any:
        # Whether GDAL raises or returns None is a setting of the whole process, and not ours to change.
        gdal.PushErrorHandler("CPLQuietErrorHandler")
        before = gdal.GetThreadLocalConfigOption(_GZIP_SIDECAR_OPTION, None)
        gdal.SetThreadLocalConfigOption(_GZIP_SIDECAR_OPTION, "NO")
        try:
            outcome = function(*arguments, **keywords)
        except RuntimeError as error:
            raise _unreadable(path, error) from error
        finally:
            gdal.SetThreadLocalConfigOption(_GZIP_SIDECAR_OPTION, before)
            gdal.PopErrorHandler()
        if outcome is None:
            raise _unreadable(path, gdal.GetLastErrorMsg())
        return outcome

    def read(*window: int) -> Floats:
        # This reads plain bytes, because ReadAsArray breaks unless numpy is the one GDAL was built with.
        values = np.frombuffer(call(band.ReadRaster, *window, buf_type=gdal.GDT_Float64), np.float64)
        valid = np.frombuffer(call(band.GetMaskBand().ReadRaster, *window, buf_type=gdal.GDT_Byte), np.uint8)
        return np.where(valid, values, np.nan).reshape(window[3], window[2])

    dataset = call(gdal.Open, path)
    if not dataset.RasterCount:
        raise _no_band(path)
    band, crs = dataset.GetRasterBand(1), dataset.GetSpatialRef()
    yield Raster(
        name=Path(path).name,
        width=dataset.RasterXSize,
        height=dataset.RasterYSize,
        geotransform=tuple(dataset.GetGeoTransform()),
        wkt=crs.ExportToWkt(["FORMAT=WKT2_2018"]) if crs else "",
        scale=band.GetScale() or 1.0,
        offset=band.GetOffset() or 0.0,
        unit=band.GetUnitType() or "",
        read=read,
        is_bytes=band.DataType == gdal.GDT_Byte,
        bands=dataset.RasterCount,
    )


@contextmanager
def _with_rasterio(path: str) -> Iterator[Raster]:
    try:
        import rasterio
    except ImportError as error:
        raise InputError("--dem needs the rasterio package. Install it with: pip install rasterio") from error

    def read(column: int, row: int, width: int, height: int) -> Floats:
        try:
            values = dataset.read(1, window=((row, row + height), (column, column + width)), masked=True)
        except rasterio.errors.RasterioIOError as error:
            raise _unreadable(path, error.__cause__ or error) from error
        return values.astype(np.float64).filled(np.nan)

    try:
        with warnings.catch_warnings(), rasterio.Env(**{_GZIP_SIDECAR_OPTION: "NO"}):
            warnings.simplefilter("ignore", rasterio.errors.NotGeoreferencedWarning)
            dataset = rasterio.open(path)
    except rasterio.errors.RasterioIOError as error:
        raise _unreadable(path, error) from error
    with dataset:
        if not dataset.count:
            raise _no_band(path)
        yield Raster(
            name=Path(path).name,
            width=dataset.width,
            height=dataset.height,
            geotransform=dataset.transform.to_gdal(),
            # WKT 2 may name a method that pyproj's own, older PROJ does not know, such as EPSG:1125.
            wkt=dataset.crs.to_wkt() if dataset.crs else "",
            scale=dataset.scales[0] or 1.0,
            offset=dataset.offsets[0] or 0.0,
            unit=dataset.units[0] or "",
            read=read,
            is_bytes=dataset.dtypes[0] == "uint8",
            bands=dataset.count,
        )


def _unreadable(path: str, cause: object) -> InputError:
    return InputError(
        f"{Path(path).name} cannot be read as a raster ({str(cause).strip().rstrip('.')}). "
        "Give --dem a complete elevation raster, such as a GeoTIFF."
    )


def _no_band(path: str) -> InputError:
    return InputError(
        f"{Path(path).name} holds several rasters. Save the one with the elevation as a GeoTIFF, "
        "and give that to --dem."
    )
