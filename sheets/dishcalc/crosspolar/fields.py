"""Aperture fields, derived by reflecting a source's field.

A direction is written as its stereographic point (X, Y) = tan(angle / 2) (cos xi, sin xi). Every field is
then a rational function, which SymPy reduces exactly, and a ray from the focus at (X, Y) meets the
aperture at 2 f (X, Y). A field is given by its parts along the images of the x and y axes, which are
the reference and cross polarizations of Ludwig's third definition.
"""

from sympy import ZZ, Expr, Matrix, Max, Min, acos, cos, eye, factor, sin, symbols, tan
from sympy.polys.fields import field

X, Y, t, M = symbols("X Y t M", real=True)  # t is the tangent of half the feed's offset angle
_RATIONAL, *_ = field((X, Y, t, M), ZZ)
X_AXIS, Y_AXIS, Z_AXIS = (eye(3)[:, index] for index in range(3))
_BACKWARD = Matrix.diag(1, 1, -1)  # the beam leaves along +z, so the focus looks along -z


def _reduced(matrix: Matrix) -> Matrix:
    return matrix.applyfunc(lambda entry: _RATIONAL.from_expr(entry).as_expr())


def ray(x: Expr, y: Expr) -> Matrix:
    """The unit vector of a stereographic point about +z."""
    return Matrix([2 * x, 2 * y, 1 - x**2 - y**2]) / (1 + x**2 + y**2)


def transverse(x: Expr, y: Expr) -> Matrix:
    """The two unit vectors across that ray, as columns."""
    return _TRANSVERSE.xreplace({X: x, Y: y})


_TRANSVERSE = _reduced(ray(X, Y).jacobian([X, Y]) * (1 + X**2 + Y**2) / 2)


def reflected(fields: Matrix, arriving: Matrix, leaving: Matrix) -> Matrix:
    """Fields after the mirror that turns one ray into the other: the normal part stays, the rest reverses."""
    normal = _reduced(leaving - arriving)
    return _reduced(2 * normal * _reduced(normal.T * fields / normal.dot(normal)) - fields)


def source_field(electric: Matrix, magnetic: Matrix) -> Matrix:
    """The far field toward (X, Y) of an electric and a magnetic dipole (Eqs. 1 to 4 and 51 to 53)."""
    direction = ray(X, Y)
    return _reduced(_TRANSVERSE.T * (electric + magnetic.cross(direction))).applyfunc(factor)


# Appendix A: the feed's axes, turned about y by the offset angle, in the paraboloid's.
FEED_AXES = _BACKWARD * Matrix([[1 - t**2, 0, 2 * t], [0, 1 + t**2, 0], [-2 * t, 0, 1 - t**2]]) / (1 + t**2)
_to_dish = _BACKWARD * ray(X, Y)
_seen_by_feed = _reduced(FEED_AXES.T * _to_dish)
FEED_POINT = _reduced(_seen_by_feed[:2, :] / (1 + _seen_by_feed[2]))
"""Where the ray to the aperture point (X, Y) lies in the feed's own coordinates."""

PARABOLOID = -reflected(_reduced(FEED_AXES * transverse(*FEED_POINT)), _to_dish, Z_AXIS)[:2, :]
"""Turns the feed's two parts into the aperture's x and y parts. The sign common to all is dropped."""

SUBREFLECTOR = -_reduced((_BACKWARD * _TRANSVERSE).T * reflected(transverse(X / M, Y / M), ray(X / M, Y / M), _to_dish))
"""The same for a hyperboloid, which sends the feed's ray (X, Y) / M on as if from the focus toward (X, Y)."""


def spreading(x: Expr, y: Expr, feed_x: Expr, feed_y: Expr, magnification: Expr) -> Expr:
    """The field's weakening up to the aperture point (x, y): 1 / rho, times the hyperboloid's true spreading."""
    square = feed_x**2 + feed_y**2
    return (1 + square) / (1 + square / magnification**2) / (1 + x**2 + y**2)


def azimuth_limit(psi: Expr, half_angle: Expr, offset_angle: Expr) -> Expr:
    """Eqs. 81 and 82: at `psi` from the axis the cone spans this azimuth each way; pi where it holds the axis."""
    cosine = (cos(half_angle) - cos(offset_angle) * cos(psi)) / (sin(offset_angle) * sin(psi))
    return acos(Max(-1, Min(1, cosine)))


def lit_disc(half_angle: Expr, offset_angle: Expr) -> tuple[Expr, Expr]:
    """Appendix B: the centre and the radius, over 2 f, of the disc that the feed's cone lights in the aperture."""
    top, bottom = tan((offset_angle + half_angle) / 2), tan((offset_angle - half_angle) / 2)
    return (top + bottom) / 2, (top - bottom) / 2
