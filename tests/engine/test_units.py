"""Every unit by every way in, against a table written from the units' definitions."""

import math
import subprocess
import sys
from decimal import Decimal

import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dishcalc
from calcgraph import KINDS, InputError, Sheet, constant, kind_of, log10, read_input, read_value
from dishcalc import dish
from dishcalc.catalog import BUILT_IN
from spreadsheets import PROGRAMS, recalculated


def times(factor, plus=0):
    return lambda x: factor * x + plus


def level_of(factor, decade=10):
    return lambda x: decade * math.log10(factor * x)


def power_of(reference):
    return lambda x: reference * 10 ** (x / 10)


DEGREE, INCH = math.pi / 180, 0.0254
ANGLES = {"deg": DEGREE, "rad": 1, "mrad": 1e-3, "arcmin": DEGREE / 60, "arcsec": DEGREE / 3600}
LENGTHS = {"mm": 1e-3, "cm": 0.01, "m": 1, "km": 1e3, "um": 1e-6, "in": INCH, "ft": 12 * INCH, "mil": INCH / 1000}
WATTS = {"W": 1, "mW": 1e-3, "kW": 1e3, "MW": 1e6}
DEGREES = {"K": times(1), "degC": times(1, 273.15), "degF": lambda x: (x + 459.67) / 1.8}


def scaled(factors, how=times):
    return {symbol: how(factor) for symbol, factor in factors.items()}


# For a variable declared in each unit: from a number in another unit to the base value.
TABLE = {
    "mm": scaled(LENGTHS | {"mi": 63360 * INCH}),
    "MHz": scaled({"Hz": 1, "kHz": 1e3, "MHz": 1e6, "GHz": 1e9, "THz": 1e12}) | {"dBHz": power_of(1)},
    "deg": scaled(ANGLES),
    "": scaled({"": 1, "%": 0.01}),
    "dB": {"dB": times(1)},
    "dBi": {"dBi": times(1), "dBd": times(1, 2.15), "W/W": level_of(1)},
    "dBW": {"dBW": times(1), "dBm": times(1, -30), "dBk": times(1, 30), "dB(uW)": times(1, -60)}
    | scaled(WATTS, level_of),
    "W": scaled(WATTS | {"uW": 1e-6}) | {"dBW": power_of(1), "dBm": power_of(1e-3)},
    "dBW/m^2": {"dBW/m^2": times(1), "dBm/m^2": times(1, -30), "dB(W/m2)": times(1), "dBm/cm²": times(1, 10)}
    | scaled({"W/m^2": 1, "mW/cm^2": 10}, level_of),
    "dBm/Hz": {
        "dBm/Hz": times(1, -30),
        "dBW/Hz": times(1),
        "dBm/MHz": times(1, -90),
        "mW/Hz": level_of(1e-3),
        "W/Hz": level_of(1),
    }
    | {"dBW/4kHz": times(1, -10 * math.log10(4000))},
    "dBHz": {"dBHz": times(1), "dB-Hz": times(1), "dBMHz": times(1, 60), "Hz": level_of(1), "kHz": level_of(1e3)},
    "dB/K": {"dB/K": times(1), "dBi/K": times(1), "1/K": level_of(1)},
    "dBuV/m": {"dBuV/m": times(1, -120), "dBV/m": times(1), "V/m": level_of(1, 20), "uV/m": level_of(1e-6, 20)},
    "dB/m": scaled({"dB/m": 1, "dB/km": 1e-3, "dB/100ft": 1 / 30.48, "Np/m": 8.685889638065037}),
    "K": DEGREES | {"mK": times(1e-3), "dBK": power_of(1)},
    "degC": DEGREES,
    "delta_degC": scaled({"K": 1, "delta_degC": 1, "delta_degF": 1 / 1.8, "°F": 1 / 1.8}),
    "kJ/(kg*K)": scaled({"kJ/(kg*K)": 1e3, "J/(g K)": 1e3, "J/(kg·°C)": 1, "J/kg/K": 1}),
    "W/(m^2*K)": scaled({"W/(m^2*K)": 1, "W/(m² K)": 1, "mW/(cm2*degF)": 18}),
}
PAIRS = [(declared, symbol) for declared, units in TABLE.items() for symbol in units]
IN_PINT = {"mil": "thou", "%": "percent", "°F": "delta_degF", "dB(uW)": "dBu", "dBi": "dB", "dBW/m^2": "dB"}
NOT_IN_PINT = "dBHz dBd W/W dBk dB(W/m2) dBm/cm² dBW/4kHz dB-Hz dBMHz dBi/K dBuV/m dBV/m dB/100ft Np/m dBK".split()


@pytest.fixture(scope="module")
def sheet():
    made = Sheet("units")
    for index, declared in enumerate(TABLE):
        value = made.variable(f"v_{index}", "v", declared, "")
        made.equation(str(index), made.variable(f"copy_{index}", "c", declared, ""), value)
    return made


def test_the_table_has_every_unit_of_every_kind():
    covered = {(kind_of(declared).base, kind_of(declared).level, symbol) for declared, symbol in PAIRS}
    assert {(kind.base, kind.level, unit.symbol) for kind in KINDS.values() for unit in kind.units} <= covered


@settings(max_examples=12)
@given(st.floats(0.01, 90))
def test_text_and_quantities_agree_with_the_table(sheet, number):
    for declared, symbol in PAIRS:
        name, expected = (
            f"v_{list(TABLE).index(declared)}",
            pytest.approx(TABLE[declared][symbol](number), rel=1e-12, abs=1e-11),
        )
        assert read_value(f"{number!r} {symbol}", kind_of(declared)).value == expected, symbol
        if symbol not in NOT_IN_PINT and not set(symbol) & set("(²·"):
            quantity = pint.Quantity(
                number, pint.get_application_registry().parse_units(IN_PINT.get(symbol, symbol), as_delta=False)
            )
            result = sheet.solve(**{name: quantity})
            assert result.base[name] == expected, symbol
            assert sheet.solve(**{name: result[name]}).base[name] == expected, symbol


@pytest.mark.slow
@pytest.mark.parametrize("program", PROGRAMS)
def test_the_drop_downs_agree_with_the_table(sheet, program, tmp_path):
    sheet.solve().to_excel(tmp_path / "units.xlsx")
    offered = [[unit.symbol for unit in kind_of(declared).units] for declared in TABLE]
    turns = [[units[turn % len(units)] for units in offered] for turn in range(max(map(len, offered)))]
    cases = [
        {
            f"{cell}_{i}": content
            for i, symbol in enumerate(turn)
            for cell, content in (("in_v", 7.5), ("unit_v", symbol or "-"))
        }
        for turn in turns
    ]
    for turn, shown in zip(turns, recalculated(tmp_path / "units.xlsx", cases, program), strict=True):
        for index, (declared, symbol) in enumerate(zip(TABLE, turn, strict=True)):
            assert shown[f"v_{index}"] == pytest.approx(7.5), symbol
            assert TABLE[declared][declared](shown[f"copy_{index}"]) == pytest.approx(TABLE[declared][symbol](7.5)), (
                symbol
            )


@pytest.mark.parametrize(
    ("declared", "text"),
    [("dBW", "0 W"), ("dBW", "3 dBm/Hz"), ("dB/m", "2 1/m"), ("mm", "3 dBm"), ("degC", "5 delta_degC"), ("dBi", "30")]
    + [("W/(m*K)", "2 W/m K"), ("rad/s", "1 Hz"), ("dBFS", "3 dBm")],
)
def test_a_unit_of_another_quantity_is_refused(declared, text):
    with pytest.raises(InputError):
        read_value(text, kind_of(declared))


def test_levels_add_up_whatever_they_were_declared_in():
    sheet = Sheet("noise")
    density, noise = (sheet.variable(name, "N", unit, "") for name, unit in (("density", "dBm/Hz"), ("noise", "dBm")))
    band, rate, run, loss = (
        sheet.variable(name, "x", unit, "")
        for name, unit in (("band", "kHz"), ("rate", "dB/m"), ("run", "m"), ("loss", "dB"))
    )
    sheet.equation("Noise", noise, density + 10 * log10(band / constant("Hz", 1, "Hz")))
    sheet.equation("Loss", loss, rate * run)
    result = sheet.solve(density="-161 dBm/Hz", band="100 kHz", rate="500 dB/km", run="10 m")
    assert (result.number("noise"), result.number("loss")) == pytest.approx((-111, 5))
    measured = sheet.solve(noise="100 ± 5 W").use_units(noise="mW")
    assert (measured.number("noise"), measured.sigma("noise")) == pytest.approx((1e5, 5e3))


@pytest.mark.parametrize(
    ("name", "text", "value", "sigma", "noted"),
    [
        ("efficiency", "0.65 ± 5 %", 0.65, 0.0325, True),
        ("efficiency", "65 ± 5 %", 0.65, 0.05, False),
        ("efficiency", "(0.9 ± 0.1) %", 0.009, 0.001, False),
        ("f_over_d", "1.2 ± 1 %", 1.2, 0.012, True),
    ],
)
def test_a_percentage_error_never_scales_a_plain_ratio(name, text, value, sigma, noted):
    result = dish.solve(**{name: text})
    assert (result.number(name), result.sigma(name)) == pytest.approx((value, sigma))
    assert any("share of the value" in warning for warning in result.warnings) == noted


@pytest.mark.parametrize(
    "options", [{"system": "cgs"}, {"system": "imperial"}, {"case_sensitive": False}, {"non_int_type": Decimal}]
)
def test_a_second_registry_changes_nothing(options):
    other = pint.UnitRegistry(**options)
    other.formatter.default_format = "~P"
    other.define("cubit = 45 * centimeter")
    for diameter in (other.Quantity(45, "centimeter"), other("45 centimeter"), other.Quantity(1, "cubit")):
        assert dish.solve(diameter=diameter).number("diameter") == pytest.approx(450)


def test_the_settings_of_the_users_registry_change_nothing():
    program = """
import pint
u = pint.UnitRegistry(system="imperial", case_sensitive=False, autoconvert_offset_to_baseunit=True)
u.formatter.default_format = "L"
pint.set_application_registry(u)
from dishcalc import load_sheet
for style in ("L", "~P"):
    u.formatter.default_format = style
    power = u.Quantity(50, "decibelmilliwatt")
    result = load_sheet("footprint").solve(diameter=45 * u.centimeter, power=power, frequency="12 GHz")
    found = result["diameter"].m_as("millimeter"), result["power"].m_as("watt"), result["frequency"].m_as("hertz")
    assert [round(each, 3) for each in found] == [450, 100, 12e9], found
"""
    subprocess.run([sys.executable, "-c", program], check=True)


@pytest.mark.parametrize(("unit", "si"), [("SFU", "W/m^2/Hz"), ("Jy", "W/m^2/Hz"), ("kg/100km", "kg/m")])
def test_a_unit_that_pint_lacks_comes_out_in_si(unit, si):
    sheet = Sheet("s")
    sheet.variable("x", "x", unit, "x")
    assert sheet.solve(x=f"3 {unit}")["x"].m_as(si) == pytest.approx(
        {"SFU": 3e-22, "Jy": 3e-26}.get(unit, 3e-5), rel=1e-12, abs=0
    )


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_result_reads_back_as_itself(name):
    sheet = getattr(dishcalc, name.replace("-", "_")) if name != "footprint" else dishcalc.load_sheet(name)
    result = sheet.solve(**sheet.example)
    for variable in (sheet.variables[each] for each in result if each in sheet.variables):
        again = read_input(variable, result[variable.name]).value
        assert again == pytest.approx(result.base[variable.name], rel=1e-12, abs=0), variable.name
