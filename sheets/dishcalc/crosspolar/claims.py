"""What `verify` proves about the derived fields: that they are the paper's legible equations."""

from collections.abc import Callable

from sympy import Expr, Matrix, Rational, cos, factor, symbols, tan

from calcgraph import Sheet, unfold

from ..sources import DIJK
from .aperture import POLARIZED_ALONG_Y, Arrangement, cross_field, main_field
from .fields import M, X, Y, azimuth_limit, lit_disc, t

ALONG_X, ALONG_Y, ALONG_Z, MAGNETIC_Z = Arrangement
q, half, offset, share = symbols("q half offset share", real=True)
RANGES = {X: (-1.0, 1.0), Y: (-1.0, 1.0), t: (0.0, 0.8), M: (1.5, 6.0), q: (0.0, 2.0)}

# The paper's trigonometry in stereographic coordinates, where it is rational.
_square = X**2 + Y**2
COS_PSI = (1 - _square) / (1 + _square)
SIN_PSI_COS_XI, SIN_PSI_SIN_XI = 2 * X / (1 + _square), 2 * Y / (1 + _square)
COS2_XI, SIN2_XI, SIN_2XI = X**2 / _square, Y**2 / _square, 2 * X * Y / _square
COS_OFFSET, SIN_OFFSET = (1 - t**2) / (1 + t**2), 2 * t / (1 + t**2)

_cross = -Rational(1, 2) * SIN_2XI * (1 - COS_PSI)
EQ_12 = Matrix([1 - COS2_XI * (1 - COS_PSI), _cross])
EQ_13 = Matrix([_cross, 1 - SIN2_XI * (1 - COS_PSI)])
EQ_14 = Matrix([SIN_PSI_COS_XI, SIN_PSI_SIN_XI])
EQ_55 = Matrix([_cross, COS2_XI * (1 - COS_PSI) - 1])
EQ_56 = Matrix([1 - SIN2_XI * (1 - COS_PSI), -_cross])
EQ_57 = Matrix([SIN_PSI_SIN_XI, -SIN_PSI_COS_XI])


def aperture_field(arrangement: int, electric: Expr, magnetic: Expr, tilt: Expr = 0, magnification: Expr = 1) -> Matrix:
    """The derived x and y parts of the field of plain dipoles, without the factor 1 / rho."""
    arguments = (X, Y, tilt, magnification, arrangement, electric, magnetic, 0, 0, 0)
    parts = [unfold(each(*arguments)) * (1 + _square) for each in (main_field, cross_field)]
    return Matrix(parts[::-1] if arrangement in POLARIZED_ALONG_Y else parts)


def traced_cassegrain() -> Matrix:
    """An x dipole's ray through both mirrors, by their Cartesian equations: where it lands over 2 f, and its field."""

    def mirrored(vector: Matrix, normal: Matrix) -> Matrix:
        return (vector - 2 * normal * normal.dot(vector) / normal.dot(normal)).applyfunc(factor)

    e = (M + 1) / (M - 1)  # with the semi-axis and the focal length as 1, the feed is 2 e below the focus
    leaving = (Matrix([2 * X * M, 2 * Y * M, M**2 - _square]) / (M**2 + _square)).applyfunc(factor)
    field = Matrix([1, 0, 0]) - leaving[0] * leaving
    to_mirror = factor((e**2 - 1) / (e * leaving[2] - 1))
    hit = to_mirror * leaving - Matrix([0, 0, 2 * e])
    normal = Matrix([hit[0], hit[1], -(hit[2] + e) * (e**2 - 1)]).applyfunc(factor)
    to_dish, field = mirrored(leaving, normal), mirrored(field, normal)
    from_focus = factor(2 / (1 - to_dish[2]))
    landing = from_focus * to_dish
    field = mirrored(field, Matrix([landing[0] / 2, landing[1] / 2, -1]).applyfunc(factor))
    weakening = (to_mirror - 2) / to_mirror / from_focus * (e + 1) / (e - 1)  # 1 on the axis
    return Matrix([landing[0] / 2, landing[1] / 2, *(weakening * field[:2, :])])


def _rim_on_the_disc() -> tuple[Expr, Expr]:
    ray_angle = offset + share * half
    (centre, radius), out = lit_disc(half, offset), tan(ray_angle / 2)
    return out**2 - 2 * out * centre * cos(azimuth_limit(ray_angle, half, offset)) + centre**2, radius**2


def declare(sheet: Sheet) -> None:
    def claim(name: str, place: str, sides: Callable[[], tuple[Expr, Expr]]) -> None:
        sheet.claim(name, sides, source=DIJK.at(place), over=RANGES)

    claim(
        "An x dipole on a symmetric dish gives the paper's field",
        "Eqs. 12, 76, 77",
        lambda: (aperture_field(ALONG_X, 1, 0), EQ_12),
    )
    claim(
        "A y dipole gives the paper's field, at any offset", "Eq. 13", lambda: (aperture_field(ALONG_Y, 1, 0, t), EQ_13)
    )
    # The feed's z axis points at the dish, against the paper's.
    claim("A z dipole gives the paper's field", "Eq. 14", lambda: (-aperture_field(ALONG_Z, 1, 0), EQ_14))
    claim(
        "An x dipole on an offset dish gives the paper's field",
        "Eq. 16",
        lambda: (aperture_field(ALONG_X, 1, 0, t), COS_OFFSET * EQ_12 + SIN_OFFSET * EQ_14),
    )
    claim(
        "A z dipole on an offset dish gives the paper's field",
        "Eq. 18",
        lambda: (-aperture_field(ALONG_Z, 1, 0, t), COS_OFFSET * EQ_14 - SIN_OFFSET * EQ_12),
    )
    # Our second arrangement has its magnetic dipole along -x.
    claim(
        "Magnetic dipoles along x, y and z give the paper's fields, at any offset",
        "Eqs. 55 to 59",
        lambda: (
            Matrix(
                [sign * aperture_field(each, 0, 1, t) for sign, each in ((-1, ALONG_Y), (1, ALONG_X), (-1, MAGNETIC_Z))]
            ),
            Matrix([COS_OFFSET * EQ_55 + SIN_OFFSET * EQ_57, EQ_56, COS_OFFSET * EQ_57 - SIN_OFFSET * EQ_55]),
        ),
    )
    claim(
        "The Huygens source has no cross-polar field on a symmetric dish",
        "Eqs. 68 and 69",
        lambda: (
            Matrix([*aperture_field(ALONG_X, 1, 1), *aperture_field(ALONG_Y, 1, 1)]),
            Matrix([1, 0, 0, 1]) * (1 + COS_PSI),
        ),
    )
    claim(
        "The Huygens source has none on a Cassegrain either",
        "Eqs. 70 and 71",
        lambda: (
            Matrix([aperture_field(ALONG_X, 1, 1, 0, M)[1], aperture_field(ALONG_Y, 1, 1, 0, M)[0]]),
            Matrix([0, 0]),
        ),
    )
    claim(
        "Zero offset gives the symmetric case, for any ratio of the dipoles",
        "Eqs. 12, 16 and 56",
        lambda: (aperture_field(ALONG_X, 1, q, t).subs(t, 0), EQ_12 + q * EQ_56),
    )
    claim(
        "A Cassegrain's field is that of a ray traced off the hyperboloid and the paraboloid",
        "Eq. 28",
        lambda: (Matrix([X, Y, *(aperture_field(ALONG_X, 1, 0, 0, M) / (1 + _square))]), traced_cassegrain()),
    )
    sheet.claim(
        "The paper's limits in azimuth lie on the rim of the disc that is integrated over",
        _rim_on_the_disc,
        source=DIJK.at("Eqs. 81 and 82"),
        over={half: (0.2, 0.7), offset: (0.8, 1.4), share: (-1.0, 1.0)},
    )
