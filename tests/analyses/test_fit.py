"""A fit as an analysis: what it selects, what its versions hang on, and what it hands on."""

import json

import numpy as np
import pytest
from pytest import approx

from aforo.analyses.fit import FIT
from aforo.analyses.fit_curves import fit_curves
from aforo.analyses.fitted import fitted_aquifer
from aforo.schemas.fields import load
from tests.support.made_up_tests import RATE, TIME, fit, noisy, site, theis, values


def two_wells(**test):
    return site({f"P{r}": (r, noisy(theis(r), seed=r)) for r in (30, 90)}, **test)


def inputs(registry, **request):
    return FIT.resolve(load(FIT.request_schema(), {"test": "t"} | request), registry).inputs


def version(registry, **request):
    fit(registry, **request)
    return registry.fit_version("fit", "latest")


@pytest.mark.parametrize("method", ["auto", "theis", "boulton", "cooper_jacob"])
def test_a_result_is_plain_json_that_its_schema_describes(method):
    result = fit(two_wells(aquifer={"thickness": 10}), method=method)
    assert json.loads(json.dumps(result, allow_nan=False)) == result
    assert FIT.result_schema().validate(result) == {}


def test_wells_spans_and_exclusions_select_the_readings():
    exclude = [{"at": TIME[10]}, {"well": "P90", "from": TIME[15], "until": TIME[17]}]
    span = {"from": TIME[5], "until": TIME[29]}
    result = fit(two_wells(), method="theis", exclude=exclude, **span)
    assert {well["well"]: well["readings"] for well in result["wells"]} == {"P30": 24, "P90": 21}
    assert fit(two_wells(), method="theis", wells=["P90"])["readings"] == TIME.size


def test_the_same_request_spelled_otherwise_has_the_same_inputs():
    registry = two_wells(started_at="2026-03-02T08:00:00-03:00")
    plain = inputs(registry, until=0.5)
    assert inputs(registry, until="12 h", method="auto", free=[], boundary=None) == plain
    assert inputs(registry, until="2026-03-02T23:00:00Z", wells=["P90", "P30"]) == plain
    assert inputs(registry, until=0.6) != plain


def test_a_reading_at_a_change_of_rate_belongs_to_the_rate_before():
    stop = 7 / 1440
    steps, time = [(0, RATE), (stop, 0)], np.arange(1, 15) / 1440
    inside = theis(0.1, time, steps=steps)
    time[6] = np.nextafter(stop, 1)
    wells = [{"id": "PW", "radius": 0.1}]
    assert fit(site({"PW": (None, inside)}, time=time, steps=steps, wells=wells))["rmse"] < 1e-4


def test_progress_grows_and_can_stop_a_fit():
    registry, shares = two_wells(), []
    FIT.run(inputs(registry), registry.load_readings, shares.append)
    assert len(shares) > 20
    assert shares == sorted(shares)
    assert 0 <= shares[0] < shares[-1] < 1

    def cancel(share):
        if share > 0.1:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        FIT.run(inputs(registry), registry.load_readings, cancel)


def test_the_fitted_aquifer_leaves_the_wells_own_parameters_behind():
    wells = {"P": (30, noisy(theis(30) + theis(400)))}
    found = version(site(wells, aquifer={"thickness": 10}), method="theis", boundary="no_flow")
    aquifer = fitted_aquifer(found)
    assert aquifer["parameters"] == approx({"transmissivity": 250, "storativity": 2e-4}, rel=0.02)
    assert (aquifer["model"], aquifer["boundary"], aquifer["thickness"]) == ("theis", "no_flow", 10)
    assert aquifer["test_duration"] == approx(2)
    covariance = aquifer["covariance"]
    assert covariance["parameters"] == ["transmissivity", "storativity"]
    reach = np.exp(covariance["quantile"] * covariance["matrix"][0][0] ** 0.5)
    high = found.result["parameters"]["transmissivity"]["high"]
    assert aquifer["parameters"]["transmissivity"] * reach == approx(high)


def test_straight_lines_forecast_as_theis_but_a_recovery_line_has_no_storativity():
    assert fitted_aquifer(version(two_wells(), method="cooper_jacob"))["model"] == "theis"
    steps, time = [(0, RATE), (1, 0)], 1 + TIME
    registry = site({"P": (30, theis(30, time, steps=steps))}, time=time, steps=steps)
    aquifer = fitted_aquifer(version(registry, method="theis_recovery"))
    assert (aquifer["model"], list(aquifer["parameters"])) == ("theis", ["transmissivity"])


def test_the_curves_are_the_fits_own_and_show_what_it_left_out():
    steps = [(0, RATE), (0.5, 0)]
    exact = theis(30, steps=steps) + theis(400, steps=steps)
    registry = site({"P": (30, noisy(exact))}, steps=steps)
    found = version(registry, method="theis", boundary="no_flow", **{"from": TIME[4]})
    [well] = fit_curves(found, registry.load_readings).wells
    assert well.used.tolist() == [False] * 4 + [True] * 36
    assert np.sqrt(np.mean(well.residuals[well.used] ** 2)) == approx(found.result["rmse"])
    *aquifer, image = values(found.result).values()
    expected = sum(theis(r, well.model.time, *aquifer, steps=steps) for r in (30, image))
    assert well.model.drawdown == approx(expected, abs=1e-6)
    assert 0.5 in well.model.time
