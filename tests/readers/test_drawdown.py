"""Static levels, the air's pressure, trends and rates."""

import numpy as np
import pytest

from aforo.readers import read_observations
from tests.support.sheets import assert_holds, pumping_test, read, refusal, warned

HPA = 100 / 9806.65  # m of water
SEALED = "time,Pressure (cm)\n2026-03-14 08:00,2000\n2026-03-14 09:00,1950\n2026-03-14 10:00,1900\n"
AIR = "Time (UTC),Pressure (hPa)\n2026-03-14 11:00,1000\n2026-03-14 13:00,1010\n"


def test_the_static_level_is_the_median_of_the_last_readings_before_the_start():
    text = "t_min,head_m\n-60,0.01\n-2,9.01\n-1,8.99\n0,9\n1,8.75\n"
    upload = read(text)
    assert upload.series["P30"].drawdown[-1] == 0.25
    assert (upload.read_as["static_level"], upload.read_as["static_from"]) == (9, "readings")


def test_a_given_static_level_wins_and_is_checked():
    upload = read("t_min,depth_m\n0,5\n1,5.25\n", static_level="4.5")
    assert_holds(upload, [0, 1], [0.5, 0.75])
    assert "not_at_rest" in warned(upload)
    assert refusal("t_min,depth_ft\n1,5.25\n", static_level="4.5").field == "static_level"
    assert refusal("t_min,drawdown_m\n1,0.25\n", static_level="4.5").field == "static_level"


@pytest.mark.parametrize(
    "text",
    [
        "Static water level: 5.00 m\nt_min,depth_m\n1,5.25\n",
        "Pozo 12, NE (m) = 5,0\nt_min;ND (m)\n1;5,25\n",
        "SWL,500,cm\nt_min,depth_m\n1,5.25\n",
        "t_min,Nivel estático (m),Nivel dinámico (m)\n1,5,5.25\n",
        "Static level 5 m bgl\nt_min,level_m\n1,5.25\n",
    ],
)
def test_a_static_level_in_the_sheet(text):
    assert_holds(read(text), [1], [0.25])


def test_a_static_depth_is_not_taken_for_an_elevation():
    assert refusal("Static level: 5 m\nt_min,Elevation (m)\n1,94.75\n").field == "static_level"


def test_a_slug_has_moved_the_water_at_time_zero():
    test = pumping_test(pumping=[{"well": "PW", "volumes": [{"at": 0, "volume": "10 L"}]}])
    assert_holds(read("t_min,depth_m\n-1,5\n0,6\n1,5.5\n", test), [-1, 0, 1], [0, 1, 0.5])
    assert refusal("t_min,depth_m\n0,6\n1,5.5\n", test).field == "static_level"


def test_added_readings_take_the_static_level_of_the_earlier_ones():
    earlier = {"P30": read("t_min,depth_m\n0,5\n1,5.25\n").read_as}
    upload = read_observations(b"t_min,depth_m\n9,6\n", {}, pumping_test(), "P30", earlier=earlier)
    assert_holds(upload, [9], [1])
    assert "static_reused" in warned(upload)


def test_water_that_rises_while_it_is_pumped_is_remarked_on():
    assert "wrong_direction" in warned(read("t_min,s_m\n1,-0.2\n2,-0.3\n3,-0.35\n"))


def test_ten_hectopascals_are_0_10197_m_of_water():
    upload = read(SEALED, barometer=AIR)
    assert_holds(upload, [0, 60, 120], [0, 0.5 + 0.050986, 1.10197], within=2e-6)
    assert not upload.warnings and upload.read_as["barometer"]["level_unit"] == "hPa"
    assert "not_compensated" in warned(read(SEALED))


@pytest.mark.parametrize("static", ["2000 cm", f"{20 - 1000 * HPA:.9f} m"])
def test_a_sealed_sensors_static_level_may_hold_the_air_or_not(static):
    upload = read(SEALED, barometer=AIR, static_level=static)
    assert upload.series["P30"].drawdown[-1] == pytest.approx(1 + 10 * HPA)


def test_barometric_efficiency_gives_back_the_pumps_own_drawdown():
    hours = np.arange(0, 25.0)
    true, air = 0.3 * np.log1p(hours), 1000 + 8 * np.sin(hours / 4)
    depth = 12 + true + 0.6 * (air - 1000) * HPA

    def table(heading, *columns):
        return heading + "".join(
            f"\n{','.join(map(str, row))}" for row in zip(*columns, strict=True)
        )

    barometer = table("t_h,Barometric pressure (hPa)", hours, air)
    for text, second in (
        (table("t_h,depth_m", hours, depth), barometer),
        (table("t_h,pressure_m", hours, 30 - depth + air * HPA), barometer),
        (table("t_h,depth_m,Presión atmosférica (hPa)", hours, depth, air), None),
    ):
        assert_holds(read(text, barometer=second, barometric_efficiency=0.6), hours * 60, true)


@pytest.mark.parametrize(
    ("text", "barometer", "options", "field"),
    [
        (SEALED, AIR.replace("03-14", "03-15"), {}, "barometer"),
        (SEALED, AIR.replace("hPa", "kPa"), {}, "barometer"),
        (SEALED, AIR.replace(" (hPa)", ""), {}, "barometer_unit"),
        (SEALED, None, {"barometric_efficiency": 0.5}, "barometer"),
        (SEALED.replace("Pressure", "Head"), AIR, {}, "barometric_efficiency"),
        (SEALED, None, {"remove_trend": True}, "remove_trend"),
    ],
)
def test_a_correction_that_cannot_be_made_is_refused(text, barometer, options, field):
    assert refusal(text, barometer=barometer, **options).field == field


def test_a_trend_seen_before_pumping_is_taken_off():
    hours, true = np.array([-24, -12, -6, 0, 6, 24]), np.array([0, 0, 0, 0, 0.5, 0.9])
    rows = zip(hours, 7 + true + 0.1 * hours / 24, strict=True)
    upload = read("t_h,depth_m\n" + "".join(f"{t},{d}\n" for t, d in rows), remove_trend=True)
    assert_holds(upload, hours * 60, true)
    assert upload.read_as["trend"]["drawdown_per_day"] == pytest.approx(0.1)


@pytest.mark.parametrize(
    "rates",
    [
        ["0", "1", "1", "1", "2", "2", "2", "0", "0"],  # the rate that led up to each reading
        ["1", "1", "1", "2", "2", "2", "0", "0", "0"],  # the rate from each reading on
        ["1", "", "", "2", "", "", "0", "", ""],
        ["", "1", "", "", "2", "", "", "0", ""],
    ],
)
def test_a_column_of_rates_becomes_the_schedule(rates):
    rows = zip([0, 1, 30, 60, 61, 90, 120, 121, 150], rates, strict=True)
    text = "t_min,s_m,Caudal (l/s)\n" + "".join(f"{t},{t / 100},{rate}\n" for t, rate in rows)
    steps = read(text, rates_as_schedule=True).schedule
    assert [round(step["start"] * 1440, 9) for step in steps] == [0, 60, 120]
    assert [step["rate"] for step in steps] == [86.4, 172.8, 0]
    unasked = read(text)
    assert unasked.schedule is None and "rates_differ" in warned(unasked)


def test_a_meters_wavering_is_averaged_and_keeps_the_volume_and_the_step():
    rates = np.repeat([100.0, 200.0], 2000) + np.random.default_rng(1).normal(0, 1, 4000).round(2)
    text = "t_min,s_m,Q (m3/d)\n" + "".join(f"{t},1,{rate}\n" for t, rate in enumerate(rates))
    steps = read(text, rates_as_schedule=True).schedule
    starts, averaged = np.array([[step["start"] * 1440, step["rate"]] for step in steps]).T
    assert len(steps) < 20 and 2000 in starts.round(6)
    assert averaged @ np.diff(starts, append=3999) == pytest.approx(rates[:-1].sum())
