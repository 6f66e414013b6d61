"""The OpenAPI document is true: its examples run, and replies match it whatever is sent."""

import json
import re
import subprocess
import sys

from aforo_api.app import ROUTES
from tests.support.deployment import deployed

# Later examples need what earlier ones made.
ORDER = {"POST": 0, "PUT": 1, "GET": 2, "DELETE": 3}


def operations(document):
    found = [
        (method.upper(), path, operation)
        for path, item in document["paths"].items()
        for method, operation in item.items()
    ]
    return sorted(found, key=lambda entry: ORDER[entry[0]])


def test_it_describes_every_route(demo):
    described = {
        (m, path) for m, path, _ in operations(demo.client.read("/openapi.json", key=None))
    }
    assert described == {(r.method, re.sub(r"<(\w+)>", r"{\1}", r.path)) for r in ROUTES}


def test_its_examples_run_on_the_demo(demo):
    refused = {}
    for method, path, operation in operations(demo.client.read("/openapi.json")):
        in_path = {
            p["name"]: p.get("example") for p in operation["parameters"] if p["in"] == "path"
        }
        if None in in_path.values():
            continue  # a job's or a key's id cannot be known beforehand
        bodies = operation.get("requestBody", {}).get("content", {}).values()
        examples = [body["example"] for body in bodies if "example" in body]
        assert examples or not bodies, f"{method} {path} has no example"
        body = examples[0] if examples else None
        reply = demo.client.send(
            method,
            path.format(**in_path),
            body.encode() if isinstance(body, str) else body,
            headers={"Prefer": "wait=60"},
        )
        failed = reply.status_code == 202 and reply.json()["status"] != "successful"
        rested_on = method == "DELETE" and reply.status_code == 409
        if failed or (reply.status_code >= 300 and not rested_on):
            refused[f"{method} {path}"] = reply.text
    assert refused == {}


def test_schemathesis_finds_no_server_error_and_no_reply_off_its_schema(tmp_path):
    checks = "not_a_server_error,content_type_conformance,response_schema_conformance"
    with deployed(tmp_path, "postgresql", job_timeout=20) as deployment:
        service = deployment.serve("--demo")
        outcome = subprocess.run(
            [
                *(
                    sys.executable,
                    "-m",
                    "schemathesis.cli",
                    "run",
                    f"{deployment.url}/openapi.json",
                ),
                *("--header", f"Authorization: Bearer {deployment.key}", "--checks", checks),
                *("--seed", "1", "--max-examples", "12", "--phases", "examples,fuzzing"),
                *("--suppress-health-check", "all", "--generation-database", "none"),
                *("--request-timeout", "120", "--no-color"),
            ],
            capture_output=True,
            text=True,
            cwd=tmp_path,
        )
        assert outcome.returncode == 0, outcome.stdout[-8000:] + outcome.stderr
        lines = [json.loads(line) for line in service.output.splitlines() if line.startswith("{")]
        assert [line for line in lines if line["level"] == "error"] == []
