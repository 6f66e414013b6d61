"""Sheets as people type them. Most hold the same four readings."""

from datetime import datetime, time, timedelta

import pytest

from tests.support.sheets import assert_holds, pumping_test, read, refusal, shown, warned, workbook

MINUTES, DRAWDOWN = [0, 1, 10, 100], [0, 0.25, 0.8, 1.5]
DEPTHS = [12.5, 12.75, 13.3, 14]


def sheet(heading, times=MINUTES, levels=DRAWDOWN, separator=","):
    rows = (f"{time}{separator}{level}" for time, level in zip(times, levels, strict=True))
    return "\n".join([heading, *rows]) + "\n"


@pytest.mark.parametrize(
    "heading",
    [
        "time_min,drawdown_m",
        "TIME (MIN),DRAWDOWN (M)",
        "t [min],s [m]",
        "t_min,s_m",
        "t/min,s/m",
        "Elapsed minutes,Drawdown in metres",
        "ElapsedTime(min),DrawDown(m)",
        "Minutes,Drawdown m",
        "Time since pumping started (mins),Draw-down (m)",
        "Tiempo (minutos),Descenso (metros)",
        "tiempo de bombeo [min],depresión [m]",
        "T (min),Abatimiento (mts)",
        "Tempo (min),Rebaixamento (m)",
        "Tiempo acumulado (min.),Descenso (m.)",
        "Time,Drawdown\nmin,m",
        "Time,Drawdown\n(min),(m)",
        "Elapsed,Measured\ntime,drawdown\n[min],[m]",
        "# time_min,drawdown_m",
        '"Time, min","Drawdown, m"',
        "Times in minutes and drawdown in metres\nTime,Drawdown",
        "Pumping test at PW\nDate:,14/03/2026\nRate:,500 m3/d\n\nt (min),s (m)",
        "sep=,\ntime_min,drawdown_m",
        "time_min,drawdown at 30 m (m)",
        "time_min,P30 drawdown (m)",
        "time_min,drawdown_m,",
        "Tiempo (min),Descenso pozo de observación (m)",
    ],
)
def test_headings_of_drawdown(heading):
    upload = read(sheet(heading))
    assert_holds(upload, MINUTES, DRAWDOWN)
    assert not upload.warnings


@pytest.mark.parametrize(
    ("heading", "levels"),
    [
        ("Depth to water (m)", DEPTHS),
        ("level_mbd", DEPTHS),
        ("Pumping well depth to water (m)", DEPTHS),
        ("Depth to water from reference elevation (m)", DEPTHS),
        ("Water level (m bgl)", DEPTHS),
        ("Nivel dinámico (m)", DEPTHS),
        ("Nível dinâmico (m)", DEPTHS),
        ("N.D. (m)", DEPTHS),
        ("Profundidad del nivel (m)", DEPTHS),
        ("Profundidad del agua en el pozo (m)", DEPTHS),
        ("Profundidade (cm)", [1250, 1275, 1330, 1400]),
        ("DTW (ft)", [depth / 0.3048 for depth in DEPTHS]),
        ("Elevation (m)", [100 - each for each in DRAWDOWN]),
        ("Cota (msnm)", [100 - each for each in DRAWDOWN]),
        ("Nivel piezométrico (m s.n.m.)", [100 - each for each in DRAWDOWN]),
        ("Head (m)", [9 - each for each in DRAWDOWN]),
        ("Columna de agua (m)", [9 - each for each in DRAWDOWN]),
        ("Gauge pressure (kPa)", [90 - 9.80665 * each for each in DRAWDOWN]),
        ("Pressure (psig)", [9 - 9806.65 / 6894.757293168 * each for each in DRAWDOWN]),
        ("Drawdown", ["0", "25 cm", "0.8 m", "1500mm"]),
    ],
)
def test_each_kind_of_level_has_its_sign(heading, levels):
    upload = read(sheet(f"t (min),{heading}", levels=levels))
    assert_holds(upload, MINUTES, DRAWDOWN)
    assert not upload.warnings


@pytest.mark.parametrize("levels", [DEPTHS, [100 - each for each in DRAWDOWN]])
def test_a_bare_level_is_told_by_the_way_it_moves_and_says_so(levels):
    upload = read(sheet("Tiempo (min),Nivel (m)", levels=levels))
    assert_holds(upload, MINUTES, DRAWDOWN)
    assert list(warned(upload)) == ["level_kind_inferred"]


@pytest.mark.parametrize(
    "text",
    [
        "  t (min)   s (m)\n        0    0.00\n        1    0.25\n"
        "       10    0.80\n      100    1.50\n",
        "Elapsed time (min) Depth to water (m)\n0 5\n1 5.25\n10 5.8\n100 6.5\n",
        "t (min),s (m)\n0,0\n1,0.25\n10,0.8\n100,1.5\n\nQ (m3/d),r (m)\n788,30\n",
        "t (min),s (m)\n0,0\n1,0.25\n10,0.8\n100,1.5\n\nResults\nT,S\n480,0.0001\n",
        "t,s\nmin,m\n0,0\n1,0.25\n\nt,s\nmin,m\n10,0.8\n100,1.5\n",
        "t (min),s (m)\n0,0\n1,0.25\npump off,no reading\n10,0.8\n100,1.5\n",
        "t (min),r (m),s (m)\n0,30,0\n1,30,0.25\n10,30,0.8\n100,30,1.5\n",
        "t (min),Depth (m),s (m)\n0,5,0\n1,5.25,-0.25\n10,5.8,-0.8\n100,6.5,-1.5\n",
        "Fecha,Caudal (l/s),Profundidad (m)\n14/03/2026,5,80\n\n"
        "t (min),s (m)\n0,0\n1,0.25\n10,0.8\n100,1.5\n",
        "time_min drawdown_m\n0 0\n1 0.25\n10 0.8\n100 1.5\n",
        "Tiempo   Descenso   Observaciones\n(min)    (m)\n------   --------\n0        0,00\n"
        "1        0,25       agua turbia\n10       0,80\n100      1,50       fin 2 bombas\n",
        "| t (min) | s (m) |\n|---|---|\n| 0 | 0 |\n| 1 | 0.25 |\n| 10 | 0.8 |\n| 100 | 1.5 |\n",
        ";;\n;Descenso (m);;Tiempo (min);Obs.\n;0;;0\n;0,25;;1;turbia\n;;;\n;0,8;;10\n;1,5;;100\n",
        't (min),s (m)\n0,0\n1,"0,25"\n10,"0,8"\n100,"1,5"\n',
        "N°,t (min),s (m),Temp (°C)\n1,0,0,12\n2,1,0.25,12\n3,10,0.8,12.1\n4,100,1.5,12\n",
        "t (min),Nivel dinámico (m),Descenso (m)\n0,5,0\n1,5.25,0.25\n10,5.8,0.8\n100,6.5,1.5\n",
        "t (min),t (h),s (m)\n0,0,0\n1,0.02,0.25\n10,0.17,0.8\n100,1.67,1.5\n",
        "t (min),s (m),s (ft)\n0,0,0\n1,0.25,0.82\n10,0.8,2.62\n100,1.5,4.92\n",
        "t (min),s (m)\n100,1.5\n10,0.8\n1,0.25\n0,0\n",
        "t (min),s (m)\n0,0\n1,0.25\n10,0.8\n100,1.5\n0,0\n1,0.25\n10,0.8\n100,1.5\n",
        "t (s)\ts (m)\n0\t0\n60\t0,25\n600\t0,8\n6.000\t1,5\n",
        't (s),s (mm)\n0,0\n60,250\n600,800\n"6,000","1,500"\n',
        "t (s);s (m)\n0;0\n60;0,25\n600;0,8\n6 000;1,5\n",
        "Time,Drawdown (m)\n0,0\n60 s,0.25\n10 min,0.8\n100 mins,1.5\n",
        't (min),s (m),Remarks\n0,0\n1,0.25,,5 L/s\n10,0.8,"two\nlines"\n100,1.5\n',
    ],
)
def test_layouts(text):
    assert_holds(read(text), MINUTES, DRAWDOWN)


def test_a_spanish_field_sheet_whole():
    text = (
        "PRUEBA DE BOMBEO;;;;\r\nPozo:;P30;;Caudal:;5,8 l/s\r\n"
        "Nivel estático:;12,50 m;;;\r\n;;;;\r\n"
        "Fecha;Hora;Tiempo;Nivel dinámico;Observaciones\r\n;;(min);(m);\r\n"
        "14/03/2026;08:01;1;12,75;agua turbia\r\n;08:05;5;s/d;\r\n;08:10;10;13,30;\r\n"
        ";09:00;60;-9999;\r\n;09:40;100;14,00;\r\nOperador: equipo 2;;;;\r\n"
    )
    upload = read(text.encode("cp1252"))
    assert_holds(upload, MINUTES[1:], DRAWDOWN[1:])
    assert warned(upload) == {
        "skipped_rows": "Skipped 2 rows without a readable time and level: lines 8, 12.",
        "no_data": "Skipped 1 no-data mark, such as -9999: line 10.",
    }
    said = {name: upload.read_as[name] for name in ("encoding", "decimal", "static_level")}
    assert said == {"encoding": "cp1252", "decimal": "comma", "static_level": 12.5}


@pytest.mark.parametrize(
    ("heading", "times"),
    [
        ("t (min)", MINUTES),
        ("Elapsed", [timedelta(minutes=minute) for minute in MINUTES]),
        ("Hora", [time(8), time(8, 1), time(8, 10), time(9, 40)]),
        ("Fecha", [datetime(2026, 3, 14, 8) + timedelta(minutes=minute) for minute in MINUTES]),
    ],
)
def test_workbooks(heading, times):
    rows = [["Ensayo"], [], [None, heading, "Profundidad (m)"]]
    rows += [[None, *row] for row in zip(times, DEPTHS, strict=True)]
    upload = read(workbook(Portada=[["Cliente", "Municipio"]], Datos=rows))
    assert_holds(upload, MINUTES, DRAWDOWN)
    assert upload.read_as["sheet"] == "Datos"


CLEAN = [["t (min)", "s (m)"], [1, 0.25], [2, 0.5]]


@pytest.mark.parametrize(
    ("file", "answer", "first"),
    [
        ("time,drawdown_m\n1,0.25\n2,0.5\n", {"time_unit": "h"}, (60, 0.25)),
        ("time_min,drawdown\n1,25\n2,50\n", {"level_unit": "cm"}, (1, 0.25)),
        ("time_min,depth_m\n1,5.25\n2,5.5\n", {"static_level": "500 cm"}, (1, 0.25)),
        ("time_min,level_m\n1,0.25\n2,0.5\n", {"level_kind": "drawdown"}, (1, 0.25)),
        ("t_min,s1_m,s2_m\n1,0.25,0.1\n2,0.5,0.2\n", {"level_column": "s2"}, (1, 0.1)),
        ("t_min,depth_m,s_m\n1,5.25,0.1\n2,5.5,0.2\n", {"level_column": 3}, (1, 0.1)),
        ("t_min,t_h,s_m\n1,1,0.25\n2,2,0.5\n", {"time_column": "t_h"}, (60, 0.25)),
        ("t_min\ts_mm\n1\t1,250\n2\t1,500\n", {"decimal": "point"}, (1, 1.25)),
        ("Elapsed,s_m\n1:30,0.25\n2:00,0.5\n", {"time_unit": "mm:ss"}, (1.5, 0.25)),
        (workbook(A=CLEAN, B=[CLEAN[0], [3, 0.7]]), {"sheet": "b"}, (3, 0.7)),
    ],
)
def test_a_question_names_the_option_that_answers_it(file, answer, first):
    (option,) = answer
    question = refusal(file)
    assert question.field == option and f"`{option}" in question.message
    readings = read(file, **answer).series["P30"]
    assert (readings.time[0] * 1440, readings.drawdown[0]) == pytest.approx(first)


def test_a_table_without_headings_is_read_once_all_is_said():
    text = "1,0.25\n2,0.5\n3,0.6\n"
    assert refusal(text).field == "time_unit"
    upload = read(text, time_unit="min", level_unit="m", level_kind="drawdown")
    assert_holds(upload, [1, 2, 3], [0.25, 0.5, 0.6])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("t_min,Temp (C)\n1,12\n2,12\n", "No column holds water levels"),
        ("t_min,s_m\n1,0.2\n2,0.3\n3,0.4\n2,0.35\n", "Lines 3 and 5 have the same time"),
        ("t_min,s_m\n1,0,25\n2,0,5\n", "Line 2 has more numbers"),
        ('t_min,s_m,note\n1,0.2,"x\n2,0.3,y\n3,0.4,z\n', "quotation mark on line 2"),
        ("t_min,s_m\n1,0.2\n2,0.3\nt_h,s_m\n3,0.4\n", "line 4 another table"),
        ("t_min,s_m\n1,0.2\n2,1e9\n", "drawdown of line 3"),
        ("t_min,P90 drawdown (m)\n1,0.2\n", "other wells'"),
        ("well,t_min,s_m\nP30,1,\nP30,,0.2\nP30,2,\n", "No row has a time and a level"),
        ("t_min,s_m\n", "No table"),
        (" \n", "empty"),
        (b"%PDF-1.4", "PDF"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR", "neither text"),
        (b"PK\x03\x04 and no more", "not a sound xlsx"),
    ],
)
def test_what_cannot_be_read_is_refused_with_its_cause(text, words):
    assert words in refusal(text).message


def test_a_column_of_rates_is_no_level_when_named_as_one():
    assert refusal("t_min,s_m,Q (L/s)\n1,0.2,5\n", level_column=3).field == "level_unit"


def test_a_mark_of_no_data_is_told_from_a_reading_like_it():
    assert shown("t_h,Pressure (hPa)\n1,1001.2\n2,999.9\n3,9999\n")["last"]["value"] == 999.9
    assert_holds(read("t_min,s_m\n1,0.2\n2,-1\n", no_data=-1), [1], [0.2])


WIDE_AND_LONG = [
    "t (min),P30 drawdown (m),P90 drawdown (m)\n1,0.25,\n10,0.8,0.1\n100,1.5,0.6\n",
    "t (min);Descenso p-90 (cm);Descenso p-30 (m)\n1;;0,25\n10;10;0,8\n100;60;1,5\n",
    ",Drawdown (m),\nt (min),P30,P90\n1,0.25,\n10,0.8,0.1\n100,1.5,0.6\n",
    ",P30,P90\ntime_min,drawdown_m,drawdown_m\n1,0.25,\n10,0.8,0.1\n100,1.5,0.6\n",
    "time_min,drawdown_m_P30,drawdown_m_P90\n1,0.25,\n10,0.8,0.1\n100,1.5,0.6\n",
    "P30,,P90,\nt (min),s (m),t (min),s (m)\n1,0.25,10,0.1\n10,0.8,100,0.6\n100,1.5,,\n",
    "well,t_min,s_m\nP30,1,0.25\nP30,10,0.8\nP90,10,0.1\nP90,100,0.6\nP30,100,1.5\n",
    "Piezómetro;t (min);s (m)\nP 30;1;0,25\n;10;0,8\n;100;1,5\nP 90;10;0,1\n;100;0,6\n",
    "t_min,s_m,id\n1,0.25,P30\n10,0.8,P30\n10,0.1,P90\n100,0.6,P90\n100,1.5,P30\n",
    '{"P30": {"time": ["1 min", "10 min", "100 min"], "drawdown": [0.25, 0.8, 1.5]},'
    '"P90": {"time": ["10 min", "2026-03-14T09:40"], "drawdown": [0.1, "60 cm"]}}',
    workbook(
        P30=[CLEAN[0], [1, 0.25], [10, 0.8], [100, 1.5]],
        Notes=[["none"]],
        P90=[CLEAN[0], [10, 0.1], [100, 0.6]],
    ),
]


@pytest.mark.parametrize("file", WIDE_AND_LONG, ids=range(len(WIDE_AND_LONG)))
def test_several_wells_in_one_file(file):
    upload = read(file, well=None)
    assert_holds(upload, MINUTES[1:], DRAWDOWN[1:])
    assert_holds(upload, [10, 100], [0.1, 0.6], "P90")
    assert not upload.warnings and set(upload.read_as["wells"]) == {"P30", "P90"}
    if file[0] != "{":
        assert_holds(read(file, well="P90"), [10, 100], [0.1, 0.6], "P90")


@pytest.mark.parametrize(
    "text",
    [
        "well,t_min,s_m\nP30,1,0.25\nP31,1,0.1\n",
        "t_min,P30 drawdown_m,P31 drawdown_m\n1,0.25,0.1\n",
    ],
)
def test_a_well_that_the_test_lacks_is_not_dropped_unasked(text):
    assert "P31" in refusal(text, well=None).message
    upload = read(text, well=None, skip_other_wells=True)
    assert list(upload.series) == ["P30"] and "P31" in warned(upload)["other_wells"]


def test_wells_tables_under_one_another():
    text = "Well P30\nt_min,s_m\n1,0.2\n2,0.3\n\nWell P90\nt_min,s_m\n1.5,0.1\n2.5,0.2\n"
    assert_holds(read(text), [1, 2], [0.2, 0.3])
    assert_holds(read(text, well=None), [1.5, 2.5], [0.1, 0.2], "P90")


def test_a_wells_column_that_grows_from_nothing_is_taken_for_drawdown_and_says_so():
    upload = read("time_min,P30_m,P90_m\n1,0.25,0\n10,0.8,0.1\n100,1.5,0.6\n", well=None)
    assert_holds(upload, MINUTES[1:], DRAWDOWN[1:])
    assert "as drawdown" in warned(upload)["level_kind_inferred"]
    assert refusal("time_min,P30_m\n1,5.25\n10,5.8\n100,6.5\n").field == "level_kind"


def test_each_well_of_a_wide_sheet_has_its_own_static_level():
    text = "t (min),P30 (m),P90 (m)\n0,5,7\n1,5.25,7\n10,5.8,7.1\n100,6.5,7.6\n"
    upload = read(text, pumping_test(), None)
    assert_holds(upload, MINUTES, DRAWDOWN)
    assert_holds(upload, MINUTES, [0, 0, 0.1, 0.6], "P90")
