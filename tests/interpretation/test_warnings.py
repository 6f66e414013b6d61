"""Each warning appears when its cause is there, and none appears on a sound test."""

import re

import numpy as np
import pytest
from pytest import approx

from aforo.hydraulics import Aquifer, Schedule, Well, drawdown
from tests.support.made_up_tests import RATE, TIME, codes, fit, noisy, site, theis, values
from tests.support.outside import ROOT

PUMPED = [{"id": "PW", "radius": 0.15}]


def curve(model, time=TIME, **extra):
    aquifer = Aquifer(model, transmissivity=250, storativity=2e-4, **extra)
    return noisy(drawdown(aquifer, Well(), Schedule([0], [RATE]), 30, time))


def warned(registry, method="theis", **request):
    return codes(fit(registry, method=method, **request))


@pytest.mark.parametrize("method", ["theis", "auto"])
def test_a_sound_test_has_no_warning(method):
    wells = {f"P{r}": (r, noisy(theis(r), seed=r)) for r in (30, 90, 3000)}
    assert warned(site(wells, aquifer={"kind": "confined", "thickness": 10}), method) == set()


def test_the_pumped_well_alone_gives_no_interval_for_storativity():
    result = fit(site({"PW": (None, noisy(theis(0.15)))}, wells=PUMPED), method="theis")
    assert codes(result) == {"storativity_from_pumped_well"}
    assert result["parameters"]["storativity"]["low"] is None
    assert result["parameters"]["transmissivity"]["low"] == approx(250, rel=0.01)


def test_a_distance_in_the_wrong_unit_gives_an_implausible_storativity():
    assert "implausible_value" in warned(site({"P": (0.55, noisy(theis(30)))}))


@pytest.mark.parametrize(("kind", "storativity"), [("confined", 0.1), ("unconfined", 1e-4)])
def test_storage_at_odds_with_the_stated_aquifer(kind, storativity):
    wells = {"P": (10, noisy(theis(10, storativity=storativity)))}
    assert warned(site(wells, aquifer={"kind": kind})) == {"at_odds_with_aquifer"}


def test_the_wrong_model_leaves_a_pattern():
    assert "systematic_misfit" in warned(site({"P": (30, noisy(theis(30) + theis(400)))}))


def test_wide_scatter_is_a_poor_fit():
    assert "poor_fit" in warned(site({"P": (30, noisy(theis(30), 0.35))}))


def test_a_named_model_keeps_wild_readings_unless_the_loss_is_robust():
    readings = noisy(theis(30))
    readings[20:23] += 0.5
    registry = site({"P": (30, readings)})
    plain, robust = (fit(registry, method="theis", loss=loss) for loss in ("squares", "robust"))
    assert "outliers" in codes(plain) & codes(robust)
    assert (plain["readings"], robust["readings"]) == (40, 37)
    assert robust["wells"][0]["used"] == [[TIME[0], TIME[19]], [TIME[23], TIME[-1]]]
    assert values(robust)["storativity"] == approx(2e-4, rel=0.02)


def test_a_mistyped_distance_makes_the_wells_disagree():
    wells = {"A": (30, noisy(theis(30))), "B": (60, noisy(theis(60))), "C": (90, noisy(theis(190)))}
    result = fit(site(wells), method="theis")
    [message] = [one["message"] for one in result["warnings"] if one["code"] == "wells_disagree"]
    assert re.search(r"C is drawn down \d+% less", message)


def test_leakage_that_never_showed():
    assert "leakage_not_seen" in warned(site({"P": (30, noisy(theis(30)))}), "hantush_jacob")
    assert (
        warned(site({"P": (30, curve("hantush_jacob", resistance=400))}), "hantush_jacob") == set()
    )


def test_a_boundary_that_never_showed():
    found = warned(site({"P": (30, noisy(theis(30)))}), boundary="constant_head")
    assert "not_determined" in found


@pytest.mark.parametrize(("delay", "is_unfinished"), [(0.05, False), (3, True)])
def test_delayed_yield_that_outlasts_the_test(delay, is_unfinished):
    wells = {"P": (30, curve("boulton", specific_yield=0.03, delay=delay))}
    assert ("delayed_yield_unfinished" in warned(site(wells), "boulton")) == is_unfinished


def test_jacobs_correction_answers_a_large_drawdown():
    thickness, linear = 8, theis(10, storativity=0.05)
    measured = thickness - np.sqrt(thickness**2 - 2 * thickness * linear)
    registry = site({"P": (10, measured)}, aquifer={"kind": "unconfined", "thickness": thickness})
    assert "large_drawdown" in warned(registry)
    corrected = fit(registry, method="theis", jacob_correction=True)
    assert values(corrected) == approx({"transmissivity": 250, "storativity": 0.05}, rel=1e-4)
    assert corrected["jacob_correction"]
    assert codes(corrected) == set()


@pytest.mark.parametrize(("stated", "is_too_wide"), [(0.5, False), (2, True)])
def test_more_water_out_of_the_casing_than_was_pumped(stated, is_too_wide):
    aquifer = Aquifer("theis", transmissivity=20, storativity=1e-3)
    inside = drawdown(aquifer, Well(0.5, 0.5), Schedule([0], [RATE]), 0, TIME)
    wells = [{"id": "PW", "radius": 0.5, "casing_radius": stated}]
    found = warned(site({"PW": (None, inside)}, wells=wells), free=["casing_radius"])
    assert ("casing_exceeds_pumped" in found) == ("casing_radius_differs" in found) == is_too_wide


def test_images_that_no_straight_boundary_gives():
    wells = {"A": (30, theis(30) + theis(200)), "B": (40, theis(40) + theis(900))}
    assert warned(site(wells), boundary="no_flow") == {"images_disagree"}


def test_barely_more_readings_than_parameters():
    time = TIME[::16]
    assert "few_readings" in warned(site({"P": (30, noisy(theis(30, time)))}, time=time))


def test_the_manual_lists_every_code():
    manual = (ROOT / "docs/fitting.md").read_text()
    sources = "".join(file.read_text() for file in ROOT.glob("shared/aforo/interpretation/*.py"))
    found = set(re.findall(r'Notice\(\s*"(\w+)"', sources))
    assert len(found) > 15
    assert {code for code in found if f"`{code}`" not in manual} == set()
