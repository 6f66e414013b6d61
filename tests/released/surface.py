"""The public surface, and what would break a program written against an earlier one."""

import inspect
import re
from importlib import import_module

import click

from aforo_api import openapi
from aforo_api.app import ROUTES
from aforo_cli.main import main
from aforo_store import settings

PUBLIC_MODULES = ("aforo", "aforo.hydraulics", "aforo.calculations")
_PROSE = ("description", "summary", "example", "tags", "info")


def _parameters(function):
    try:
        listed = inspect.signature(function).parameters.values()
    except ValueError:
        return []
    return [
        {"name": each.name, "kind": each.kind.name, "optional": each.default is not each.empty}
        for each in listed
    ]


def library():
    """Each public name, with its parameters if it can be called."""
    found = {}
    for module in map(import_module, PUBLIC_MODULES):
        for name in module.__all__:
            thing, path = getattr(module, name), f"{module.__name__}.{name}"
            found[path] = _parameters(thing) if callable(thing) else []
            for member in vars(thing) if inspect.isclass(thing) else ():
                if not member.startswith("_"):
                    value = getattr(thing, member)
                    found[f"{path}.{member}"] = _parameters(value) if callable(value) else []
    found["aforo.Run"] = []  # it is returned, and never made by a user
    return found


def _commands(command, path):
    context = command.make_context(path, [], resilient_parsing=True)
    yield path
    for parameter in command.get_params(context):
        yield from (f"{path} {flag}" for flag in parameter.opts)
    if isinstance(command, click.Group):
        for name, inner in command.commands.items():
            yield from _commands(inner, f"{path} {name}")


def setting_names():
    """Without their prefix, AFORO_."""
    return set(re.findall(r'given\.\w+\(\s*"(\w+)"', inspect.getsource(settings)))


def commands_and_settings():
    return sorted({*_commands(main, "aforo"), *(f"AFORO_{name}" for name in setting_names())})


def _without_prose(part, is_names=False):
    if isinstance(part, list):
        return [_without_prose(inner) for inner in part]
    if not isinstance(part, dict):
        return part
    return {
        key: _without_prose(inner, key == "properties" and not is_names)
        for key, inner in part.items()
        if is_names or key not in _PROSE
    }


def api():
    """The OpenAPI document, less the words that may change freely."""
    return _without_prose(openapi.describe(ROUTES))


def library_breaks(old, new):
    for name, before in old.items():
        if name not in new:
            yield f"{name} is gone"
            continue
        now = {parameter["name"]: (at, parameter) for at, parameter in enumerate(new[name])}
        for at, parameter in enumerate(before):
            place, kept = now.pop(parameter["name"], (None, None))
            moved = place != at and parameter["kind"].startswith("POSITIONAL")
            if not kept or moved or kept["kind"] != parameter["kind"]:
                yield f"{name} no longer takes {parameter['name']} as it did"
            elif parameter["optional"] and not kept["optional"]:
                yield f"{name} now needs {parameter['name']}"
        for _, added in now.values():
            if not added["optional"] and not added["kind"].startswith("VAR"):
                yield f"{name} now needs {added['name']}"


def api_breaks(old, new):
    for path, operations in old["paths"].items():
        for method, before in operations.items():
            where = f"{method.upper()} {path}"
            if (after := new["paths"].get(path, {}).get(method)) is None:
                yield f"{where} is gone"
                continue
            if before["x-access"] != after["x-access"]:
                yield f"{where} needs another role"
            earlier, later = _parts(before, old), _parts(after, new)
            for part, schema in earlier.items():
                is_sent = part.startswith("request")
                yield from _schema_breaks(schema, later.get(part), is_sent, f"{where} {part}")


def _inlined(part, document):
    if isinstance(part, list):
        return [_inlined(inner, document) for inner in part]
    if not isinstance(part, dict):
        return part
    if "$ref" in part:
        _, _, section, name = part["$ref"].split("/")
        return _inlined(document["components"][section][name], document)
    inner = {key: _inlined(value, document) for key, value in part.items()}
    for wrapped in inner.pop("allOf", []):
        inner |= wrapped
    return inner


def _parts(operation, document):
    """Each schema that an operation takes or gives."""
    operation = _inlined(operation, document)
    parameters = operation.get("parameters", [])
    found = {
        "request parameters": {
            "properties": {each["name"]: each["schema"] for each in parameters},
            "required": [each["name"] for each in parameters if each.get("required")],
        }
    }
    bodies = {"request": operation.get("requestBody", {}), **operation["responses"]}
    for name, body in bodies.items():
        found[name] = {}
        for media_type, content in body.get("content", {}).items():
            found[f"{name} {media_type}"] = content["schema"]
    return found


def _schema_breaks(old, new, is_sent, where):
    """What a client sends must still be taken, and what it read must still be there."""
    if new is None:
        yield f"{where} is gone"
        return
    narrow, wide = (old, new) if is_sent else (new, old)
    if "type" in old and "anyOf" not in new and old["type"] != new.get("type"):
        yield f"{where} has another type"
    if narrow.get("nullable") and not wide.get("nullable"):
        yield f"{where} differs on null"
    for name in set(wide.get("required", [])) - set(narrow.get("required", [])):
        yield f"{where}.{name} is {'now required' if is_sent else 'no longer sure to be there'}"
    if is_sent:
        if "enum" in new and not set(old.get("enum", [object()])) <= set(new["enum"]):
            yield f"{where} takes fewer values"
        for limit in ("maximum", "maxItems", "maxLength", "minimum", "minItems", "minLength"):
            sign = 1 if limit.startswith("max") else -1
            if limit in new and (limit not in old or sign * new[limit] < sign * old[limit]):
                yield f"{where} has a tighter {limit}"
    for name, inner in old.get("properties", {}).items():
        now = new.get("properties", {}).get(name)
        yield from _schema_breaks(inner, now, is_sent, f"{where}.{name}")
    for inner, now in zip(old.get("anyOf", []), new.get("anyOf", []), strict=False):
        yield from _schema_breaks(inner, now, is_sent, where)
    for key in ("items", "additionalProperties"):
        if isinstance(old.get(key), dict):
            yield from _schema_breaks(old[key], new.get(key), is_sent, f"{where}[]")
