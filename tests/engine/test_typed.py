import math

import pint
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from calcgraph import InputError
from calcgraph.quantities.typed import read_value
from calcgraph.quantities.units import KINDS, kind_of

DEG = math.pi / 180


@pytest.mark.parametrize(
    ("text", "kind", "expected"),
    [
        ("45cm", "length", 0.45),
        ("45 CM", "length", 0.45),
        ("1,5 m", "length", 1.5),
        ("1 000 mm", "length", 1.0),
        ("1\u202f000,5 mm", "length", 1.0005),
        ("1,250.5 mm", "length", 1.2505),
        ("1.250,5 mm", "length", 1.2505),
        ("0,250 m", "length", 0.25),
        ('18"', "length", 0.4572),
        ("18″", "length", 0.4572),
        ("1 1/2 in", "length", 0.0381),
        ("1½ in.", "length", 0.0381),
        ("1-1/2 inches", "length", 0.0381),
        ("5 ft 3 in", "length", 1.6002),
        ("5'-3 1/2\"", "length", 1.6129),
        ("−100 mm", "length", -0.1),
        ("50 µm", "length", 5e-5),
        ("4.5e2 mm", "length", 0.45),
        ("10.368 ghz", "frequency", 10.368e9),
        ("3456 mhz", "frequency", 3.456e9),
        ("58°", "angle", 58 * DEG),
        ("-0°30'", "angle", -0.5 * DEG),
        ("41°54'N", "latitude", 41.9 * DEG),
        ("S 33°52'30\"", "latitude", -33.875 * DEG),
        ("19W", "longitude", -19 * DEG),
        ("19.2 °E", "longitude", 19.2 * DEG),
        ("13 degrees", "longitude", 13 * DEG),
        ("30 dBi", "gain", 30),
        ("10 dBd", "gain", 12.15),
        ("55 %", "ratio", 0.55),
        ("1/4", "ratio", 0.25),
        ("5 mW", "power", 0.005),
        ("5 MW", "power", 5e6),
        ("50 dBm", "power", 100),
        ("-110 dBW/m²", "flux level", -110),
        ("-110 dBW/m2", "flux level", -110),
    ],
)
def test_a_typed_form_has_its_value(text, kind, expected):
    assert read_value(text, KINDS[kind]).value == pytest.approx(expected, rel=1e-14)


@pytest.mark.parametrize(
    "text", ["64 ± 1 mm", "64mm+-1mm", "64 mm +/- 1", "(64 ± 1) mm", "6.4 cm ± 1 mm", "64 mm ± 1.5625 %"]
)
def test_an_error_bar_is_read(text):
    reading = read_value(text, KINDS["length"])
    assert (reading.value, reading.uncertainty) == pytest.approx((0.064, 0.001))


@pytest.mark.parametrize(
    ("text", "half"), [("45 cm", 5e-3), ("45.0 cm", 5e-4), ("5 ft 3 in", 0.0127), ("1 1/2 in", 0.0254 / 32)]
)
def test_precision_is_half_the_last_digit(text, half):
    assert read_value(text, KINDS["length"]).half_digit == pytest.approx(half)


@pytest.mark.parametrize(
    ("text", "kind", "words"),
    [
        ("1,250 mm", "length", "1.250 or 1250"),
        ("5 mw", "power", "mW or MW"),
        ("5 mHz", "frequency", "milli and mega"),
        ("64", "length", "no unit"),
        ("(64) mm", "length", "not a number"),
        ("10", "level", "no unit"),
        ("19", "longitude", "no unit"),
        ("64Hz", "length", "unit of frequency"),
        ("30 deg", "level", "unit of angle"),
        ("19N", "longitude", "E or W"),
        ("-19W", "longitude", "sign"),
        ("5 ft 13 in", "length", "less than one ft"),
        ("41°75'", "angle", "less than one deg"),
        ("45 50 mm", "length", "more than one number"),
        ("1.2.3 mm", "length", "not a number"),
        ("1/0 in", "length", "fraction"),
        ("1e999 mm", "length", "exponent"),
        ("nan mm", "length", "not a number"),
        ("__import__('os')", "length", "not a number"),
    ],
)
def test_what_is_doubtful_is_refused(text, kind, words):
    with pytest.raises(InputError, match=words):
        read_value(text, KINDS[kind])


def test_a_known_decimal_mark_settles_a_lone_comma():
    assert [read_value("1,250 m", KINDS["length"], decimal=mark).value for mark in ",."] == [1.25, 1250]
    with pytest.raises(InputError, match="ambiguous"):
        read_value("1.250 m", KINDS["length"], decimal=",")


@pytest.mark.parametrize("kind", ["length", "frequency", "angle", "power"])
def test_the_unit_tables_agree_with_pint(kind):
    for unit in KINDS[kind].units:
        theirs = pint.Quantity(3.0, {"mil": "thou"}.get(unit.symbol, unit.symbol)).m_as(KINDS[kind].base)
        assert unit.to_base(3.0) == pytest.approx(theirs, rel=1e-12)


def test_other_units_come_from_pint():
    assert read_value("20 degC", kind_of("K")).value == pytest.approx(293.15)
    assert read_value("36 km/h", kind_of("m/s")).value == pytest.approx(10)


@settings(max_examples=1500)
@given(
    st.one_of(
        st.text(max_size=12),
        st.lists(
            st.sampled_from([*"0123456789 .,/+-±e'\"°%()^", "mm", "in", "ft", "dB", "dBm", "W", "N", "deg", "K"]),
            max_size=9,
        ).map("".join),
    ),
    st.sampled_from([*KINDS.values(), kind_of("K")]),
)
def test_any_text_gives_a_finite_number_or_a_plain_error(text, kind):
    try:
        reading = read_value(text, kind)
    except InputError:
        return
    assert math.isfinite(reading.value) and reading.half_digit >= 0 and (reading.uncertainty or 0) >= 0


@given(
    st.integers(0, 10**9),
    st.integers(1, 6).filter(lambda places: places != 3),
    st.sampled_from([",.", ".,", " ,", " ."]),
)
def test_every_locale_spells_the_same_number(whole, places, marks):
    number = whole / 10**places
    text = f"{number:,.{places}f}".translate(str.maketrans(",.", marks))
    assert read_value(f"{text} m", KINDS["length"]).value == number


def test_a_bare_number_under_a_unit_reads_as_it_does_with_the_unit_typed():
    for kind in KINDS.values():
        for unit in (unit for unit in kind.units if unit.symbol and unit.is_affine):
            for text in ("0", "-0.0", "45", "1.200", "-12.3456", "359.2", "0.1", "5.1e-05", "1.5E+02"):
                assert read_value(text, kind, unit) == read_value(f"{text} {unit.symbol}", kind)
