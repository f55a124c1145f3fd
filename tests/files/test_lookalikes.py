"""Rows and columns that look like data and are not, and the reverse."""

import pytest


@pytest.fixture
def read(run, tmp_path):
    def reading(text, sheet="dish", command="read"):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return run(f"{command} t.csv --sheet {sheet} --json")

    return reading


def column(outcome, name):
    return [row["values"].get(name, {}).get("value") for row in outcome.json.get("rows", [outcome.json])]


def said(outcome):
    return " ".join(outcome.json["warnings"])


@pytest.mark.parametrize(
    "header, cells, place, unused",
    [
        ("Region", "South", (50, 5, 19), "Region"),
        ("Coast", "West", (50, 5, 19), "Coast"),
        ("Hemisphere", "South", (-50, 5, 19), ""),
        ("E/W", "W", (50, -5, 19), ""),
    ],
)
def test_a_hemisphere_is_no_region_and_serves_one_coordinate(read, header, cells, place, unused):
    outcome = read(f"Site,Lat (deg),Lon (deg),{header},Sat (deg)\na,50,5,{cells},19\n", "look")
    found = [column(outcome, name)[0] for name in ("latitude", "longitude", "satellite_longitude")]
    assert found == pytest.approx(place)
    assert unused in said(outcome) and bool(unused) == bool(said(outcome))


def test_minutes_under_a_header_that_spans_them(read):
    outcome = read("Lat (deg),,,Lon (deg),,\n33,54,S,3,42,W\n", "look")
    assert column(outcome, "latitude") + column(outcome, "longitude") == pytest.approx([-33.9, -3.7])
    assert column(read("Lat (deg),Lon (deg),\n33,3,42\n", "look"), "longitude") == pytest.approx([3])


@pytest.mark.parametrize(
    "header, rows, unused",
    [
        ("name,measured,year", "{},{},2020", "year"),
        ("name,mean,sd,n", "{},{},1,3", "sd"),
        ("name,nominal,tape", "{},400,{}", "nominal"),
        ("name,Ann,Temp (C)", "{},{},20", "Temp"),
        ("name,trial,result", "{},1,{}", "trial"),
        ("name,reading,value", "{},1,{}", "reading"),
    ],
)
def test_a_fit_takes_only_columns_of_readings(read, header, rows, unused):
    lines = [rows.format(f"{name} (mm)", value) for name, value in (("diameter", 600), ("depth", 60), ("depth", 60))]
    outcome = read("\n".join([header, *lines]), command="fit measurements")
    assert outcome.values["focal_length"] == pytest.approx(375) and unused in said(outcome)


def test_a_fit_takes_readings_in_other_units_and_rows_of_unequal_length(read):
    for text, count in (
        ("name,tape (mm),rule (in)\ndiameter,609.6,24\ndepth,76.2,3\n", 4),
        ("diameter (in),24,24,24\ndepth (in),3,3\n", 5),
    ):
        outcome = read(text, command="fit measurements")
        assert outcome.values["focal_length"] == pytest.approx(304.8)
        assert len(outcome.json["tables"]["residuals"]) == count


@pytest.mark.parametrize("last", ["SD,212,28,", "Range,300,40,", "n,2,2,", "Max,900,100,", "c,750,80,average"])
def test_statistics_under_a_table_are_left_out(read, last):
    outcome = read(f"Name,Diameter (mm),Depth (mm),Note\na,600,60,\nb,900,100,\n{last}\n")
    assert column(outcome, "diameter") == [600, 900] and "line 4" in said(outcome)


def test_a_record_may_be_called_max_or_average(read):
    outcome = read("Name,Diameter (mm),Depth (mm),State\nMax,600,60,\nb,900,100,\nMin,800,90,average\n")
    assert column(outcome, "diameter") == [600, 900, 800] and not said(outcome)


def test_rows_under_a_header_that_is_not_known_do_not_take_the_one_above(read):
    first = "Diameter (mm),Depth (mm)\n600,60\n"
    other = read(first + "\nCable,Price\n100,30\n")
    assert column(other, "diameter") == [600] and "line 5" in said(other)
    partly = read(first + "Diameter (in),Tiefe (in)\n36,4\n")
    assert column(partly, "diameter") == [600, 914.4] and column(partly, "depth") == [60, None]
    assert "Tiefe" in said(partly)


@pytest.mark.parametrize(
    "text, unused",
    [
        ("Wirkungsgrad,0.65\nDiameter,60,cm\nDepth,60,mm", "Wirkungsgrad"),
        ("name,measured,unit,year\nDiameter,60,cm,2020\nDepth,60,mm,2020", "year"),
        ("Diameter,60 cm,,Focal length,40 cm\nDepth,6 cm,,Wavelength,3 cm", "column 5"),
        ("Units,metric\nDiameter,60,cm\nDepth,60,mm", ""),
        ("Parameter,Value (mm)\nDiameter,600\nDepth,60", ""),
        ("diameter = 60 cm\ndepth = 60 mm", ""),
        ("Diameter (cm)  Depth (mm)\n60  60", ""),
        ("Diameter,Depth,Unit\n60,6,cm", ""),
    ],
)
def test_one_design_in_other_layouts(read, text, unused):
    outcome = read(text + "\n")
    assert column(outcome, "focal_length") == pytest.approx([375])
    assert unused in said(outcome) and bool(unused) == bool(said(outcome))


@pytest.mark.parametrize(
    "text",
    [
        "name,value,tolerance,unit\nDiameter,600,-,mm\nDepth,60,±3,mm",
        "name,value,unit,tolerance (%)\nDiameter,600,mm,\nDepth,60,mm,5",
        "name,nominal,unit,tolerance (mm)\nDiameter,60,cm,1\nDepth,6,cm,3",
        "Diameter,600,±,1,mm\nDepth,60,±,3,mm",
    ],
)
def test_the_errors_of_a_list_are_no_second_design(read, text):
    depth = read(text + "\n").json["values"]["depth"]
    assert (depth["value"], depth["uncertainty"]) == pytest.approx((60, 3))


@pytest.mark.parametrize(
    "text, cause",
    [
        ('Diameter (mm),Depth (mm),Note\n600,60,"\n900,100,"\n', "quotation mark"),
        ("name,value,unit\nDiameter,60,cm\nEfficiency,,0.65\n", "line 3, column 3"),
        ("Dish,,Feed\nDiameter (cm),Depth (mm),Diameter (mm)\n60,70,30\n", "another column"),
    ],
)
def test_what_would_lose_or_swap_a_value_is_refused(read, text, cause):
    assert cause in read(text).err


def test_results_of_a_table_with_spaces_are_written_with_commas(read, run, tmp_path):
    read("diameter_cm depth_mm\n60 60\n")
    run("read t.csv --sheet dish -o out.csv")
    assert column(run("read out.csv --sheet dish --json"), "focal_length") == pytest.approx([375])
