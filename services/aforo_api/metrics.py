"""/metrics, for Prometheus. All is read from SQL, so any API process tells the whole story."""

from collections.abc import Iterator
from itertools import accumulate

from flask import Response
from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4, generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, HistogramMetricFamily
from prometheus_client.metrics_core import Metric
from prometheus_client.registry import Collector
from sqlalchemy import Connection, func, select

from aforo.analyses.catalogue import KINDS
from aforo_api.call import Call
from aforo_api.routing import Access, Routes
from aforo_store import ledger, reanalyses, tables, workers
from aforo_store.job_totals import BUCKETS, SURVEY

routes = Routes("Service")


@routes.add("GET", "/metrics", Access.READER, returns={200: {"text/plain": {"type": "string"}}})
def get_metrics(call: Call) -> Response:
    """Prometheus metrics: the queue, job times and failures, and the last re-analysis."""
    return Response(generate_latest(_Ledger(call.read)), content_type=CONTENT_TYPE_PLAIN_0_0_4)


class _Ledger(Collector):
    def __init__(self, connection: Connection) -> None:
        self._connection = connection

    def collect(self) -> Iterator[Metric]:
        yield from _queue(self._connection)
        yield from _ended_jobs(self._connection)
        yield from _last_reanalysis(self._connection)


def _queue(connection: Connection) -> Iterator[Metric]:
    jobs = tables.jobs
    of_status = select(func.count(), func.min(jobs.c.created_at))
    waiting, oldest = connection.execute(of_status.where(jobs.c.status == ledger.ACCEPTED)).one()
    running, _ = connection.execute(of_status.where(jobs.c.status == ledger.RUNNING)).one()
    waited = (tables.now() - oldest).total_seconds() if oldest else 0
    yield GaugeMetricFamily("aforo_queue_depth", "Jobs that wait for a worker.", waiting)
    yield GaugeMetricFamily("aforo_queue_wait_seconds", "Age of the oldest waiting job.", waited)
    yield GaugeMetricFamily("aforo_jobs_running", "Jobs under way.", running)
    yield GaugeMetricFamily("aforo_workers", "Workers that answer.", workers.answering(connection))


def _ended_jobs(connection: Connection) -> Iterator[Metric]:
    totals = connection.execute(select(tables.job_totals)).all()
    ended = CounterMetricFamily("aforo_jobs", "Jobs that ran to an end.", labels=["kind", "status"])
    times = HistogramMetricFamily("aforo_job_seconds", "How long jobs ran.", labels=["kind"])
    ends = [*(str(float(end)) for end in BUCKETS), "+Inf"]
    for kind in (*KINDS, SURVEY):
        rows = [row for row in totals if row.kind == kind]
        for status in (ledger.SUCCESSFUL, ledger.FAILED):
            ended.add_metric([kind, status], sum(row.jobs for row in rows if row.status == status))
        counts = (sum(row.jobs for row in rows if row.bucket == at) for at in range(len(ends)))
        buckets = list(zip(ends, accumulate(counts), strict=True))
        times.add_metric([kind], buckets, sum(row.seconds for row in rows))
    yield from (ended, times)


def _last_reanalysis(connection: Connection) -> Iterator[Metric]:
    table = tables.reanalyses
    query = select(table).where(table.c.finished_at.is_not(None)).order_by(table.c.seq.desc())
    if (last := connection.execute(query.limit(1)).first()) is None:
        return
    prefix, tally = "aforo_last_reanalysis", reanalyses.tally(connection, last)
    yield GaugeMetricFamily(
        f"{prefix}_timestamp_seconds", "When it ended.", last.finished_at.timestamp()
    )
    yield GaugeMetricFamily(
        f"{prefix}_success",
        "1 if it ran to its end and no analysis failed.",
        last.status == ledger.SUCCESSFUL and not tally["failed"],
    )
    analyses = GaugeMetricFamily(f"{prefix}_analyses", "What it found.", labels=["outcome"])
    for outcome in ("checked", "unchanged", "updated", "flagged", "failed"):
        analyses.add_metric([outcome], tally[outcome])
    yield analyses
