"""Files in a request: the body itself, or parts of a multipart form."""

from flask import request

from aforo.errors import InputError
from aforo.readers.limits import MAX_BYTES
from aforo.types import Json
from aforo_api.routing import BINARY
from aforo_store.documents import Original

MAX_UPLOAD_BYTES = MAX_BYTES
BAROMETER = "barometer"


def described(*parts: str) -> Json:
    """An upload as a route's `body`. Its form is told from its content, whatever its type says."""
    form = {"type": "object", "properties": dict.fromkeys(("file", *parts), BINARY)}
    return {
        "text/csv": {"type": "string"},
        "application/json": {"type": "object"},
        "application/octet-stream": BINARY,
        "multipart/form-data": form,
    }


def received(*roles: str) -> dict[str, Original]:
    """The main file under `file`, whatever its part is called, and any other of `roles`."""
    if request.mimetype != "multipart/form-data":
        return {"file": Original(request.get_data())}
    for name in request.form:
        raise InputError(
            f"The form's part `{name[:64]}` is not a file. Send a file with a file name, and "
            "options in the query string.",
            name[:64],
        )
    found: dict[str, Original] = {}
    for name, part in request.files.items(multi=True):
        role = name if name in roles else "file"
        if role in found:
            raise InputError("The form holds more files than one. Send one at a time.", role)
        filename = "".join(filter(str.isprintable, part.filename or ""))[-200:]
        found[role] = Original(part.read(), filename or None)
    if "file" not in found:
        raise InputError("The form holds no file. Add it as the part `file`.", "file")
    return found
