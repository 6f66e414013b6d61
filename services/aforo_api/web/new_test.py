"""From a file to a fit in one step. Wells, test, readings and fit are stored all, or not at all."""

import re
from typing import Any

from flask import Response, jsonify, url_for
from marshmallow import ValidationError, fields, validate, validates_schema

from aforo.analyses.catalogue import KINDS
from aforo.errors import InputError
from aforo.readers import ReadOptionsSchema
from aforo.schemas.aquifer_tests import AQUIFER_KINDS, AquiferTestSchema
from aforo.schemas.fields import Id, Quantity, Text, load
from aforo.schemas.schedules import MAX_DAYS, StepSchema, rate_field
from aforo.types import Json
from aforo_api.call import Call
from aforo_api.parsing import parse_json
from aforo_api.routing import Access
from aforo_api.uploads import MAX_UPLOAD_BYTES
from aforo_api.v1.analyses import save_and_run
from aforo_api.v1.observations import store_upload
from aforo_api.web.pages import Pages, render
from aforo_store import aquifer_tests, wells
from aforo_store.documents import Documents, new_id, searchable

pages = Pages()

READ_OPTIONS = ReadOptionsSchema().fields
_TAKES_FILE: Json = {
    "method": "POST",
    "access": Access.WRITER,
    "max_bytes": MAX_UPLOAD_BYTES,
    "for_scripts": True,
}


class ReadingsForm(ReadOptionsSchema):
    """How to read a file, and where it was observed."""

    well = Id()
    well_name = Text()
    distance = Quantity("m", above=0, most=1e6)


class _JsonStep(fields.Nested):
    """A step as JSON text, because the form travels in the query and the file in the body."""

    def _deserialize(self, value: Any, *arguments: Any, **options: Any) -> Any:
        return super()._deserialize(parse_json(value.encode()), *arguments, **options)


class NewTestForm(ReadingsForm):
    name = Text(required=True)
    rate = rate_field()
    steps = fields.List(_JsonStep(StepSchema), load_default=list)  # after the first
    stop = Quantity("d", above=0, most=MAX_DAYS)
    in_pumped_well = fields.Boolean(load_default=False)
    pumped_well = Id()
    radius = Quantity("m", least=1e-3, most=1e3)
    casing_radius = Quantity("m", least=0, most=1e3)
    kind = fields.String(validate=validate.OneOf(AQUIFER_KINDS))
    thickness = Quantity("m", least=1e-3, most=2e4)

    @validates_schema
    def _check_needs(self, form: Json, **kwargs: Any) -> None:
        errors = {}
        if "rate" not in form and not form.get("rates_as_schedule"):
            errors["rate"] = "Give the rate at which the well was pumped."
        if form["steps"] and form.get("rates_as_schedule"):
            errors["rates_as_schedule"] = "Take the rates from the file or type them, not both."
        if not form["in_pumped_well"] and "distance" not in form:
            errors["distance"] = "Give the distance from the pumped well to the observed one."
        if "pumped_well" in form:
            for name in {"radius", "casing_radius"} & set(form):
                errors[name] = "A stored well has its own. Change it on that well's page."
        elif "radius" not in form and (form["in_pumped_well"] or "casing_radius" in form):
            errors["radius"] = "Give the radius of the pumped well's screen."
        if errors:
            raise ValidationError({name: [message] for name, message in errors.items()})


@pages.add("/new-test", access=Access.WRITER)
def new_test(call: Call) -> str:
    return render("new_test.html", read_options=READ_OPTIONS)


@pages.add("/new-test", query=NewTestForm, **_TAKES_FILE)
def create_test(call: Call) -> Response:
    form = _take_form(call)
    test_id = _free_id(call, aquifer_tests.TESTS, form["name"])
    built: Json = {name: form[name] for name in ("radius", "casing_radius") if name in form}
    pumped = form.get("pumped_well") or _add_well(call, f"{test_id[:40]} pw", built)
    observed = {"well": pumped} if form["in_pumped_well"] else _observed(call, test_id, form)
    _require(call, {"pumped_well": pumped, "well": observed["well"]})
    schedule = [{"start": 0, "rate": form.get("rate", 0)}, *form["steps"]]
    if "stop" in form:
        schedule.append({"start": form["stop"], "rate": 0})
    test = {
        "id": test_id,
        "name": form["name"],
        "aquifer": {name: form[name] for name in ("kind", "thickness") if name in form},
        "pumping": [{"well": pumped, "schedule": schedule}],
        "observed": [observed],
    }
    aquifer_tests.save(call.write, load(AquiferTestSchema(), test), replace=False)
    upload = store_upload(call, test_id, observed["well"], add=False).get_json()
    fit = KINDS["fit"]
    request = load(fit.request_schema(), {"id": f"{test_id}-fit", "test": test_id})
    save_and_run(call, fit, request, replace=False)
    return jsonify(page=url_for(".fit", analysis_id=request["id"]), warnings=upload["warnings"])


@pages.add("/tests/<test_id>/readings", query=ReadingsForm, **_TAKES_FILE)
def upload_readings(call: Call, test_id: str) -> Response:
    """Replace a well's readings, or add a new well with its readings."""
    form = _take_form(call)
    if "well" not in form:
        test = aquifer_tests.TESTS.get(call.write, test_id, lock=True).body
        if "distance" not in form or len(test["pumping"]) > 1:
            raise InputError(
                "Give the distance to the pumped well. If several pump, first add the well, with "
                "its coordinates, under Edit the test.",
                "distance",
            )
        observed = _observed(call, test_id, form)
        extended = test | {"observed": [*test["observed"], observed]}
        aquifer_tests.save(call.write, load(AquiferTestSchema(), extended))
        form["well"] = observed["well"]
    upload = store_upload(call, test_id, form["well"], add=False).get_json()
    return jsonify(page=url_for(".test", test_id=test_id), warnings=upload["warnings"])


def _take_form(call: Call) -> Json:
    """Leaves in the query only what tells how to read the file."""
    form = call.query
    call.query = {name: value for name, value in form.items() if name in READ_OPTIONS}
    return form


def _observed(call: Call, test_id: str, form: Json) -> Json:
    named = {"name": form["well_name"]} if "well_name" in form else {}
    well = form.get("well") or _add_well(call, f"{test_id[:40]} {named.get('name', 'obs')}", named)
    return {"well": well, "distance": form["distance"]}


def _require(call: Call, by_field: dict[str, str]) -> None:
    for field, well_id in by_field.items():
        if wells.WELLS.find(call.write, well_id) is None:
            raise InputError(f"There is no stored well {well_id}. Check its id.", field)


def _add_well(call: Call, words: str, details: Json) -> str:
    well_id = _free_id(call, wells.WELLS, words)
    wells.save(call.write, {"id": well_id} | details, replace=False)
    return well_id


def _free_id(call: Call, stored: Documents, name: str) -> str:
    """`Pozo Núñez 3` becomes `pozo-nunez-3`, with a few more characters if that is taken."""
    wanted = "-".join(re.findall("[a-z0-9]+", searchable(name)))[:48] or stored.what
    return f"{wanted}-{new_id()[:6]}" if stored.find(call.write, wanted) else wanted
