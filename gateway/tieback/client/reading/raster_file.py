"""Reads the part of a raster that lies over the field."""

import math
import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from tieback.client.reading.formats import existing_path
from tieback.client.reading.settings import Settings
from tieback.client.reading.text import UnreadableError
from tieback.model.field import Field
from tieback.model.study import Raster
from tieback.model.terrain import PIXEL
from tieback.model.wording import suggestion

RASTER_KEYS = ("path", "crs", "band", "nodata", "unit")

_MOST_PIXELS = 9_000_000
_RIM = 3  # pixels round the field, for interpolating up to its edge
_METRES = {"m": 1.0, "ft": 0.3048, "us-ft": 1200 / 3937, "cm": 0.01}
_BAND_UNITS = {"foot": "ft", "feet": "ft", "ft": "ft", "us survey foot": "us-ft", "cm": "cm"}


@dataclass(frozen=True)
class RasterFile:
    name: str
    path: Path
    crs: str
    band: int
    nodata: float | None
    unit: str | None
    is_height: bool

    @classmethod
    def named_by(cls, entry: Settings, folder: Path, *, is_height: bool) -> "RasterFile | None":
        entry.allow([key for key in RASTER_KEYS if is_height or key != "unit"])
        file, unit = entry.path(), entry.text("unit")
        if unit and (unit := unit.strip().lower()) not in _METRES:
            entry.problem("unit", f"is '{unit}'. {suggestion(unit, _METRES)}")
            unit = None
        if not file:
            return None
        band = entry.whole_number("band")
        band, nodata = 1 if band is None else band, entry.number("nodata")
        return cls(file, folder / file, entry.crs(), band, nodata, unit, is_height)

    def read(self, field: Field, study_crs: str) -> Raster:
        import rasterio  # slow to load
        from rasterio.errors import CRSError, RasterioError

        try:
            with (
                warnings.catch_warnings(action="ignore"),
                rasterio.open(existing_path(self.path)) as dataset,
            ):
                return self._read_window(dataset, field, study_crs)
        except CRSError:
            raise UnreadableError("its crs is unknown. Give a code like EPSG:32640.") from None
        except RasterioError as error:
            cause = str(error.__cause__ or error).replace(str(self.path), self.name).rstrip(".")
            raise UnreadableError(
                f"it is damaged, or no raster ({cause}). Save it as a GeoTIFF."
            ) from None

    def _read_window(self, dataset: Any, field: Field, study_crs: str) -> Raster:
        from rasterio.enums import Resampling

        crs = self.crs or (dataset.crs.to_wkt() if dataset.crs else study_crs)
        if dataset.transform.is_identity:
            raise UnreadableError(
                "it does not say where it lies. Save it as a georeferenced GeoTIFF."
            )
        if not crs:
            raise UnreadableError('it has no coordinate system. Give the layer a crs = "EPSG:...".')
        if not 1 <= self.band <= dataset.count:
            raise UnreadableError(
                f"it has no band {self.band}. Give one from 1 to {dataset.count}."
            )
        window = _window(dataset, crs, field)
        shrink = max(math.sqrt(window.width * window.height / _MOST_PIXELS), 1)
        shape = max(int(window.height / shrink), 1), max(int(window.width / shrink), 1)
        # A no-data value that the file does not know of must not be averaged with real ones.
        resampling = Resampling.average if self.nodata is None else Resampling.nearest
        band = dataset.read(
            self.band, window=window, out_shape=shape, masked=True, resampling=resampling
        )
        if self.nodata is not None:
            band = np.ma.masked_where(np.isclose(band.data, self.nodata, rtol=1e-6, atol=0), band)

        n = self.band - 1
        unit = self.unit or _BAND_UNITS.get((dataset.units[n] or "").lower(), "m")
        values = band.astype(np.float64).filled(np.nan) * dataset.scales[n] + dataset.offsets[n]
        values *= _METRES[unit] if self.is_height else 1
        a, b, c, d, e, f = dataset.window_transform(window)[:6]
        across, down = window.width / shape[1], window.height / shape[0]
        transform = a * across, b * down, c, d * across, e * down, f
        return Raster(self.name, crs, transform, shape[1], values.astype(PIXEL).tobytes())


def _window(dataset: Any, crs: str, field: Field) -> Any:
    from pyproj import CRS, Transformer
    from pyproj.exceptions import ProjError
    from rasterio.windows import Window

    outline = field.ground.boundary.envelope.exterior
    x, y = np.array(outline.segmentize(outline.length / 100).coords).T
    try:
        if CRS(crs) != CRS(field.crs):
            x, y = Transformer.from_crs(field.crs, crs, always_xy=True).transform(x, y)
    except ProjError:
        raise UnreadableError(
            f"its crs '{crs[:60]}' is unknown. Give a code like EPSG:32640."
        ) from None
    a, b, c, d, e, f = (~dataset.transform)[:6]
    places = np.column_stack([a * x + b * y + c, d * x + e * y + f])
    size = np.array([dataset.width, dataset.height])
    if not (
        np.isfinite(places).all()
        and (places.max(axis=0) > 0).all()
        and (places.min(axis=0) < size).all()
    ):
        west, south, east, north = dataset.bounds
        raise UnreadableError(
            f"it misses the field. In {CRS(crs).name} it covers x {west:.8g} to {east:.8g}, "
            f"y {south:.8g} to {north:.8g}, and the field is at x {x.min():.8g} to {x.max():.8g}, "
            f"y {y.min():.8g} to {y.max():.8g}. Check its crs, or name another file."
        )
    low = np.maximum(np.floor(places.min(axis=0)) - _RIM, 0).astype(int)
    high = np.minimum(np.ceil(places.max(axis=0)) + _RIM, size).astype(int)
    return Window(*low.tolist(), *(high - low).tolist())
