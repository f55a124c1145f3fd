"""What `verify` proves about the derived fields: that they are the paper's legible equations."""

from collections.abc import Callable

from sympy import Expr, Matrix, Rational, symbols

from calcgraph import Sheet, unfold

from ..sources import DIJK
from .aperture import POLARIZED_ALONG_Y, Arrangement, cross_field, main_field
from .fields import M, X, Y, t

ALONG_X, ALONG_Y, ALONG_Z, MAGNETIC_Z = Arrangement
q = symbols("q", real=True)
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
TURN = Matrix([[0, -1], [1, 0]])


def aperture_field(arrangement: int, electric: Expr, magnetic: Expr, tilt: Expr = 0, magnification: Expr = 1) -> Matrix:
    """The derived x and y parts of the field of plain dipoles, without the factor 1 / rho."""
    arguments = (X, Y, tilt, magnification, arrangement, electric, magnetic, 0, 0, 0)
    parts = [unfold(each(*arguments)) * (1 + _square) for each in (main_field, cross_field)]
    return Matrix(parts[::-1] if arrangement in POLARIZED_ALONG_Y else parts)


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
    claim(
        "A magnetic dipole's field is the electric one's, turned a quarter turn",
        "Eqs. 55 to 59",
        lambda: (
            Matrix(
                [
                    aperture_field(ALONG_X, 0, 1, t),
                    aperture_field(ALONG_Y, 0, 1, t),
                    aperture_field(MAGNETIC_Z, 0, 1, t),
                ]
            ),
            Matrix(
                [
                    -TURN * aperture_field(ALONG_Y, 1, 0, t),
                    TURN * aperture_field(ALONG_X, 1, 0, t),
                    -TURN * aperture_field(ALONG_Z, 1, 0, t),
                ]
            ),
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
        lambda: (aperture_field(ALONG_X, 1, q, t).subs(t, 0), EQ_12 + q * Matrix([EQ_13[1], -EQ_13[0]])),
    )
    claim(
        "A Cassegrain has the field of its equivalent paraboloid",
        "Eq. 28",
        lambda: (
            aperture_field(ALONG_X, 1, q, 0, M) / (1 + _square),
            (aperture_field(ALONG_X, 1, q) / (1 + _square)).xreplace({X: X / M, Y: Y / M}),
        ),
    )
