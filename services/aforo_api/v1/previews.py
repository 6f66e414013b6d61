"""/v1/previews"""

from marshmallow import Schema, fields

from aforo.readers import ReadOptionsSchema, preview
from aforo.schemas.fields import NoticeSchema
from aforo.types import Json
from aforo_api import uploads
from aforo_api.call import Call
from aforo_api.routing import Access, Routes
from aforo_api.v1.observations import EXAMPLE

routes = Routes("Observations")


class PreviewSchema(Schema):
    rows = fields.Integer(required=True)
    unit = fields.String(required=True, metadata={"description": "Of the file's levels."})
    first = fields.Dict(required=True, metadata={"description": "Its `time` and `value`."})
    last = fields.Dict(required=True)
    read_as = fields.Dict(required=True)
    warnings = fields.List(fields.Nested(NoticeSchema), required=True)


@routes.add(
    "POST",
    "/v1/previews",
    Access.READER,
    query=ReadOptionsSchema,
    body=uploads.described(),
    example=EXAMPLE,
    max_bytes=uploads.MAX_UPLOAD_BYTES,
    returns={200: PreviewSchema},
)
def preview_file(call: Call) -> Json:
    """See how a file would be read, storing nothing."""
    return preview(uploads.received()["file"].data, call.query)
