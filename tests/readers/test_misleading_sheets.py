"""Sheets whose likeliest misreading would give a plausible, wrong drawdown."""

import pytest

from tests.support.sheets import assert_holds, pumping_test, read, refusal, warned

DEPTHS = "t (min);Nivel dinámico (m)\n1;8,85\n2;9,35\n5;9,85\n"
FROM_REST = DEPTHS.replace("\n", "\n0;8,35\n", 1)
MINUTES = [1, 2, 3, 5, 8, 10, 15, 20, 30, 45, 60, 90]
DRAWDOWN = [0.1 * step for step in range(1, 13)]


def rows(form):
    return [form(minute, level) for minute, level in zip(MINUTES, DRAWDOWN, strict=True)]


@pytest.mark.parametrize(
    "file",
    [
        f"Nivel estático pozo 12: 8,35 m\n{DEPTHS}",
        f"Static level at 07:55: 8.35 m\n{DEPTHS}",
        f"Nivel estático (14 marzo 2026): 8,35\n{DEPTHS}",
        f"Caudal 5,8 l/s, N.E. 8,35 m, bomba a 40 m\n{DEPTHS}",
        f"Nivel inicial: 835 cm\n{DEPTHS}",
        f"{DEPTHS}\nNivel estático: 8,35 m",
        DEPTHS.replace("\n", "\nEstático;8,35\n", 1),
        "Nivel estático: 8,35 m\nt (min),ND (m)\n1,8.85\n2,9.35\n5,9.85",
        "Cota estática: 2.345,60 m\nt (min);Cota (m)\n1;2345,1\n2;2344,6\n5;2344,1",
    ],
)
def test_the_static_level_is_the_number_that_its_label_names(file):
    assert_holds(read(file), [1, 2, 5], [0.5, 1, 1.5])


@pytest.mark.parametrize(
    "title", ["Nivel estático: ____ m   Caudal: 5,8 l/s", "Ubicación: sector NE 2 km del pueblo"]
)
def test_a_title_that_states_no_static_level(title):
    assert_holds(read(f"{title}\n{FROM_REST}"), [0, 1, 2, 5], [0, 0.5, 1, 1.5])


def test_a_static_level_that_the_readings_contradict_is_a_question():
    file = f"Nivel estático PW: 7,10 m\n{FROM_REST}"
    assert refusal(file).field == "static_level"
    assert_holds(read(file, static_level="8.35 m"), [0, 1, 2, 5], [0, 0.5, 1, 1.5])


def test_a_zero_in_place_of_the_first_depth():
    assert refusal(DEPTHS.replace("\n", "\n0;0\n", 1)).field == "static_level"


@pytest.mark.parametrize("remark", ["\nCambio de turno;operador B", "Caudal ajustado;ok"])
@pytest.mark.parametrize("below", [1, 8])
def test_a_remark_near_the_end_is_no_footer(remark, below):
    lines = rows("{};{:.1f}".format)
    lines.insert(-below, remark)
    assert_holds(read("\n".join(["t (min);s (m)", *lines])), MINUTES, DRAWDOWN)


def test_a_depth_beside_its_drawdown_with_a_slip_and_a_footer():
    lines = rows(lambda minute, level: f"{minute};{8 + level + (minute == 8):.1f};{level:.1f}")
    upload = read("\n".join(["t (min);ND (m);Descenso (m)", *lines, "Promedio;3;4"]))
    assert_holds(upload, MINUTES, DRAWDOWN)
    assert "line 6" in warned(upload)["columns_disagree"]


def test_wells_in_cells_merged_over_their_levels():
    file = "t (min);P30;;P90;\n;ND (m);Descenso (m);ND (m);Descenso (m)\n1;9;1;5,5;0,5\n2;10;2;6;1"
    upload = read(file, well=None)
    assert_holds(upload, [1, 2], [1, 2])
    assert_holds(upload, [1, 2], [0.5, 1], "P90")


def test_a_recovery_of_depths_beside_a_pumping_of_drawdowns():
    file = (
        "BOMBEAMENTO;;;RECUPERAÇÃO;\nt (min);ND (m);s (m);t (min);ND (m)\n"
        "0;8;0;1;9,5\n30;9;1;5;8,5\n60;10;2;;"
    )
    assert_holds(read(file, pumping_test(stop=60)), [0, 30, 60, 61, 65], [0, 1, 2, 1.5, 0.5])


@pytest.mark.parametrize(
    "file",
    [
        "t (min),Depth (m)\n0,9\n1,8.5\n2,8\n5,7.5",
        "t (min),Level (m bgl)\n0,-9\n1,-9.5\n2,-10\n5,-10.5",
    ],
)
def test_a_depth_that_shrinks_under_pumping_may_be_a_height(file):
    assert refusal(file).field == "level_kind"
    assert_holds(read(file, level_kind="head"), [0, 1, 2, 5], [0, 0.5, 1, 1.5])


def test_a_falling_level_may_be_a_recovery_if_the_test_has_a_stop():
    file, test = "t (min),level (m)\n0,9\n1,8.5\n2,8\n5,7.5", pumping_test(stop=60)
    assert refusal(file, test).field == "level_kind"
    assert_holds(read(file, test, time_from="start"), [0, 1, 2, 5], [0, 0.5, 1, 1.5])


def test_the_clock_of_a_recovery_a_day_after_the_start():
    file, test = "Hora,s (m)\n08:01,2\n08:10,1\n09:00,0.5", pumping_test(stop=1440)
    assert refusal(file, test).field == "time_from"
    assert_holds(read(file, test, time_from="stop"), [1441, 1450, 1500], [2, 1, 0.5])


def test_a_twelve_hour_clock_without_am_or_pm():
    clocks = ["8:10", "8:30", "9:00", "10:00", "11:00", "12:00", "2:00", "3:00"]
    lines = [f"2026-03-14,{clock},{level}" for level, clock in enumerate(clocks)]
    assert "24-hour clock" in refusal("\n".join(["Date,Time,s (m)", *lines])).message


def test_slips_of_the_date_are_pointed_out():
    lines = rows(lambda minute, level: f"2026-03-14 {8 + minute // 60}:{minute % 60:02},{level}")
    file = "\n".join(["time,s (m)", *lines])
    assert (
        "line 7" in warned(read(file.replace("2026-03-14 8:10", "2025-03-14 8:10")))["out_of_order"]
    )
    assert "365 days" in warned(read(file.replace("2026", "2027")))["long_after_the_start"]


def test_no_data_marks_among_times_and_levels():
    upload = read("t (min),t/r2 (min/m2),s (m)\n1,7,0.1\n-9999,8,0.2\n3,9,-6999\n4,10,0.4")
    assert_holds(upload, [1, 4], [0.1, 0.4])
    assert "line 3" in warned(upload)["skipped_rows"]
    assert "line 4" in warned(upload)["no_data"]


@pytest.mark.parametrize(("separator", "mark"), [(",", "."), (";", ","), ("\t", ".")])
@pytest.mark.parametrize(("unit", "size"), [("m", 1), ("cm", 0.01)])
def test_a_no_data_mark_does_not_make_thousands_of_three_decimals(separator, mark, unit, size):
    file = f"t (min)|s ({unit})\n0.5|1.204\n1|1.338\n2|-9999\n3|2.556"
    upload = read(file.replace(".", mark).replace("|", separator))
    assert_holds(upload, [0.5, 1, 3], [1.204 * size, 1.338 * size, 2.556 * size])


@pytest.mark.parametrize("idle", [0, -8])
def test_a_formula_on_a_forms_unused_rows_is_no_reading(idle):
    lines = rows(lambda minute, level: f"{minute};{8 + level:.1f};{level:.1f}")
    upload = read("\n".join(["t (min);ND (m);Descenso (m)", *lines, f"120;;{idle}"]))
    assert_holds(upload, MINUTES, DRAWDOWN)
    assert "line 14" in warned(upload)["skipped_rows"]


def test_a_vented_sensor_beside_a_barometer_is_not_compensated():
    file = "t (min),Pressure (cm),Barometric pressure (cm)\n0,400,1030\n10,300,1040"
    upload = read(file)
    assert_holds(upload, [0, 10], [0, 1])
    assert "below_air_pressure" in warned(upload)
    assert_holds(read(file, level_kind="pressure"), [0, 10], [0, 1.1])


def test_rain_and_meters_are_no_levels():
    file = "t (min),Nivel (m),Lluvia (mm),Meter reading (m3)\n0,8,0,5\n1,9,2,6\n2,9.5,0,7"
    assert_holds(read(file), [0, 1, 2], [0, 1, 1.5])
