"""The Gaussian feed of Tomati's Eqs. 13 and 14, whose power falls as exp(-rate angle^2)."""

from sympy import Expr, exp, log


def gaussian_rate(taper: Expr, angle: Expr) -> Expr:
    """For a feed that is `taper` decibels down at `angle` from its axis."""
    return taper * log(10) / 10 / angle**2


def gaussian_field(rate: Expr, angle: Expr) -> Expr:
    return exp(-rate * angle**2 / 2)
