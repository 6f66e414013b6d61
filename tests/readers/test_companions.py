"""Values that are spread over several columns, or written without their marks."""

from datetime import datetime, timedelta

import pytest

from tests.support.sheets import assert_holds, pumping_test, read, refusal, shown, warned, workbook

MINUTES = [10, 90, 400, 1000]
DRAWDOWN = [0.5, 1.25, 2.0, 2.5]


def at(minute):
    return datetime(2026, 3, 14, 8) + timedelta(minutes=minute)


def sheet(headings, form, hours_ahead=0):
    stamps = (at(minute + 60 * hours_ahead).strftime(form) for minute in MINUTES)
    rows = [f"{stamp};{level}" for stamp, level in zip(stamps, DRAWDOWN, strict=True)]
    return "\n".join([f"{headings};s (m)", *rows])


@pytest.mark.parametrize(
    ("headings", "form", "hours_ahead"),
    [
        ("Year;Month;Day;Hour;Minute", "%Y;%m;%d;%H;%M", 0),
        ("Year;Month;Day;Hour;Minute", "%Y.0;%m.0;%d.0;%H.0;%M.0", 0),
        ("Año;Mes;Día;Hora;Min;Seg", "%y;%m;%d;%H;%M;%S", 0),
        ("Día;Mes;Año;Hora", "%d;%b;%Y;%H:%M", 0),
        ("Date;Time;", "%m/%d/%Y;%I:%M;%p", 0),
        ("timestamp", "%Y%m%d%H%M%S", 0),
        ("timestamp", "%Y%m%d %H%M", 0),
        ("timestamp", "%Y%m%dT%H%M%SZ", 3),
        ("Date;Time", "%Y%m%d;%H%M", 0),
        ("Hora", "%H.%M", 0),
        ("Hora;Min", "%H;%M", 0),
        ("Time (hrs)", "%H%M", 0),
        ("timestamp", "%Y-%m-%d %H:%M EST", -2),
        ("timestamp", "%Y-%m-%d %H:%M (CET)", 4),
        ("datetime;tz_cd", "%Y-%m-%d %H:%M;EDT", -1),
        ("datetime;UTC offset", "%Y-%m-%d %H:%M;+01:00", 4),
        ("All times are in UTC\ndatetime", "%Y-%m-%d %H:%M", 3),
        ("Time Zone: Hora est. Pacífico, Sudamérica\ndatetime", "%Y-%m-%d %H:%M", -2),
    ],
)
def test_a_clock_in_any_columns(headings, form, hours_ahead):
    upload = read(sheet(headings, form, hours_ahead))
    assert_holds(upload, MINUTES, DRAWDOWN)
    assert not upload.warnings


def test_a_column_of_zones_that_change():
    file = "datetime,tz,s (m)\n2026-03-14 06:10,EST,1\n2026-03-14 07:20,EDT,2"
    assert_holds(read(file), [10, 20], [1, 2])


def test_a_zone_with_several_meanings_is_not_guessed():
    file = sheet("timestamp", "%Y-%m-%d %H:%M CST", -3)
    assert "'CST'" in warned(read(file))["unknown_zone"]
    assert_holds(read(file, timezone="UTC-6"), MINUTES, DRAWDOWN)


def test_an_offset_that_lost_its_sign_is_not_taken_for_utc():
    upload = read(sheet("date_time_gmt_03_00", "%Y-%m-%d %H:%M"))
    assert_holds(upload, MINUTES, DRAWDOWN)
    assert "unknown_zone" in warned(upload)


def test_smaller_units_in_columns_of_their_own():
    assert_holds(read("min;seg;s (m)\n0;30;1\n1;;2\n90;15;3"), [0.5, 1, 90.25], [1, 2, 3])
    assert_holds(read("Hours,Minutes,s (m)\n0,30,1\n1,0,2\n26,15,3"), [30, 60, 1575], [1, 2, 3])
    file = "t (min),Depth to water (ft),(in)\n0,10,0\n1,10,6\n2,12,3"
    assert_holds(read(file), [0, 1, 2], [0, 0.1524, 0.6858])


def test_the_same_time_in_two_units_is_not_added_up():
    assert_holds(read("t (min),t (s),s (m)\n1,60,1\n2,120,2"), [1, 2], [1, 2])


def test_a_column_of_units():
    file = "time_min,drawdown,unit\n1,50,cm\n2,0.75,m"
    assert_holds(read(file), [1, 2], [0.5, 0.75])


def test_a_workbooks_clock_that_adds_up_past_midnight():
    minutes = [10, 600, 960, 1000]
    rows = [
        [at(minute).date(), timedelta(hours=8, minutes=minute), level]
        for minute, level in zip(minutes, DRAWDOWN, strict=True)
    ]
    dated = [["Fecha", "Hora", "s (m)"], *rows]
    assert_holds(read(workbook(a=dated)), minutes, DRAWDOWN)
    assert_holds(read(workbook(a=[row[1:] for row in dated])), minutes, DRAWDOWN)


def test_one_stamp_shown_as_a_date_and_as_a_time():
    rows = [[at(m), at(m), level] for m, level in zip(MINUTES, DRAWDOWN, strict=True)]
    assert_holds(read(workbook(a=[["Date", "Time", "s (m)"], *rows])), MINUTES, DRAWDOWN)


def test_a_table_that_goes_on_beside_itself():
    headings = "t (min);s (m);;t (min);s (m)\n"
    upload = read(headings + "1;0,1;;5;0,4\n2;0,2;;8;0,5\n3;0,3;;;")
    assert_holds(upload, [1, 2, 3, 5, 8], [0.1, 0.2, 0.3, 0.4, 0.5])
    assert not upload.warnings
    assert refusal(headings + "1;0,1;;1;0,4\n2;0,2;;2;0,5").field == "level_column"


@pytest.mark.parametrize(
    "channel",
    [
        "Serial Number\n1\nProject ID\nX\nChannel 1\nIdentification,Level\nUnit,cm",
        "Número de serie:\n1\nID del proyecto:\nX\nLEVEL\nUNIDAD: cm",
    ],
)
def test_other_ways_in_which_solinst_states_a_unit(channel):
    file = f"{channel}\nDate,Time,ms,Level\n2026/03/14,08:00:00,0,10\n2026/03/14,08:01:00,0,9"
    assert (shown(file)["unit"], shown(file)["read_as"]["logger"]) == ("cm", "solinst")


def test_a_spreadsheets_count_of_days_to_five_decimals():
    file = "Date,Depth to water (m)\n46095.33333,8\n46095.34028,9"
    assert_holds(read(file), [0, 10], [0, 1])


@pytest.mark.parametrize(("heading", "zeros"), [("unix_time_s", ""), ("timestamp", "000")])
def test_unix_time(heading, zeros):
    assert_holds(
        read(f"{heading},s (m)\n1773486600{zeros},1\n1773487200{zeros},2"), [10, 20], [1, 2]
    )


def test_days_of_the_month_across_its_end():
    test = pumping_test(started_at="2026-03-31T08:00:00-03:00")
    assert_holds(read("Día;Hora;s (m)\n31;08:10;1\n1;07:00;2", test), [10, 1380], [1, 2])
