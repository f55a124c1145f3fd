"""`verify` can fail."""

import copy
import math
from dataclasses import replace

import pytest
import sympy as sp

from calcgraph import FAILED, Sheet, constant, log10, verify
from calcgraph.numeric import codegen
from dishcalc import dish
from dishcalc.catalog import BUILT_IN, load_sheet
from dishcalc.crosspolar import aperture, claims
from dishcalc.satellite.beam import bessel_lambda

UNITS = {"gain": "dBi", "power": "dBW", "other": "dBm", "loss": "dB", "angle": "deg", "share": "", "tone": "Hz"}
UNITS |= {"spin": "rpm", "time": "s", "watts": "W", "merit": "dB/K", "heat": "K"}
WATT, MILLIWATT, KELVIN = constant("W", 1, "W"), constant("mW", 1, "mW"), constant("K", 1, "K")


def failures(sheet):
    return [finding for finding in verify(sheet) if finding.verdict == FAILED]


@pytest.mark.parametrize(
    ("relation", "slip"),
    [
        (lambda s: (s["gain"], s["power"] + s["other"]), "unlike levels"),
        (lambda s: (s["gain"], s["loss"] + s["angle"]), "an angle with a level"),
        (lambda s: (s["loss"], s["gain"] + s["share"]), "a level with a ratio"),
        (lambda s: (s["share"], 1 + s["angle"]), "an angle with a ratio"),
        (lambda s: (s["tone"], s["spin"]), "radians with cycles"),
        (lambda s: (s["share"], sp.sin(s["tone"] * s["time"])), "of cycles"),
        (lambda s: (s["other"], 10 * log10(s["watts"] / MILLIWATT)), "out by 30 dB"),
        (lambda s: s["angle"] > 20, "20*pi/180"),
        (lambda s: s["power"] > s["gain"], "unlike levels"),
        (lambda s: (s["power"], s["other"] + s["gain"] - s["loss"]), ""),
        (lambda s: (s["loss"], s["power"] - s["other"]), ""),
        (lambda s: (s["other"], 10 * log10(s["watts"] / WATT)), ""),
        (lambda s: (s["merit"], s["gain"] - 10 * log10(s["heat"] / KELVIN)), ""),
        (lambda s: (s["power"], 10 * log10(s["heat"] / KELVIN) - 228.6), ""),
        (lambda s: (s["spin"], 2 * math.pi * s["tone"]), ""),
        (lambda s: (s["angle"], s["spin"] * s["time"] - s["share"] * sp.sin(s["angle"])), ""),
        (lambda s: (s["angle"] > sp.pi / 9) & (s["angle"] < 0.5) & (s["power"] > 20), ""),
    ],
)
def test_slips_that_dimensions_cannot_show(relation, slip):
    sheet = Sheet("slips")
    for name, unit in UNITS.items():
        sheet.variable(name, "x", unit, "")
    sides = relation(sheet)
    sheet.equation("Law", *sides) if isinstance(sides, tuple) else sheet.advise(sides, "Take care.")
    assert [slip in finding.detail for finding in failures(sheet)] == ([True] if slip else [])


def test_zeros_and_defaults_are_varied():
    sheet = Sheet("sum", example={"a": 3, "b": 0})
    a, b, c = (sheet.variable(name, name, "", "") for name in "abc")
    sheet.equation("Sum", c, a + b)
    sheet.claim("False", (c, a - 7 * b))
    sheet.claim("A stated special case", (c, a), given={"a": 3, "b": 0})
    own = Sheet("own", example=dish.example)
    own.include(dish)
    own.claim("No surface loss", (own["surface_loss"], 0))
    own.claim("Always 10 dB", (own["edge_taper"], 10))
    assert [each.subject for each in failures(sheet) + failures(own)] == ["False", "No surface loss", "Always 10 dB"]


FLARE_E = "Length of the flare in the E plane; Flare in the E plane; Broad plates"
PLATES = "Corner edges; Broad plates; Side plates"
RIMS = "Bottom string; Top string; Height of the bottom rim; Height of the top rim"
# For each sheet, in the order of its claims: the equations that each rests on.
RESTS_ON = {
    "dish": ["Parabola; Focal ratio; Half angle; Space loss"],
    "offset": [
        "Focal length; Clearance",
        "Focal length; Clearance; Top rim; Height of the bottom rim; Height of the top rim",
        RIMS,
        f"{RIMS}; Opening angle; Angle to the bottom rim; Angle to the top rim; Top rim",
    ],
    "sector-horn": [PLATES, FLARE_E],
    "pyramidal-horn": [PLATES, FLARE_E, "Length of the flare in the H plane; Flare in the H plane; Side plates"],
    "round-horn": ["Length of the flare; Flare; Wall of the cone", "Outer radius; Inner radius; Sector; Flare"],
    "cassegrain": [
        "Magnification; Angle at the feed; Rim of the subreflector; Semi-axis; Conjugate semi-axis; Vertex to focus"
    ],
    "look": ["Range for an elevation; Angle at the Earth's centre", "Range; Angle east; Angle north"],
}


def test_every_claim_on_solutions_is_listed():
    counts = {name: sum(claim.over is None for claim in load_sheet(name).claims) for name in BUILT_IN}
    assert {name: count for name, count in counts.items() if count} == {n: len(each) for n, each in RESTS_ON.items()}


@pytest.mark.parametrize(
    ("name", "index"),
    [
        pytest.param(name, index, marks=pytest.mark.slow if name in ("look", "round-horn") else ())
        for name, each in RESTS_ON.items()
        for index in range(len(each))
    ],
)
def test_a_claim_breaks_with_each_equation_that_it_rests_on(name, index):
    original = load_sheet(name)
    claim = original.claims[index]
    for title in RESTS_ON[name][index].split("; "):
        sheet = copy.copy(original)
        sheet.plans, sheet.claims = {}, [claim]
        assert any(each.name == title for each in original.equations)
        # Short cuts would show the fault by a conflict; the claim must show it by itself.
        kept = [each for each in original.equations if name == "look" or not each.follows]
        sheet.equations = [replace(each, rhs=each.rhs * 1.03) if each.name == title else each for each in kept]
        assert claim.name in [each.subject for each in failures(sheet)], title


@pytest.mark.parametrize(
    ("name", "formula"),
    [("beam", bessel_lambda)]
    + [
        ("polarization", each)
        for each in (aperture.source_x, aperture.source_y, aperture.main_field, aperture.cross_field)
    ]
    + [("polarization", each.func) for each in (aperture.feed_x, aperture.feed_y, aperture.cosine, aperture.sine)],
    ids=lambda each: getattr(each, "__name__", each),
)
def test_an_identity_breaks_with_each_formula_that_it_rests_on(name, formula, monkeypatch):
    def forget():
        codegen._compile.cache_clear()
        codegen._by_name.cache_clear()

    monkeypatch.setattr(formula, "body", formula.body * 1.03)
    forget()
    try:
        assert any(finding.verdict == FAILED for finding in verify(load_sheet(name)))
    finally:
        forget()


@pytest.mark.parametrize(("helper", "place"), [("lit_disc", "Eqs. 81 and 82"), ("aperture_field", "Eq. 28")])
def test_an_identity_breaks_with_the_geometry(helper, place, monkeypatch):
    true, sheet = getattr(claims, helper), copy.copy(load_sheet("polarization"))
    monkeypatch.setattr(claims, helper, lambda *arguments: true(*arguments[:-1], 1.03 * arguments[-1]))
    sheet.claims = [each for each in sheet.claims if each.source.place == place]
    assert len(failures(sheet)) == 1


@pytest.mark.parametrize("in_degrees", [False, True])
def test_handbook_rules_in_degrees_are_flagged_unless_they_say_so(in_degrees):
    sheet, degree = Sheet("rules"), constant("deg", 1, "deg") if in_degrees else 1
    angle, width = (sheet.variable(name, name, "deg", "") for name in ("angle", "width"))
    wavelength, size = (sheet.variable(name, name, "mm", "") for name in ("wavelength", "size"))
    sheet.equation("Envelope", sheet.variable("envelope", "G", "dBi", ""), 29 - 25 * log10(angle / degree))
    sheet.equation("Rule", width, 70 * degree * wavelength / size)
    sheet.equation("Airy", sheet.variable("null", "n", "deg", ""), 1.22 * wavelength / size)
    found = " ".join(each.detail for each in verify(sheet))
    assert ["logarithm of angle" in found, "70*pi/180" in found, "Airy" in found] == [not in_degrees] * 2 + [False]
