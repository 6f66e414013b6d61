"""Write a table any way, read the same table. Damage it any way, get an answer or a refusal."""

import csv
import io
import random
from contextlib import suppress
from datetime import datetime, timedelta

import pytest

from aforo.errors import InputError
from aforo.project import fit_file
from aforo.readers.well_import import read_wells
from tests.support.client import theis_csv
from tests.support.sheets import START, assert_holds, pumping_test, read, shown, workbook

BEGAN = datetime.fromisoformat(START).replace(tzinfo=None)
UNIT_FORMS = ["{} ({})", "{} [{}]", "{}_{}", "{}, {}", "{} / {}"]
LEVELS = [
    (["Drawdown", "Descenso", "Depresión", "Rebaixamento"], lambda mm: mm),
    (["Depth to water", "Nivel dinámico", "Profundidad"], lambda mm: 12345 + mm),
    (["Elevation", "Cota", "Head"], lambda mm: 1234567 - mm),
]


def time_columns(chance, seconds):
    """Each is a name, a unit and cells."""
    moments = [BEGAN + timedelta(seconds=each) for each in seconds]
    date = chance.choice(["%Y-%m-%d", "%d/%m/%Y", "%m/%d/%Y", "%d.%m.%Y", "%d-%b-%Y", "%d/%m/%y"])
    clock = chance.choice(["%H:%M:%S", "%I:%M:%S %p"])

    def written(form):
        return [moment.strftime(form) for moment in moments]

    name = chance.choice(["Time", "Tiempo", "Tempo", "t", "Elapsed time"])
    return chance.choice(
        [
            [(name, "s", seconds)],
            [(name, "min", [each / 60 for each in seconds])],
            [("Elapsed", "", [f"{s // 3600}:{s // 60 % 60:02}:{s % 60:02}" for s in seconds])],
            [("Timestamp", "", written(f"{date} {clock}"))],
            [("Fecha", "", written(date)), ("Hora", "", written(clock))],
            [("Hora", "", written(clock))],
        ]
    )


def written_any_way(chance):
    """A file, with the minutes and drawdowns that it holds."""
    seconds, millimetres = [0], [0]
    for _ in range(chance.randint(3, 40)):
        seconds.append(seconds[-1] + chance.choice([15, 30, 60, 600, 7200]))
        millimetres.append(millimetres[-1] + chance.randint(1, 400))
    names, level = chance.choice(LEVELS)
    unit, size = chance.choice([("m", 1000), ("cm", 10)])
    columns = time_columns(chance, seconds)
    columns.append((chance.choice(names), unit, [level(each) / size for each in millimetres]))
    extras = [
        ("Temp", "°C", [12.5] * len(seconds)),
        ("Remarks", "", [chance.choice(["", "", "turbid", "pump 2, noisy"]) for _ in seconds]),
        ("", "", [""] * len(seconds)),
    ]
    form = chance.choice([",", ";", "\t", "aligned", "xlsx"])
    columns += chance.sample(extras[:1] if form == "aligned" else extras, chance.randint(0, 1))
    chance.shuffle(columns)

    case, joined = chance.choice([str, str.upper, str.lower]), chance.choice(UNIT_FORMS)
    rows = chance.choice(
        [[], [["Pumping test 7"], []], [["Site:", "Río Claro"], ["Rate", "5 L/s"]]]
    )
    if chance.random() < 0.3 and columns[0][1]:
        rows += [[case(name) for name, _, _ in columns], [unit for _, unit, _ in columns]]
    else:
        rows.append([case(joined.format(n, unit) if unit else n) for n, unit, _ in columns])
    body = [list(row) for row in zip(*(cells for _, _, cells in columns), strict=True)]
    body.insert(chance.randint(1, len(body)), [])
    rows += body + chance.choice([[], [[], ["End of the readings"]]])
    file = workbook(Datos=rows) if form == "xlsx" else as_text(chance, rows, form)
    return file, [each / 60 for each in seconds], [each / 1000 for each in millimetres]


def as_text(chance, rows, form):
    marks = str.maketrans(*chance.choice([(".,", ".,"), (".,", ",."), (".,", ", ")]))
    grouping = chance.choice(["", ","]) if form != "aligned" else ""
    texts = [
        [c if isinstance(c, str) else format(c, f"{grouping}.12g").translate(marks) for c in row]
        for row in rows
    ]
    ending, file = chance.choice(["\n", "\r\n", "\r"]), io.StringIO()
    if form == "aligned":
        pad = chance.choice([str.ljust, str.rjust])
        file.writelines("".join(pad(cell, 28) for cell in row) + ending for row in texts)
    else:
        quoting = chance.choice([csv.QUOTE_MINIMAL, csv.QUOTE_ALL])
        csv.writer(file, delimiter=form, lineterminator=ending, quoting=quoting).writerows(texts)
    return file.getvalue().encode(chance.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]))


def check_seed(seed):
    """False if the file left the decimal mark open, which is the one question that it may raise."""
    file, minutes, drawdown = written_any_way(random.Random(seed))
    try:
        upload = read(file)
    except InputError as question:
        assert question.field == "decimal", (seed, question.message)
        return False
    assert_holds(upload, minutes, drawdown)
    return True


def test_a_table_written_any_way_reads_the_same():
    assert sum(map(check_seed, range(250))) >= 245


def test_a_spanish_sheet_of_depths_gives_the_clean_files_fit():
    clean = theis_csv()
    rows = [map(float, line.split(",")) for line in clean.decode().split()[1:]]
    body = "".join(f"{minutes * 60:,.1f};{1250 + 100 * fall:,.1f}\r\n" for minutes, fall in rows)
    body = body.translate(str.maketrans(".,", ",."))
    typed = f"Nivel estático: 12,50 m\r\n\r\nTiempo;Nivel dinámico\r\n(s);(cm)\r\n{body}"
    first, second = (
        fit_file(file, 500, 30, "theis").result["parameters"]["transmissivity"]["value"]
        for file in (clean, typed.encode("cp1252"))
    )
    assert second == pytest.approx(first, rel=1e-7) and first == pytest.approx(100, rel=1e-3)


def damaged(chance, file):
    data = bytearray(file)
    pieces = [
        b'"',
        b",",
        b";",
        b"\n",
        b"\t",
        b"-",
        b":",
        b"9999",
        b"e99",
        b"\xff",
        b" ",
        b"0",
        b"/",
    ]
    for _ in range(chance.randint(1, 6)):
        at, size = chance.randrange(len(data) + 1), chance.choice([0, 1, 1, 5, 60])
        data[at : at + size] = chance.choice([*pieces, b"", data[at // 2 : at // 2 + size]])
    return bytes(data)


@pytest.mark.parametrize("reader", [shown, read_wells, lambda file: read(file, pumping_test(60))])
def test_a_damaged_file_is_read_or_refused_and_never_crashes(reader):
    chance, refused = random.Random(6), 0
    wells = b"id,x,y,crs,radius_m\na,346000,6297400,32719,0.1\nb,,,,4 in\n"
    for _ in range(100):
        file = damaged(chance, wells if reader is read_wells else written_any_way(chance)[0])
        refused += 1
        with suppress(InputError):
            reader(file)
            refused -= 1
    assert 0 < refused < 100


@pytest.mark.parametrize(
    "row",
    ["{},{},", "{};{};ñ", '"{}","{}",""', " {} \t  {}\t", "{:>9} {:>12}  7", '{},{},"a,\nb"'],
)
def test_the_far_end_of_a_long_file_is_read_as_its_start_is(row):
    count = 30_000
    lines = [row.format("t_min", "s_m")] + [row.format(n, n / 1024) for n in range(count)]
    lines[0] = lines[0].replace("  7", "  T")
    lines[-9] = row.format(count - 9, "none")
    upload = read("\r\n".join(lines))
    kept = [n for n in range(count) if n != count - 9]
    assert list(upload.series["P30"].drawdown) == [n / 1024 for n in kept]
    line = (count - 8) * (1 + row.count("\n")) + 1
    assert upload.warnings[0].message.endswith(f"line {line}.")
