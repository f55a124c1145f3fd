"""The textbook feed whose power pattern is cos^n in front and nothing behind."""

from sympy import Max, cos, pi

from calcgraph import Sheet, log10

from .. import sketches
from ..reflectors.dish import feed_taper, half_angle
from ..sources import PUBLISHER, TEMPLATES
from .efficiency import APERTURE_THEORY, add_efficiency
from .fed_dish import fed_dish

cosine_feed = Sheet(
    "cosine-feed",
    "A cos^n feed on a dish",
    example={"diameter": "10 m", "f_over_d": "0.5", "frequency": "3 GHz", "feed_exponent": "2"},
    publisher=PUBLISHER,
    templates=TEMPLATES,
)
cosine_feed.include(fed_dish)
cosine_feed.group("Feed")
n = cosine_feed.variable("feed_exponent", "n", "", "Exponent n of the power pattern", above=0)
gain = cosine_feed.variable("feed_gain", "G_h", "dBi", "Gain of the feed alone")
cosine_feed.equation("Pattern toward the rim", feed_taper, -10 * n * log10(cos(half_angle)), source=APERTURE_THEORY)
cosine_feed.equation("Gain of the feed", gain, 10 * log10(2 * (n + 1)), source=APERTURE_THEORY)
add_efficiency(cosine_feed, lambda theta: Max(cos(theta), 0) ** (n / 2), 1 / (n + 1), 1 - cos(half_angle) ** (n + 1))
cosine_feed.refuse(half_angle >= pi / 2, "A cos^n feed sends nothing past 90 degrees: f/D must be over 0.25.")
cosine_feed.lead_with("Geometry", "Offset dish", "Frequency", "Feed", "Illumination", "Efficiency on the dish")
cosine_feed.present(
    inputs="diameter f_over_d frequency feed_exponent",
    results="edge_taper spillover_efficiency taper_efficiency total_efficiency illuminated_gain",
    sketch=sketches.dish,
)
cosine_feed.needs("total_efficiency")
cosine_feed.solves_from("feed_exponent")
