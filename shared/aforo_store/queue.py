"""The Celery application, and waking workers through it."""

import logging
import os
import threading
from queue import SimpleQueue

from celery import Celery
from redis import Redis, RedisError
from redis.backoff import NoBackoff
from redis.retry import Retry

from aforo_store.settings import Settings

WORK_TASK = "aforo.work"
_SOCKET_SECONDS = 2
_MOST_AT_ONCE = 64  # each worker's sweeper wakes any slot that this leaves idle

log = logging.getLogger(__name__)


def make_celery(settings: Settings) -> Celery:
    # Without a host, Kombu warns that it assumes one.
    broker = "memory://localhost/" if settings.broker_is_embedded else settings.broker_url
    app = Celery("aforo", broker=broker, set_as_current=False, fixups=[])
    transport = (
        {"polling_interval": 0.02}
        if settings.broker_is_embedded
        # Without these, publishing to a frozen Redis blocks for over 30 s.
        else {
            "max_retries": 0,
            "socket_timeout": _SOCKET_SECONDS,
            "socket_connect_timeout": _SOCKET_SECONDS,
        }
    )
    app.conf.update(
        broker_transport_options=transport,
        task_default_queue=settings.queue,
        task_ignore_result=True,
        task_publish_retry=False,
        broker_connection_retry_on_startup=True,
        broker_connection_max_retries=None,
        worker_prefetch_multiplier=1,
        worker_enable_remote_control=False,
        worker_redirect_stdouts=False,
    )
    return app


class Waker:
    """Wakes workers. Call it after the commit: a worker woken before would find nothing.

    It publishes from a thread of its own, so that a slow or absent broker never delays a reply.
    A wake-up that cannot be sent is dropped, because the workers' sweepers make up for it.
    """

    def __init__(self, celery: Celery) -> None:
        self._celery = celery
        self._lock = threading.Lock()
        self._process: int | None = None
        self._wanted: SimpleQueue[int] = SimpleQueue()

    def __call__(self, count: int = 1) -> None:
        with self._lock:
            if self._process != os.getpid():  # threads do not survive a fork
                self._process, self._wanted = os.getpid(), SimpleQueue()
                threading.Thread(target=self._publish, name="waker", daemon=True).start()
        self._wanted.put(count)

    def _publish(self) -> None:
        while True:
            count = self._wanted.get()
            while not self._wanted.empty():
                count += self._wanted.get()
            try:
                for _ in range(min(count, _MOST_AT_ONCE)):
                    self._celery.send_task(WORK_TASK)
            except Exception as error:
                log.warning("The broker did not take a wake-up: %s", type(error).__name__)


def broker_answers(settings: Settings) -> bool:
    if settings.broker_is_embedded:
        return True
    try:
        with Redis.from_url(
            settings.broker_url,
            socket_timeout=1,
            socket_connect_timeout=1,
            retry=Retry(NoBackoff(), 0),
        ) as redis:
            return bool(redis.ping())
    except RedisError:
        return False
