"""`read` on users' own tables."""

import csv
import datetime
import zipfile

import openpyxl
import pytest

from calcgraph.tables import cells
from calcgraph.tables.formats import opening
from spreadsheets import saved_by_libreoffice

TABLE = 'Dish,Diameter (cm),depth [in],Frequency (GHz),Note\nKüche,40.64,2,10.368,5 °C\n"Roof, east",60.96,1.5,,\n'
FOCUS = [8 * 25.4, 24 * 25.4]
EUROPEAN = (
    "Dish;Diameter (cm);depth [in];Frequency (GHz);Note\r\nKüche;40,64;2;10,368;5 °C\r\nRoof, east;60,96;1,5;;\r\n"
)


def focal_lengths(outcome):
    return [row["values"]["focal_length"]["value"] if "values" in row else row["error"] for row in outcome.json["rows"]]


@pytest.mark.parametrize(
    "data",
    [
        TABLE.encode(),
        TABLE.encode("utf-8-sig"),
        TABLE.encode("utf-16"),
        TABLE.encode("utf-16-be"),
        EUROPEAN.encode("cp1252"),
        ("sep=;\r\n" + EUROPEAN).encode(),
        EUROPEAN.replace(";", "\t").encode("utf-16"),
        ("Survey of dishes, May\n\n,,,\n" + TABLE.replace("\nK", "\n\nK") + ",,,,\n").encode(),
        TABLE.replace("Diameter (cm)", " DIAMETER / CM ")
        .replace("depth [in]", "depth_in")
        .replace("\n", "\r")
        .encode(),
        TABLE.replace(" (cm)", "")
        .replace(" [in]", "")
        .replace(" (GHz)", "")
        .replace("Note\n", "Note\n,cm,in,GHz,\n")
        .encode(),
        TABLE.replace(" (cm)", "").replace("40.64", "16 in").replace("60.96", "2 ft").encode(),
    ],
)
def test_the_same_table_however_it_is_saved(run, tmp_path, data):
    (tmp_path / "t.csv").write_bytes(data)
    outcome = run("read t.csv --sheet dish --json")
    assert focal_lengths(outcome) == pytest.approx(FOCUS)
    first = outcome.json["rows"][0]
    assert first["values"]["frequency"]["value"] == 10_368 and first["labels"] == {"Dish": "Küche", "Note": "5 °C"}


@pytest.fixture
def spreadsheet(tmp_path):
    workbook = openpyxl.Workbook()
    workbook.active.append(["Read me first"])
    tab = workbook.create_sheet("Dishes")
    rows = [
        [406.4, 50.8, 0.55],
        [609.6, "1 1/2 in", None],
        [600, datetime.date(2026, 1, 4)],
        [600, "#DIV/0!"],
        [600, True],
    ]
    for row in [["My dishes"], [], ["Diameter (mm)", "Depth (mm)", "Efficiency (%)"], *rows]:
        tab.append(row)
    tab["C4"].number_format = "0%"
    workbook.save(tmp_path / "t.xlsx")
    return tmp_path / "t.xlsx"


@pytest.mark.parametrize("suffix", ["xlsx", "ods", "xls"])
def test_a_spreadsheet_has_its_bad_cells_named_and_the_rest_solved(run, spreadsheet, suffix):
    path = spreadsheet if suffix == "xlsx" else saved_by_libreoffice([spreadsheet], spreadsheet.parent, suffix)[0]
    outcome = run("read --sheet dish --json", path)
    found = focal_lengths(outcome)
    assert found[:2] == pytest.approx(FOCUS) and outcome.json["rows"][0]["values"]["efficiency"]["value"] == 0.55
    assert "Dishes!B6 holds a date" in found[2] and "Dishes!B7" in found[3] and "Dishes!B8" in found[4]
    assert "3 of 5 rows failed" in outcome.err


@pytest.mark.parametrize(
    "text",
    [
        "name,value,unit\nDiameter,16,in\ndepth,2,in\n",
        "diameter;16 in;as sold\ndepth (mm);50,8\n",
        "My dish\n\nNo,Parameter,Unit,Value\n1,Diameter,in,16\n2,Depth,in,2\n",
    ],
)
def test_a_name_value_unit_list_is_one_design(run, tmp_path, text):
    (tmp_path / "t.csv").write_text(text)
    assert run("read t.csv --sheet dish --json").values["focal_length"] == pytest.approx(FOCUS[0])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('diameter (mm),depth (mm)\n"1,250",64\n', "1.250 or 1250"),
        ("diameter (mm),depth (mm)\n450,64,5\n", "more fields than the header"),
        ("diameter,depth\n450,64\n", "no unit"),
        ("diameter (mm),depth (Hz)\n450,64\n", "line 1, column 2"),
        ("depth (mm),Depth (cm)\n450,64\n", "another column"),
        ("diamter (mm),dept (mm)\n450,64\n", "Did you mean diameter"),
        ("diameter (mm),depth (mm)\n", "no rows"),
        ("depth,64,mm\ndiameter,1,m\ndepth,65,mm\n", "line 1 and line 3"),
        ('diameter (mm),depth (mm)\n"450,64\n' + "450,64\n" * 30, "never closed"),
    ],
)
def test_a_doubtful_table_is_refused(run, tmp_path, text, words):
    (tmp_path / "t.csv").write_text(text)
    outcome = run("read t.csv --sheet dish")
    assert outcome.code == 2 and words in outcome.err


def test_semicolons_settle_the_decimal_comma_and_other_numbers_make_a_point_doubtful(run, tmp_path):
    (tmp_path / "t.csv").write_text("frequency （GHz）;f/D\n[GHz];-\n10,368;1\n", encoding="utf-8")
    assert run("read t.csv --sheet dish --json").json["rows"][0]["values"]["frequency"]["value"] == 10_368
    (tmp_path / "t.csv").write_text("frequency (MHz);f/D\n10.368;0,45\n")
    assert "ambiguous" in run("read t.csv --sheet dish").err
    (tmp_path / "t.csv").write_text("diameter (mm)\n1,250\n")
    assert run("read t.csv --sheet dish").code == 2


def test_a_misspelt_column_warns_and_an_error_column_counts(run, tmp_path):
    (tmp_path / "t.csv").write_text(
        "diameter (mm),depth (mm),depth ± (mm),frequncy (MHz)\n400,50,1,1000\n", encoding="utf-8"
    )
    content = run("read t.csv --sheet dish --json").json
    assert "Did you mean frequency" in content["warnings"][0]
    assert content["rows"][0]["values"]["focal_length"]["uncertainty"] == pytest.approx(4)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_the_output_keeps_every_column_and_labels_stay_text(run, tmp_path, suffix):
    (tmp_path / "t.csv").write_text("Survey\nlabel,diameter (mm),depth (mm),id\n=1+1,400,50,007\n<b>,400,-5,008\n")
    assert "=1+1" in run(f"read t.csv --sheet dish --units cm -o out.{suffix}").out
    if suffix == "csv":
        title, header, good, bad = csv.reader((tmp_path / "out.csv").read_text("utf-8-sig").splitlines())
        assert good[:4] == ["'=1+1", "400", "50", "007"] and bad[:3] == ["<b>", "400", "-5"]
    else:
        tab = openpyxl.load_workbook(tmp_path / "out.xlsx").active
        title, header, good, bad = map(list, tab.values)
        assert good[:4] == ["=1+1", 400, 50, "007"] and tab["A3"].data_type == "s" and bad[0] == "<b>"
    assert title[0] == "Survey" and float(good[header.index("focal_length (cm)")]) == 20
    assert good[-1] == "OK" and "above 0 mm" in bad[-1]


def test_an_input_is_never_written_over(run, tmp_path):
    (tmp_path / "t.csv").write_bytes(TABLE.encode())
    outcome = run("read t.csv --sheet dish -o ./t.csv")
    assert outcome.code == 2 and "input file" in outcome.err and (tmp_path / "t.csv").read_bytes() == TABLE.encode()


def test_damaged_encrypted_and_foreign_files_get_a_plain_message(run, spreadsheet, tmp_path):
    with zipfile.ZipFile(tmp_path / "letter.xlsx", "w") as archive:
        archive.writestr("word/document.xml", "<a/>")
    contents = {
        "cut.xlsx": spreadsheet.read_bytes()[:2000],
        "locked.xlsx": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500) + "EncryptedPackage".encode("utf-16-le"),
        "old.xls": b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500),
        "photo.csv": b"\x89PNG\r\n\x1a\n" + bytes(range(256)),
        "empty.csv": b"",
    }
    for name, data in contents.items():
        (tmp_path / name).write_bytes(data)
    expected = {
        "cut.xlsx": "cut short",
        "locked.xlsx": "encrypted",
        "old.xls": "old.xls",
        "photo.csv": "not a workbook",
    }
    expected |= {
        "empty.csv": "empty",
        "letter.xlsx": "not a workbook",
        "absent.csv": "No such file",
        ".": "Cannot read",
    }
    for name, words in expected.items():
        outcome = run(f"read {name} --sheet dish")
        assert outcome.code == 2 and words in outcome.err


@pytest.mark.slow
def test_past_a_limit_comes_a_refusal(run, tmp_path, spreadsheet, monkeypatch):
    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(cells.MAX_FILE_BYTES + 1)
    assert "over 200 MB" in run("read huge.csv --sheet dish").err
    (tmp_path / "long.csv").write_text("f/D\n" + "1\n" * cells.MAX_ROWS)
    assert "over 1,000,000 rows" in run("read long.csv --sheet dish").err
    (tmp_path / "wide.csv").write_text("f/D,b\n" + ("1," * 99 + "1\n") * (cells.MAX_CELLS // 100 + 1))
    assert "20,000,000 cells" in run("read wide.csv --sheet dish").err
    monkeypatch.setattr(opening, "MAX_UNPACKED_BYTES", 1000)
    assert "unpacks to over" in run("read --sheet dish", spreadsheet).err
    assert "5,000,000" in run("sweep dish diameter=1..2m depth=1..2cm --steps 3000").err
