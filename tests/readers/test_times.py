"""Elapsed time, clocks, dates, zones, and counts that begin again."""

import pytest

from tests.support.sheets import assert_holds, pumping_test, read, refusal, shown, warned


def minutes_of(heading, times, test=None, **options):
    rows = "".join(f"{time};{at + 1}\n" for at, time in enumerate(times))
    upload = read(f"{heading};drawdown_m\n{rows}", test, **options)
    assert list(upload.series["P30"].drawdown) == list(range(1, len(times) + 1))
    return [round(day * 1440, 6) for day in upload.series["P30"].time]


@pytest.mark.parametrize(
    ("heading", "times"),
    [
        ("time_s", [30, 3600, 90000]),
        ("Tiempo (horas)", [0.5 / 60, 1, 25]),
        ("Time", ["0:00:30", "1:00:00", "25:00:00"]),
        ("Elapsed (h:mm:ss)", ["00:00:30", "01:00:00", "25:00:00"]),
        ("Time", ["0 days 00:00:30", "1:00:00", "1 day, 1:00:00"]),
        ("Día;Hora", ["1;08:00:30", ";09:00", "2;09:00"]),
        ("Hora;Tiempo", ["08:00;0:00:30", "09:00;1:00:00", "09:00;25:00:00"]),
        ("Fecha;Hora;Tiempo", ["14/03/2026;8:00:30;0.5", ";9:00;60", "15/03/2026;9:00;1500"]),
        ("Time (mm:ss)", ["0:30", "60:00", "1500:00"]),
        ("timestamp", ["2026-03-14T08:00:30", "2026-03-14 09:00", "2026-03-15T09:00:00.000"]),
        ("time", ["2026-03-14T11:00:30Z", "2026-03-14T14:00+02:00", "2026-03-15T09:00:00-0300"]),
        ("Time (UTC)", ["2026-03-14 11:00:30", "2026-03-14 12:00", "2026-03-15 12:00"]),
        ("Date Time", ["3/14/2026 8:00:30 AM", "3/14/2026 9:00 AM", "3/15/2026 9:00:00 am"]),
        ("Fecha y hora", ["14-mar-26 8:00:30", "14 de marzo de 2026 9:00", "15-Mar-2026 9:00"]),
        ("Fecha;Hora", ["14/03/2026;08:00:30", ";9:00:00 a. m.", "15/03/2026;09:00"]),
        ("Hora;Data", ["08:00:30;14.03.2026", "9h00;14.03.2026", "9h00;15.03.2026"]),
        ("Date", [46095 + 8 / 24 + 0.5 / 1440, 46095.375, 46096.375]),
        ("timestamp", [1773486030, 1773489600, 1773576000]),
        ("t (min);t' (min)", ["0.5;", "60;0", ";1440"]),
    ],
)
def test_ways_to_write_a_time(heading, times):
    assert minutes_of(heading, times, pumping_test(stop=60)) == [0.5, 60, 1500]


def test_a_zone_in_the_file_is_heeded():
    test = pumping_test(started_at="2026-03-15T00:00:00+02:00")
    assert minutes_of("time", ["2026-03-14T22:10:00Z"], test) == [10]
    assert minutes_of("time", ["2026-03-15T00:10:00"], test) == [10]
    assert minutes_of("time", ["2026-03-14T22:10:00"], test, timezone="UTC") == [10]
    assert minutes_of("Date Time, GMT-05:00", ["2026-03-14 17:10"], test) == [10]
    assert minutes_of("time", ["2026-03-14T22:10Z"], test, started_at="2026-03-14T22:05") == [5]


def test_a_zone_cannot_be_compared_with_a_start_that_has_none():
    test = pumping_test(started_at="2026-03-15T00:00:00")
    assert refusal("time,s_m\n2026-03-14T22:10:00Z,1\n", test).field == "started_at"


def test_only_readings_timed_from_the_test_say_so():
    text = "time,s_m\n2026-03-14T08:10:00,1\n"
    assert read(text).read_as["counted_from"] == "2026-03-14T08:00:00-03:00"
    assert "counted_from" not in read(text, started_at="08:05").read_as
    assert "counted_from" not in read("t_min,s_m\n1,1\n").read_as
    assert refusal(text, pumping_test(started_at=None)).field == "started_at"


def test_a_start_above_the_table_serves_a_test_without_one():
    text = "Hora de inicio:,08:30\nHora,s (m)\n08:31,0.2\n09:00,0.5\n"
    assert_holds(read(text, pumping_test(started_at=None)), [1, 30], [0.2, 0.5])


@pytest.mark.parametrize(
    ("heading", "times"),
    [
        ("Hora", ["22:30", "23:50", "00:10", "08:00", "20:00", "06:00"]),
        ("Time", ["10:30 PM", "11:50 PM", "12:10 AM", "8:00 AM", "8:00 PM", "6:00 AM"]),
        ("Fecha;Hora", ["14/03/2026;22:30", ";23:50", ";00:10", ";08:00", ";20:00", ";06:00"]),
    ],
)
def test_clock_times_pass_midnight(heading, times):
    test = pumping_test(started_at="2026-03-14T22:00:00-03:00")
    assert minutes_of(heading, times, test) == [30, 110, 130, 600, 1320, 1920]


@pytest.mark.parametrize(
    "rows",
    [
        "Hora,s_m\n11:30,1\n12:50,2\n1:10,3\n2:00,4\n",
        "Hora,s_m\n08:10,1\n08:30,2\n08:20,3\n08:40,4\n",
        "Fecha,Hora,s_m\n"
        + "".join(f"14/03/2026,{hour % 24}:00,{hour}\n" for hour in range(17, 27)),
    ],
)
def test_a_clock_that_falls_back_unexplained_is_refused(rows):
    assert "The clock falls" in refusal(rows).message


def test_an_hour_that_comes_twice_and_one_that_is_skipped():
    test = pumping_test(started_at="2026-10-25T01:00:00", timezone="Europe/Madrid")
    times = [f"2026-10-25 {clock}" for clock in ("01:30", "02:15", "02:45", "02:15", "03:00")]
    assert minutes_of("time", times, test) == [30, 75, 105, 135, 180]
    assert "clock_change" in warned(read(f"time,s_m\n{times[0]},1\n{times[-1]},2\n", test))
    test = pumping_test(started_at="2026-03-29T01:00:00", timezone="Europe/Madrid")
    assert refusal("time,s_m\n2026-03-29 02:30,1\n", test).field == "timezone"
    assert minutes_of("time", ["2026-03-29 02:30"], test, timezone="+01:00") == [90]


def test_a_date_that_could_be_either_is_a_question_unless_something_settles_it():
    text = "Fecha,Hora,s_m\n03/04/2026,08:10,1\n03/04/2026,08:20,2\n"
    question = refusal(text, pumping_test(started_at=None))
    assert "`date_order=dmy` or `date_order=mdy`" in question.message
    assert shown(text, date_order="mdy")["first"]["time"] == "2026-03-04T08:10:00"
    for start in ("2026-04-03T08:00:00", "2026-03-04T08:00:00"):
        upload = read(text, pumping_test(started_at=start))
        assert_holds(upload, [10, 20], [1, 2])
        assert "date_order_inferred" in warned(upload)
    overnight = "t,s_m\n03/04/2026 23:40,1\n03/04/2026 23:50,2\n04/04/2026 00:00,3\n"
    assert shown(overnight)["first"]["time"] == "2026-04-03T23:40:00"


def test_daily_dates_that_could_be_monthly_are_a_question():
    text = "date,s_m\n01/02/2026,1\n02/02/2026,2\n03/02/2026,3\n"
    assert refusal(text, pumping_test(started_at=None)).field == "date_order"


def test_dates_in_two_orders_are_refused():
    text = "t,s_m\n14/03/2026 08:10,1\n14/03/2026 08:15,1\n03/14/2026 08:20,2\n"
    assert "line 4" in refusal(text).message


RECOVERY = "1,1.2\n5,0.6\n20,0.3\n60,0.1\n"


@pytest.mark.parametrize(
    "heading",
    [
        "t' (min),s' (m)",
        "Time since pump stopped (min),Drawdown (m)",
        "Tiempo desde la parada (min),Descenso residual (m)",
        "Tiempo (min),Descenso residual (m)",
        "Recuperación\nt (min),s (m)",
    ],
)
def test_a_recovery_is_timed_from_the_stop(heading):
    upload = read(f"{heading}\n{RECOVERY}", pumping_test(stop=100))
    assert_holds(upload, [101, 105, 120, 160], [1.2, 0.6, 0.3, 0.1])
    assert upload.read_as["time_from"] == "stop"


def test_a_recovery_that_is_not_called_one_is_a_question():
    test, text = pumping_test(stop=100), "time_min,level_mbd\n0,7\n5,5.6\n20,5.3\n60,5.1\n"
    assert refusal(text, test).field == refusal(text, test, static_level=5).field == "time_from"
    assert refusal(text, test, time_from="stop").field == "static_level"
    upload = read(text, test, time_from="stop", static_level=5)
    assert_holds(upload, [100, 105, 120, 160], [2, 0.6, 0.3, 0.1])
    assert "`stop`" in refusal(text, time_from="stop").message


def test_residual_drawdown_timed_from_the_start_stays_there():
    text = "t (min),Residual drawdown (m)\n101,1.2\n105,0.6\n120,0.3\n"
    assert_holds(read(text, pumping_test(stop=100)), [101, 105, 120], [1.2, 0.6, 0.3])


@pytest.mark.parametrize(
    "text",
    [
        "t (min),Depth (m)\n0,5\n10,5.8\n100,6.5\nRecovery\n1,6.2\n5,5.6\n20,5.3\n",
        "Bombeo,,Recuperación,\nt (min),ND (m),t (min),ND (m)\n0,5,1,6.2\n10,5.8,5,5.6\n"
        "100,6.5,20,5.3\n",
        "t (min),ND (m),Nivel recuperación (m)\n0,5,\n1,,6.2\n5,,5.6\n10,5.8,\n20,,5.3\n100,6.5,\n",
        "t (min),s (m),s' (m)\n0,0,\n10,0.8,\n100,1.5,\n101,,1.2\n105,,0.6\n120,,0.3\n",
        "Hora,t (min),ND (m)\n8:00,0,5\n8:10,10,5.8\n9:40,100,6.5\n9:41,1,6.2\n9:45,5,5.6\n"
        "10:00,20,5.3\n",
    ],
)
def test_pumping_and_recovery_in_one_sheet(text):
    upload = read(text, pumping_test(stop=100))
    assert_holds(upload, [0, 10, 100, 101, 105, 120], [0, 0.8, 1.5, 1.2, 0.6, 0.3])


def test_a_count_that_begins_again_follows_the_steps_or_is_a_question():
    text = "t_min,s_m\n1,0.5\n10,0.8\n60,1\n2,1.5\n20,1.9\n59,2.1\n"
    upload = read(text, pumping_test(steps=[(0, 100), (60, 200)]))
    assert_holds(upload, [1, 10, 60, 62, 80, 119], [0.5, 0.8, 1, 1.5, 1.9, 2.1])
    assert "time_restarts" in warned(upload)
    assert "begins again on line 5" in refusal(text).message
