"""Real exports, and made-up ones in the layouts of other versions of each maker's program."""

import json

import pytest

from aforo.errors import InputError
from tests.support.outside import shared
from tests.support.sheets import assert_holds, pumping_test, read, shown, warned


def test_every_real_file_previews_as_its_index_says():
    for entry in json.loads(shared("loggers/index.json").read_text()):
        data, options = shared(f"loggers/{entry['file']}").read_bytes(), {}
        if entry["level_unit"] in (None, "not stated"):
            with pytest.raises(InputError) as question:
                shown(data)
            assert question.value.field == ("level_unit" if entry["level_unit"] else "level_column")
            if not entry["level_unit"]:
                continue
            options = {"level_unit": "bar"}
        preview = shown(data, **options)
        assert preview["rows"] == entry["data_rows"], entry["file"]
        assert preview["unit"] == options.get("level_unit", entry["level_unit"].split()[0])
        for end in ("first", "last"):
            time = entry[end].get("timestamp") or pytest.approx(entry[end]["time_min"] / 1440)
            assert preview[end] == {"time": time, "value": entry[end]["level"]}, entry["file"]


def test_a_fast_loggers_shared_stamp_is_averaged_and_named():
    test = pumping_test(started_at="2016-07-29T14:57:44")
    upload = read(shared("loggers/solinst-slug-test.csv").read_bytes(), test)
    assert len(upload.series["P30"]) == 4089 and "lines 74, 75" in warned(upload)["shared_stamps"]


CHANNELS = """Data file for DataLogger.
==========================    BEGINNING OF DATA     ==========================
[Logger settings]
  Instrument number       =          UTC-3
[Channel 1]
  Identification          ={name}
  Reference level         =400,000   cm
[Channel 2]
  Identification          =TEMPERATURE
  Reference level         =-20,000   °C
"""
END = "END OF DATA FILE OF DATALOGGER FOR WINDOWS\n"
LOG = "<Log id='1'><Date>2026/03/14</Date><Time>{}</Time><ms>0</ms><ch1>9</ch1><ch2>{}</ch2></Log>"

# In each, the water falls by 0.3048 m in the first minute, at 08:00 in UTC-3.
EXPORTS = {
    "solinst gold": "Serial Number\n\t1\nProject ID\n\t2\nLocation\n\tP\nLevel\n\tUnit\n\t\tft\n"
    "\tOffset\n\t\t0.00  ft\n\tAltitude\n\t\t42  m\nTemperature\n\tUnit\n\t\tDeg C\n"
    ",Date,Time,100 ms,Level,Temperature\n1,2026-03-14,08:00:00,0,9.5,8.9\n"
    "2,2026-03-14,08:01:00,0,8.5,8.9\nEND OF DATA FILE OF DATALOGGER FOR WINDOWS\n",
    "solinst through a spreadsheet": "Serial_number:,,,,\n1,,,,\nProject ID:,,,,\n,,,,\n"
    "Location:,,,,\nP,,,,\nLEVEL,,,,\nUNIT: ft,,,,\nOffset: 0.000000 ft,,,,\nTEMPERATURE,,,,\n"
    "UNIT: °C,,,,\nDate,Time,ms,LEVEL,TEMPERATURE\n3/14/2026,08:00:00 am,0,40.5,9\n"
    "3/14/2026,08:01:00 am,0,39.5,9\n",
    "xle with the level second": "<?xml version='1.0' encoding='UTF-8'?><Body_xle><Location>A & B"
    "</Location><Ch1_data_header><Identification>TEMPERATURE</Identification><Unit>°C</Unit>"
    "</Ch1_data_header><Ch2_data_header><Identification>LEVEL</Identification><Unit>ft</Unit>"
    f"</Ch2_data_header><Data>{LOG.format('08:00:00', 40.5)}{LOG.format('08:01:00', 39.5)}</Data>"
    "</Body_xle>",
    "mon with commas": CHANNELS.format(name="WATER HEAD (WC)") + "[Data]\n2\n"
    f"2026/03/14 08:00:00.0     1000,00      13,123\n"
    f"2026/03/14 08:01:00.0      969,52      13,123\n{END}",
    "diver csv in Spanish": CHANNELS.format(name="PRESIÓN")
    + "Fecha/hora;Presión[cm];Temperatura[°C]\n2026/03/14 08:00:00;1000,000;13,123\n"
    f"2026/03/14 08:01:00;969,520;13,123\n{END}",
    "win-situ depth": "Report Date:,3/15/2026 1:00:00 PM\nApplication:,WinSitu.exe\nLog Notes:\n"
    "Date and Time,Note\n3/14/2026 7:00:00 AM,Manual Start\nLog Data:\nRecord Count,2\n"
    "Time Zone: Eastern Daylight Time/Eastern Standard Time\n,,Sensor: Pres(G) 35ft,Sensor: Pres(G)"
    " 35ft,Sensor: Pres(G) 35ft,\n,Elapsed Time,SN#: 1,SN#: 1,SN#: 1,\nDate and Time,Seconds   ,"
    "Pressure (PSI)  ,Temperature (C)  ,Depth (ft)  ,\n"
    "3/14/2026 7:00:00 AM,  0.000, 4.33, 9, 10.0,\n"
    "3/14/2026 7:01:00 AM, 60.000, 3.90, 9, 9.0,\n",
    "win-situ depth to water": "Application:    WinSitu.exe\n\n"
    "                         Elapsed Time    SN#: 1            SN#: 1\n"
    "Date and Time            Seconds         Pressure (PSI)    Level Depth To Water (ft)\n"
    "3/14/2026 8:00:00 AM            0.000             4.330                       20.000\n"
    "3/14/2026 8:01:00 AM           60.000             3.900                       21.000\n",
    "vusitu csv": '"Location Properties"\n"Location Name = P"\n"Time Offset = -06:00:00"\n\n'
    '"Date Time","Pressure (psi) (7001)","Depth (ft) (7001)","Barometric Pressure (mbar) (7002)"\n'
    '"2026-03-14 05:00:00","4.33","10","1000"\n"2026-03-14 05:01:00","3.9","9","1000"\n',
    "vusitu html": "<html><table><tr><td>Location Properties</td></tr>\n<tr><td>Date Time</td>"
    "<td>Depth to Water (ft) (7001)</td></tr>\n<tr><td>2026-03-14 08:00:00</td><td>20</td></tr>\n"
    "<tr><td>2026-03-14 08:01:00</td><td>21</td></tr></table></html>",
    "hoboware": '"Plot Title: 1"\n"#","Date Time, GMT-04:00","Abs Pres, kPa (LGR S/N: 1, '
    'SEN S/N: 1, LBL: PSI)","Temp, °C (LGR S/N: 1)","Abs Pres Barom., kPa (LGR S/N: 2)",'
    '"Coupler Detached (LGR S/N: 1)","End Of File (LGR S/N: 1)"\n'
    "1,03/14/26 07:00:00 AM,150,9,100,,\n"
    "2,03/14/26 07:00:20 AM,,,,Logged,\n3,03/14/26 07:01:00 AM,148.01093308,9,101,,Logged\n",
    "hoboconnect": "#,Date-Time (EDT),Differential Pressure (kPa),Absolute Pressure (kPa),"
    "Temperature (°C),Water Level (ft),Barometric Pressure (kPa)\n"
    "1,03/14/2026 07:00:00,30,130,9,10,100\n2,03/14/2026 07:01:00,27,127,9,9,100\n",
    "keller with its own barometer": "Date;Time;P1 [mbar];P2 [mbar];TOB1 [°C];TOB2 [°C]\n"
    "14.03.2026;08:00:00;1500;1000;9;9\n14.03.2026;08:01:00;1471,1093308;1001;9;9\n",
    "keller in small letters": "date;time;p1 [mbar];p2 [mbar];tob1 [°C]\n"
    "14.03.2026;08:00:00;1500;1000;9\n14.03.2026;08:01:00;1471,1093308;1001;9\n",
    "keller difference": "Date/Time\tP1-P2 / bar\tP1 / bar\tP2 / bar\tTOB1 / °C\n"
    "14/03/2026 8:00:00\t0,5\t1,5\t1,0\t9\n14/03/2026 8:01:00\t0,4701093308\t1,47\t1,0\t9\n",
}


@pytest.mark.parametrize("name", EXPORTS)
def test_other_versions_of_each_format(name):
    upload = read(EXPORTS[name].encode("cp1252"))
    assert_holds(upload, [0, 1], [0, 0.3048])
    assert "logger" in upload.read_as


def test_a_loggers_count_of_seconds_refines_its_stamps():
    rows = "".join(f"3/14/2026 8:00:0{n // 4} AM,{n / 4},{10 - n}\n" for n in range(6))
    upload = read(f"Application:,WinSitu.exe\nDate and Time,Seconds,Depth (m)\n{rows}")
    assert_holds(upload, [n / 240 for n in range(6)], range(6))


def test_a_zone_that_cannot_be_placed_is_remarked_on():
    text = EXPORTS["win-situ depth"].replace("Eastern Daylight Time/Eastern Standard", "Nepal")
    assert "Nepal" in warned(read(text))["unknown_zone"]
