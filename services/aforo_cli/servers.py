"""The HTTP servers: waitress inside `aforo serve`, and gunicorn when deployed."""

import gc
import logging
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from flask import Flask

from aforo_api.waiting import MAX_WAITERS
from aforo_store.database import Database
from aforo_store.settings import SetupError

_THREADS = MAX_WAITERS + 8
_SMALL_BODY = 2**15  # bytes


def _spare_the_libraries() -> None:
    """A full garbage collection walks all that was imported, and stalls a reply for 100 ms."""
    gc.freeze()


def address(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


@contextmanager
def in_background(app: Flask, host: str, port: int) -> Iterator[int]:
    """Serve for as long as the block lasts. Gives the port, which is any free one for 0."""
    from waitress import create_server

    try:
        # Whether proxies are to be believed is the application's own setting.
        server = create_server(
            app,
            host=host,
            port=port,
            threads=_THREADS,
            connection_limit=500,
            clear_untrusted_proxy_headers=False,
            ident="aforo",
        )
    except (OSError, ValueError) as error:
        raise SetupError(
            f"Cannot listen on {address(host, port)} ({error}). Choose another --port or --host."
        ) from None
    _spare_the_libraries()
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    threading.Thread(target=server.run, name="http", daemon=True).start()
    try:
        yield int(getattr(server, "effective_port", port))  # `localhost` may have two sockets
    finally:
        server.task_dispatcher.shutdown(cancel_pending=False, timeout=5)
        time.sleep(0.1)  # for the last replies to leave


def _close_after_large_body(_worker: Any, request: Any) -> None:
    """Gunicorn hangs up on a large body that was refused unread, so the reply must say so.

    A client that was promised the connection would lose its next request on it.
    """
    headers = dict(request.headers)
    if "TRANSFER-ENCODING" in headers or int(headers.get("CONTENT-LENGTH", 0)) > _SMALL_BODY:
        request.force_close()


def run_gunicorn(app: Flask, database: Database, host: str, port: int, processes: int) -> None:
    """Until SIGTERM or Ctrl-C."""
    from gunicorn.app.base import BaseApplication

    options = {
        "bind": address(host, port),
        "workers": processes,
        "threads": _THREADS,
        "graceful_timeout": 8,
        "keepalive": 75,  # longer than proxies keep a connection, and than clients poll
        "pre_request": _close_after_large_body,
        "limit_request_line": 8190,
        "control_socket_disable": True,
        # Leaves gunicorn's own lines to our handler, which writes JSON.
        "logconfig_dict": {
            "root": {},
            "loggers": {
                "gunicorn.error": {"level": "INFO", "propagate": True},
                "gunicorn.access": {"level": "ERROR"},
            },
        },
    }

    class Server(BaseApplication):
        def load_config(self) -> None:
            for name, value in options.items():
                if name in self.cfg.settings:
                    self.cfg.set(name, value)

        def load(self) -> Any:
            return app

    database.close()  # so that each process opens connections of its own
    _spare_the_libraries()
    Server().run()
