"""Field sheets and logger files, to readings."""

from aforo.readers.observations import Upload, preview, read_observations
from aforo.readers.options import ReadOptionsSchema

__all__ = ["ReadOptionsSchema", "Upload", "preview", "read_observations"]
