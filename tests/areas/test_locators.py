import pytest

from calcgraph import InputError
from dishcalc.geography.locators import locator_centre


@pytest.mark.parametrize(
    ("text", "latitude", "longitude"),
    [
        ("JO", 55, 10),
        ("jo62", 52.5, 13),
        ("JO62qm", 52 + 31.25 / 60, 13 + 22.5 / 60),
        (" Jo62 QM 47", 52 + 31.875 / 60, 13 + 22.25 / 60),
        ("AA00aa00aa", -90 + 0.3125 / 3600, -180 + 0.625 / 3600),
        ("RR99xx", 90 - 1.25 / 60, 180 - 2.5 / 60),
    ],
)
def test_a_locator_gives_the_middle_of_its_cell(text, latitude, longitude):
    assert locator_centre(text) == pytest.approx((latitude, longitude), abs=1e-10)


@pytest.mark.parametrize("text", ["", "J", "JO6", "SO62", "JO62qy", "62JO", "JO62qm47aa00"])
def test_anything_else_is_refused(text):
    with pytest.raises(InputError, match="Maidenhead"):
        locator_centre(text)
