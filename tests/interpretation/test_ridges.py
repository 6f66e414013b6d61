"""Where distant values draw nearly one curve, a fit finds the best, or says that it cannot tell."""

import numpy as np
import pytest
from pytest import approx

from aforo.hydraulics import Aquifer, Schedule, Well, drawdown
from tests.support.made_up_tests import RATE, TIME, codes, fit, noisy, site, theis, values

NAMES = ("transmissivity", "storativity", "resistance", "aquitard_storativity")


@pytest.mark.parametrize(
    ("parameters", "distance", "time"),
    [
        ((831, 3.8e-4, 352, 2.37e-3), 161, np.geomspace(3.755e-3, 0.53, 51)),
        ((35.5, 1.94e-4, 473, 2.21e-3), 33.3, np.geomspace(2.82e-3, 1.24, 53)),
    ],
)
def test_an_aquitard_that_stores_much_water(parameters, distance, time):
    truth = dict(zip(NAMES, parameters, strict=True))
    readings = drawdown(Aquifer("hantush", **truth), Well(), Schedule([0], [RATE]), distance, time)
    result = fit(site({"P": (distance, readings)}, time=time), method="hantush")
    assert values(result) == approx(truth, rel=1e-2)


@pytest.mark.parametrize("seed", range(12))
def test_a_near_barrier_never_halves_the_transmissivity_in_silence(seed):
    readings = noisy(theis(30, TIME) + theis(45, TIME), 0.002, seed)
    result = fit(site({"P": (30, readings)}), method="theis", boundary="no_flow")
    assert values(result)["transmissivity"] == approx(250, rel=0.02) or (
        "not_determined" in codes(result)
    )


def test_two_optima_that_fit_alike_are_warned_of():
    """One Theis curve is also twice the transmissivity with a barrier beside the well."""
    readings = noisy(theis(30) + theis(33), 0.004)
    result = fit(site({"P": (30, readings)}), method="theis", boundary="no_flow")
    warned = [one["message"] for one in result["warnings"] if one["code"] == "not_determined"]
    assert any("`transmissivity`" in message for message in warned)
