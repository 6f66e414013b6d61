from prometheus_client.parser import text_string_to_metric_families

from tests.support.client import forecast, theis_csv


def metrics(api):
    families = text_string_to_metric_families(api.get("/metrics").text)
    return {
        (sample.name, *sample.labels.values()): sample.value
        for family in families
        for sample in family.samples
    }


def test_metrics_tell_the_queue_the_jobs_and_the_last_reanalysis(api):
    api.add_fit()
    api.set_readings("t", theis_csv(count=2))
    api.reanalyse()
    api.paused = True
    api.start("/v1/forecasts", forecast())
    found = metrics(api)
    assert found["aforo_queue_depth",] == 1
    assert found["aforo_jobs_total", "fit", "successful"] == 1
    assert found["aforo_jobs_total", "fit", "failed"] == 1
    assert found["aforo_job_seconds_bucket", "fit", "+Inf"] == 2
    assert found["aforo_last_reanalysis_success",] == 0
    assert found["aforo_last_reanalysis_analyses", "failed"] == 1


def test_counters_do_not_fall_when_an_analysis_is_deleted(api):
    api.add_fit()
    api.ok("DELETE", "/v1/fits/t")
    assert metrics(api)["aforo_jobs_total", "fit", "successful"] == 1
