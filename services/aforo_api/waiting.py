"""`Prefer: wait=N` (RFC 7240): holding a reply until its job has ended."""

import re
import threading
import time
from collections.abc import Callable

from flask import Response, jsonify, request
from sqlalchemy import Connection

from aforo.types import Json
from aforo_store.database import Database, is_outage
from aforo_store.errors import NotFoundError
from aforo_store.ledger import OPEN

MAX_WAIT_SECONDS = 60
# A held reply occupies a thread. Past this many, replies go at once, so that others get served.
MAX_WAITERS = 24
_waiters = threading.BoundedSemaphore(MAX_WAITERS)


def hold(database: Database, follow: Callable[[Connection, str], Json], response: Response) -> None:
    asked = re.search(r'\bwait\s*=\s*"?([0-9]{1,9})', request.headers.get("Prefer", ""), re.I)
    if not asked or not _waiters.acquire(blocking=False):
        return
    seconds = min(int(asked[1]), MAX_WAIT_SECONDS)
    started, document = time.monotonic(), response.get_json()
    try:
        while document["status"] in OPEN and (waited := time.monotonic() - started) < seconds:
            time.sleep(min(0.01 + waited / 20, 0.25))
            with database.read() as connection:
                document = follow(connection, document["id"])
    except Exception as error:
        # The job was accepted, and an error now would tell the caller that it was not.
        if not (is_outage(error) or isinstance(error, NotFoundError)):
            raise
    finally:
        _waiters.release()
    response.set_data(jsonify(document).get_data())
    response.headers["Preference-Applied"] = f"wait={seconds}"
