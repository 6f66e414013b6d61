"""Rasters as Cloud-Optimised GeoTIFF."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from aforo.geography import LOCAL, Box

Bands = NDArray[np.float32]  # by band, row from the north, and column from the west


def write_geotiff(bands: Bands, box: Box, crs: str, descriptions: Sequence[str]) -> bytes:
    """`bands` are in metres, with NaN for no data. A `local` raster has no CRS."""
    from rasterio.io import MemoryFile
    from rasterio.transform import Affine

    count, height, width = bands.shape
    west, south, east, north = box
    with MemoryFile() as file:
        with file.open(
            driver="COG",
            count=count,
            height=height,
            width=width,
            dtype="float32",
            nodata=np.nan,
            crs=None if crs == LOCAL else crs,
            transform=Affine((east - west) / width, 0, west, 0, (south - north) / height, north),
            compress="deflate",
            predictor="floating_point",
            level=1,  # higher levels take twice as long, to save a twentieth
            overview_resampling="average",
        ) as raster:
            raster.write(bands)
            raster.descriptions = tuple(descriptions)
            raster.units = ("m",) * count
        return file.read()


def read_band(geotiff: bytes, band: int, longest_side: int) -> Bands:
    """The band of that index, thinned out so that no side has more than `longest_side` cells."""
    from rasterio.io import MemoryFile

    with MemoryFile(geotiff) as file, file.open() as raster:
        shape = tuple(min(side, longest_side) for side in raster.shape)
        return raster.read(band + 1, out_shape=shape)
