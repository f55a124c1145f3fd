"""The field in the aperture for any source and antenna, and the integrals over it.

(X, Y) is a point of the aperture over 2 f. The field there is built along its ray: the source's far field,
the feed's pattern, the spreading, and the turn that each mirror gives the field.
"""

from enum import IntEnum

from sympy import Expr, Integral, Matrix, Rational, atan, besselj, cos, factor, pi, sin, sinc, sqrt, symbols, zeros

from calcgraph import Greatest, Select, formula, integration_variable

from ..reflectors.gaussian import gaussian_field
from .fields import (
    FEED_POINT,
    PARABOLOID,
    SUBREFLECTOR,
    X_AXIS,
    Y_AXIS,
    Z_AXIS,
    M,
    X,
    Y,
    ray,
    source_field,
    spreading,
    t,
)


class Arrangement(IntEnum):
    """How the source's dipoles lie. x is in the plane of the offset, and z is the feed's axis."""

    ELECTRIC_X = 0  # and the magnetic dipole along y
    ELECTRIC_Y = 1  # and the magnetic dipole along -x
    ELECTRIC_Z = 2  # alone
    MAGNETIC_Z = 3  # alone


NONE = zeros(3, 1)
DIPOLES = {  # (electric, magnetic)
    Arrangement.ELECTRIC_X: (X_AXIS, Y_AXIS),
    Arrangement.ELECTRIC_Y: (Y_AXIS, -X_AXIS),
    Arrangement.ELECTRIC_Z: (Z_AXIS, NONE),
    Arrangement.MAGNETIC_Z: (NONE, Z_AXIS),
}
ARRANGEMENTS = tuple(DIPOLES.values())
POLARIZED_ALONG_Y = (Arrangement.ELECTRIC_Y, Arrangement.MAGNETIC_Z)

k = symbols("k", real=True)  # the arrangement
p, m = symbols("p m", real=True)  # the strengths of the electric and the magnetic dipole
size_x, size_y = symbols("a_x a_y", real=True)  # of the mouth along and across its electric field, in wavelengths
alpha = symbols("alpha", real=True)  # a Gaussian feed's power falls as exp(-alpha angle^2)
FEED = (t, M, k, p, m, size_x, size_y, alpha)


def by_arrangement(electric_x: Expr, electric_y: Expr, electric_z: Expr, magnetic_z: Expr) -> Expr:
    return Select(k, electric_x, electric_y, electric_z, magnetic_z)


# The source's far field toward (X, Y).
_fields = [p * source_field(electric, NONE) + m * source_field(NONE, magnetic) for electric, magnetic in ARRANGEMENTS]
_SOURCE = "part of the field of dipoles of strengths p and m, in arrangement k (Eqs. 1-4, 51-53, 85)"
source_x = formula(
    "source_x", (X, Y, k, p, m), by_arrangement(*(x for x, _ in _fields)), latex="S_x", meaning=f"The x {_SOURCE}"
)
source_y = formula(
    "source_y", (X, Y, k, p, m), by_arrangement(*(y for _, y in _fields)), latex="S_y", meaning=f"The y {_SOURCE}"
)

# A waveguide's mouth is even along its electric field and has a cosine across it, along the broad wall.
ray_x, ray_y, _ = ray(X, Y)
across = pi * by_arrangement(electric_x=size_y * ray_y, electric_y=size_y * ray_x, electric_z=0, magnetic_z=0)
along = pi * by_arrangement(electric_x=size_x * ray_x, electric_y=size_x * ray_y, electric_z=0, magnetic_z=0)
gaussian = gaussian_field(alpha, 2 * atan(sqrt(X**2 + Y**2)))
feed_pattern = formula(
    "feed_pattern",
    (X, Y, k, size_x, size_y, alpha),
    sinc(along) * pi / 4 * (sinc(across + pi / 2) + sinc(across - pi / 2)) * gaussian,
    latex="F",
    meaning="Eq. 84's pattern of a TE10 mouth (sizes in wavelengths), times a Gaussian; 1 when these are zero",
)

# The ray to (X, Y) as the tilted feed sees it, and the turn that the paraboloid gives its field.
_IN_FEED, _TURN = "The ray in the feed's coordinates (Appendix A)", "of the turn that reflection gives the field"
feed_x = formula("feed_x", (X, Y, t), factor(FEED_POINT[0]), latex="X'", meaning=_IN_FEED)(X, Y, t)
feed_y = formula("feed_y", (X, Y, t), factor(FEED_POINT[1]), latex="Y'", meaning=_IN_FEED)(X, Y, t)
cosine = formula("turn_cosine", (X, Y, t), factor(PARABOLOID[0, 0]), latex="R_c", meaning=f"The cosine {_TURN}")(
    X, Y, t
)
sine = formula("turn_sine", (X, Y, t), factor(PARABOLOID[1, 0]), latex="R_s", meaning=f"The sine {_TURN}")(X, Y, t)

# The aperture's field. A subreflector of magnification M takes the ray from (X', Y') / M.
from_feed = (feed_x / M, feed_y / M)
strength = spreading(X, Y, feed_x, feed_y, M) * feed_pattern(*from_feed, k, size_x, size_y, alpha)
radiated = Matrix([source_x(*from_feed, k, p, m), source_y(*from_feed, k, p, m)])
field_x, field_y = Matrix([[cosine, -sine], [sine, cosine]]) * SUBREFLECTOR * radiated
main_field = formula(
    "main_field",
    (X, Y, *FEED),
    strength * by_arrangement(*(field_y if each in POLARIZED_ALONG_Y else field_x for each in Arrangement)),
    latex="E_{mp}",
    meaning="The main-polarized field at the aperture point 2 f (X, Y)",
)
cross_field = formula(
    "cross_field",
    (X, Y, *FEED),
    strength * by_arrangement(*(field_x if each in POLARIZED_ALONG_Y else field_y for each in Arrangement)),
    latex="E_{cp}",
    meaning="The cross-polarized field at the aperture point 2 f (X, Y)",
)

# Every field is mirror-symmetric about the plane of the offset, so half the aperture suffices.
centre, radius = symbols("X_0 R", real=True)
r, xi = integration_variable("r", 12, 14), integration_variable(r"\xi", 12, 14)
_point = (centre + radius * r * cos(xi), radius * r * sin(xi), *FEED)
APERTURE = (centre, radius, *FEED)
MAIN_INTEGRAND = main_field(*_point) * r
WHOLE_INTEGRAND = sqrt(main_field(*_point) ** 2 + cross_field(*_point) ** 2) * r
_main = Integral(MAIN_INTEGRAND, (xi, 0, pi), (r, 0, 1))

efficiency = formula(
    "efficiency_of",
    APERTURE,
    (_main / Integral(WHOLE_INTEGRAND, (xi, 0, pi), (r, 0, 1))) ** 2,
    latex=r"\eta",
    meaning="Eq. 74, over the disc that the feed's cone lights in the aperture",
)

# The cross-polar field is a sine series in azimuth, and each term radiates through a Bessel function.
u, phi = integration_variable("u", 25), integration_variable(r"\varphi", 11)


def _harmonic(order: int) -> Expr:
    around = Integral(cross_field(*_point) * sin(order * xi), (xi, 0, pi))
    return 2 * Integral(around * besselj(order, u * r) * r, (r, 0, 1)) * sin(order * phi)


_cross_power = (_harmonic(1) - _harmonic(3)) ** 2 + (_harmonic(2) - _harmonic(4)) ** 2
cross_polar_ratio = formula(
    "cross_polar_ratio",
    APERTURE,
    Greatest(Greatest(_cross_power, phi, pi * Rational(1, 12), pi / 2), u, 1, 7) / _main**2,
    latex=r"\chi",
    meaning=(
        "The strongest cross-polar power in the far field over the main power on the axis; u = pi D sin(theta) / lambda"
    ),
)
