"""Serving stored files, whole or by byte range as GIS programs read them."""

from pathlib import PurePosixPath
from urllib.parse import quote

from flask import Response, request
from werkzeug.datastructures import ContentRange
from werkzeug.exceptions import RequestedRangeNotSatisfiable

from aforo_api.call import Call
from aforo_store import blobs

MEDIA_TYPES = {
    ".csv": "text/csv; charset=utf-8",
    ".geojson": "application/geo+json",
    ".html": "text/html; charset=utf-8",
    ".png": "image/png",
    ".svg": "image/svg+xml",
    ".tif": "image/tiff; application=geotiff; profile=cloud-optimized",
    ".xlsx": "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet",
}
UNKNOWN_TYPE = "application/octet-stream"
# Reports and plots hold users' text. Even if some were taken for markup, it could do nothing.
_INERT = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'self'"


def name_download(response: Response, filename: str, *, inline: bool = False) -> Response:
    encoded = quote(filename, safe="", errors="replace")
    plain = f'filename="{filename}"' if encoded == filename else f"filename*=UTF-8''{encoded}"
    response.headers["Content-Disposition"] = f"{'inline' if inline else 'attachment'}; {plain}"
    return response


def send_blob(call: Call, digest: str, filename: str, *, uploaded: bool = False) -> Response:
    """A file that a user `uploaded` is only ever offered for saving, never shown."""
    known = None if uploaded else MEDIA_TYPES.get(PurePosixPath(filename).suffix)
    response = Response(content_type=known or UNKNOWN_TYPE)
    name_download(response, filename, inline=not uploaded).set_etag(digest)
    response.headers.update({"Accept-Ranges": "bytes", "Content-Security-Policy": _INERT})
    if request.if_none_match.contains_weak(digest):
        response.status_code = 304
        return response
    size = blobs.size(call.read, digest)
    start, stop = 0, size
    wanted = request.range
    unchanged = "If-Range" not in request.headers or request.if_range.etag == digest
    if wanted and unchanged and wanted.units == "bytes" and len(wanted.ranges) == 1:
        start, last = wanted.ranges[0]
        start, stop = max(0, size + start) if start < 0 else start, min(last or size, size)
        if start >= stop:
            raise RequestedRangeNotSatisfiable(size, description=f"The file has {size} bytes.")
        response.status_code = 206
        response.content_range = ContentRange("bytes", start, stop, size)
    if request.method != "HEAD":
        response.set_data(blobs.get_part(call.read, digest, start, stop))
    response.content_length = stop - start
    return response
